"""A slow slip that creeps along the plate, as a network would record it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.observations.channels import Channel
from zencho.processors.slow_slip.faults import Faults, moment_of
from zencho.processors.slow_slip.stack_options import GROUND_KINDS
from zencho.regions.cells import Cells
from zencho.regions.coordinates import distance_km

_STAGES = 24


@dataclass(frozen=True)
class SlowSlip:
    hours: Hours
    """It slips from the first of these to the last."""
    origin: tuple[float, float]
    """Longitude and latitude."""
    destination: tuple[float, float]
    """Where it has got to by the end, at a steady speed."""
    mw: float = 6.0
    size_km: float = 20.0
    speedup: float = 1.0
    """The moment rate at the end ÷ that at the start. It changes exponentially."""


def with_slow_slip(
    values: FloatArray, hours: Hours, channels: Sequence[Channel], cells: Cells, slip: SlowSlip
) -> FloatArray:
    """Adds a slip's signal to `values`, which are hours × channels in each kind's unit.

    A square moves along the path, at the depth and with the angles of the cells around it.
    """
    from zencho.processors.slow_slip.response import Response

    felt = [column for column, channel in enumerate(channels) if channel.kind in GROUND_KINDS]
    if not felt:
        return values
    progress = (np.arange(_STAGES) + 0.5) / _STAGES
    longitude, latitude = (
        np.array(slip.origin) + np.outer(progress, np.subtract(slip.destination, slip.origin))
    ).T
    apart = distance_km(longitude[:, None], latitude[:, None], cells.longitude, cells.latitude)
    nearest, closeness = apart.argmin(axis=1), (apart + 1e-3) ** -4
    stages = Faults.of(
        longitude=longitude,
        latitude=latitude,
        depth_km=closeness @ cells.depth_km / closeness.sum(axis=1),
        strike=cells.strike[nearest],
        dip=cells.dip[nearest],
        rake=cells.rake[nearest],
        length_km=slip.size_km,
        width_km=slip.size_km,
    )
    rate = slip.speedup**progress
    stages = replace(stages, slip_m=moment_of(slip.mw) * rate / rate.sum() / stages.moment())
    elapsed = (hours.numbers - slip.hours.first) / max(1, slip.hours.last - slip.hours.first)
    done = np.clip(_STAGES * elapsed[:, None] - np.arange(_STAGES), 0, 1)
    result = values.copy()
    result[:, felt] += done @ Response([channels[column] for column in felt], channels)(stages)
    return result
