"""Places a project's channels and cells in its regions."""

from collections.abc import Mapping

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.errors import ZenchoError
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.network import Network
from zencho.engine.definition.parameters import Parameter
from zencho.processors.inputs import Inputs
from zencho.regions.region_set import RegionSet


def survey(inputs: Inputs, parameters: Mapping[str, Parameter], mistakes: Mistakes) -> Network:
    regions, channels = inputs.regions, inputs.channels
    reaches = regions.reaches(
        [channel.station for channel in channels],
        [channel.longitude for channel in channels],
        [channel.latitude for channel in channels],
    )
    return Network(
        regions.ids,
        {region.id: region.tags for region in regions},
        {
            "region": _Neighbors(regions),
            "channel": {channel.id: reaches[:, column] for column, channel in enumerate(channels)},
            "cell": _cells(inputs, parameters, mistakes),
        },
        {channel.id: channel.station for channel in channels},
    )


def holding(
    regions: RegionSet, longitude: FloatArray, latitude: FloatArray, depth_km: FloatArray
) -> BoolArray:
    """Points × regions: whether the region holds the point."""
    inside = np.zeros((len(longitude), len(regions)), dtype=bool)
    for column, rows in enumerate(regions.members(longitude, latitude, depth_km).values()):
        inside[rows, column] = True
    return inside


def _cells(
    inputs: Inputs, parameters: Mapping[str, Parameter], mistakes: Mistakes
) -> dict[str, BoolArray]:
    positions: dict[str, tuple[float, ...]] = {}
    for parameter in parameters.values():
        if parameter.processor.subject == "cell":
            try:
                cells = zip(parameter.subjects, parameter.processor.positions(inputs), strict=True)
                moved = [cell for cell, at in cells if positions.setdefault(cell, (*at,)) != (*at,)]
            except (NotImplementedError, ValueError) as error:
                raise ZenchoError(parameter.failure(error)) from None
            if moved:
                message = f'another parameter has a cell "{moved[0]}" elsewhere. Rename one.'
                mistakes.add(message, parameter.place)
    if not positions:
        return {}
    held = holding(inputs.regions, *np.array([*positions.values()]).T)
    return dict(zip(positions, held, strict=True))


class _Neighbors(dict[str, BoolArray]):
    """Each region's neighbours, which are worked out only if a rule asks."""

    def __init__(self, regions: RegionSet) -> None:
        self.regions = regions

    def __missing__(self, region: str) -> BoolArray:
        return np.asarray(self.regions.neighbors[self.regions.ids.index(region)])
