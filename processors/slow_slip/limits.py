"""The smallest slip that the network can detect at each cell, and what each station is worth."""

from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours, format_hour
from zencho.processors.inputs import Inputs
from zencho.processors.slow_slip.equal import THRESHOLD_Z
from zencho.processors.slow_slip.faults import Faults, magnitude
from zencho.processors.slow_slip.stack import Stack


@dataclass(frozen=True)
class Station:
    name: str
    longitude: float
    latitude: float
    reporting: bool
    cost: FloatArray
    """How far each cell's limit would rise without it, in Mw. Infinite if it is the last one."""


@dataclass(frozen=True)
class Limits:
    hour: int
    ids: tuple[str, ...]
    squares: Faults
    limit_mw: FloatArray
    stations: tuple[Station, ...]
    """The station whose loss would raise a limit most comes first."""
    can_detect: bool


def detection_limits(stack: Stack, inputs: Inputs, hour: int) -> Limits:
    """`limit_mw` at this hour, and again with each station in turn silent."""
    ids, channels = stack.subjects(inputs), stack.network(inputs)
    owners = np.array([channel.station for channel in channels])
    scans = stack.scans(inputs)
    for scan in scans:
        scan.run(Hours(hour, hour))
    snapshots = [scan.last for scan in scans if scan.last]
    if not snapshots:
        note = stack.basis(inputs, ids[0], hour).note
        raise ZenchoError(f"the limits at {format_hour(hour)} are unknown. {note}")

    def without(station: str | None) -> FloatArray:
        noise = [np.full((1, len(ids)), np.inf)]
        for snapshot in snapshots:
            present = (snapshot.stacked & (owners != station))[snapshot.weights.quiet.columns]
            if present.any():
                noise.append(snapshot.weights.noise(present).reshape(-1, len(ids)))
        return magnitude(THRESHOLD_Z * np.fmin.reduce(np.vstack(noise)))

    limit, stations = without(None), []
    for name, channel in {channel.station: channel for channel in channels}.items():
        reporting = any(snapshot.stacked[owners == name].any() for snapshot in snapshots)
        with np.errstate(invalid="ignore"):
            # Noise is an estimate, so by chance it can fall a little as a station is lost.
            cost = np.fmax(without(name) - limit, 0)
        stations.append(Station(name, channel.longitude, channel.latitude, reporting, cost))
    stations.sort(key=lambda station: -station.cost.max())
    squares = stack.squares(inputs, min(stack.size_km))
    can_detect = any(snapshot.reading.can_detect for snapshot in snapshots)
    return Limits(hour, ids, squares, limit, tuple(stations), can_detect)
