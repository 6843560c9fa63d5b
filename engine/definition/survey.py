"""Places a project's channels and cells in its regions."""

from collections.abc import Mapping

import numpy as np

from zencho.core.arrays import BoolArray
from zencho.core.errors import ZenchoError
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.network import Network
from zencho.engine.definition.parameters import Parameter
from zencho.processors.inputs import Inputs
from zencho.regions.region_set import RegionSet


def survey(inputs: Inputs, parameters: Mapping[str, Parameter], mistakes: Mistakes) -> Network:
    regions, channels = inputs.regions, inputs.channels
    reaches = regions.reaches(
        [one.station for one in channels],
        [one.longitude for one in channels],
        [one.latitude for one in channels],
    )
    return Network(
        regions.ids,
        {region.id: region.tags for region in regions},
        {
            "region": _Neighbors(regions),
            "channel": {one.id: reaches[:, column] for column, one in enumerate(channels)},
            "cell": _cells(inputs, parameters, mistakes),
        },
        {one.id: one.station for one in channels},
    )


def _cells(
    inputs: Inputs, parameters: Mapping[str, Parameter], mistakes: Mistakes
) -> dict[str, BoolArray]:
    positions: dict[str, tuple[float, ...]] = {}
    for parameter in parameters.values():
        if parameter.processor.subject == "cell":
            try:
                own = zip(parameter.subjects, parameter.processor.positions(inputs), strict=True)
                moved = [cell for cell, at in own if positions.setdefault(cell, (*at,)) != (*at,)]
            except (NotImplementedError, ValueError) as error:
                raise ZenchoError(parameter.failure(error)) from None
            if moved:
                message = f'another parameter has a cell "{moved[0]}" elsewhere. Rename one.'
                mistakes.add(message, parameter.place)
    if not positions:
        return {}
    held = np.zeros((len(positions), len(inputs.regions)), dtype=bool)
    members = inputs.regions.members(*np.array([*positions.values()]).T)
    for column, region in enumerate(inputs.regions.ids):
        held[members[region], column] = True
    return dict(zip(positions, held, strict=True))


class _Neighbors(dict[str, BoolArray]):
    """Worked out only if a rule asks."""

    def __init__(self, regions: RegionSet) -> None:
        self.regions = regions

    def __missing__(self, region: str) -> BoolArray:
        return np.asarray(self.regions.neighbors[self.regions.ids.index(region)])
