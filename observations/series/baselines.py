"""The change of distance between two stations, from their displacements."""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.observations.channels import Channel
from zencho.observations.series.flags import Flag
from zencho.observations.series.geodesy import earth_centred, local_axes
from zencho.observations.series.hourly import Record


def baseline_weights(
    baseline: Channel, channels: Sequence[Channel], heights_m: Mapping[str, float]
) -> dict[str, float]:
    """Says how much each displacement channel at the two ends lengthens the baseline.

    ΔL = u · (d₂ − d₁), where u is the unit vector from the first station to the second. The term
    left out is |d₂ − d₁|² / 2L: 0.005 mm for 10 mm across a line of 10 km. A station without a
    vertical channel is taken not to rise, and the ends are level unless both heights are known.
    Raises ValueError, with the mend, if the channels do not suffice.
    """
    stations = (baseline.station, baseline.to_station or "")
    ends = [_components(station, channels) for station in stations]
    levelled = not all(station in heights_m for station in stations)
    start, end = (
        earth_centred(first.latitude, first.longitude, 0 if levelled else heights_m[first.station])
        for first, *_ in ends
    )
    if (length_m := np.linalg.norm(end - start)) < 1:
        raise ValueError("its two stations have the same position. Give each its own")
    weights: dict[str, float] = {}
    for sign, components in zip((-1, 1), ends, strict=True):
        along = local_axes(components[0].latitude, components[0].longitude) @ (end - start)
        directions = np.array([_direction(channel) for channel in components])
        shares = sign * along / length_m @ np.linalg.pinv(directions, 1e-6)
        weights |= {c.id: float(share) for c, share in zip(components, shares, strict=True)}
    return weights


def weighted_sum(records: Sequence[Record], weights: Sequence[float]) -> Record:
    """Sums the records at the hours that they share. A new sensor in any is one in the sum."""
    shared = reduce(np.intersect1d, (record.hours for record in records))
    changes = [record.hours[record.flags & int(Flag.NEW_SENSOR) > 0] for record in records]
    hours = np.unique(np.concatenate([shared, *changes]))
    value, last = np.zeros((2, len(hours)))
    flags, age = np.zeros((2, len(hours)), np.uint8)
    for record, weight in zip(records, weights, strict=True):
        rows = np.minimum(np.searchsorted(record.hours, hours), len(record.hours) - 1)
        held = record.hours[rows] == hours
        value += np.where(held, weight * record.value[rows], np.nan)
        last += np.where(held, weight * record.last[rows], np.nan)
        flags |= record.flags[rows] * held
        age = np.maximum(age, record.age[rows] * held)
    return Record(hours, value, last, flags, age)


def _components(station: str, channels: Sequence[Channel]) -> list[Channel]:
    found = [
        channel
        for channel in channels
        if (channel.station, channel.kind) == (station, "displacement")
        and (channel.azimuth is not None or abs(channel.dip) == 90)
    ]
    if not found or np.linalg.matrix_rank([_direction(c)[:2] for c in found], 1e-3) < 2:
        raise ValueError(
            f"station {station} lacks two horizontal displacement channels. Add its positions "
            "under series, and give each channel its azimuth"
        )
    return found


def _direction(channel: Channel) -> FloatArray:
    """East, north and up."""
    azimuth, dip = np.radians([channel.azimuth or 0, channel.dip])
    return np.array([np.sin(azimuth) * np.cos(dip), np.cos(azimuth) * np.cos(dip), -np.sin(dip)])
