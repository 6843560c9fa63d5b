"""What borehole instruments record: tides, weather, drift and noise, and a slow slip among them.

The quiet records share no code with the corrections that are to take these off again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.observations.channels import Channel
from zencho.processors.slow_slip.faults import Faults, moment_of
from zencho.processors.slow_slip.stack_options import GROUND_KINDS
from zencho.regions.cells import Cells
from zencho.regions.coordinates import distance_km

# The period in hours, and the size relative to M2, of M2, S2, N2, K1 and O1.
_TIDES = (12.4206012, 1.0), (12.0, 0.45), (12.6583475, 0.19), (23.9344696, 0.55), (25.8193417, 0.4)
_STORM_EVERY_HOURS = 170
_STAGES = 24


@dataclass(frozen=True)
class _Instrument:
    """Typical sizes, in the unit of its kind."""

    tide: float
    per_hpa: float
    per_mm_rain: float
    drift_a_day: float
    noise: float


_STRAINMETER = _Instrument(15, -5, -0.5, -1.0, 0.25)
_INSTRUMENTS = {
    "strain": _STRAINMETER,
    "volume_strain": _STRAINMETER,
    "tilt": _Instrument(0.008, 0.0005, 0.001, 0.002, 0.002),
}


def quiet_records(
    channels: Sequence[Channel], hours: Hours, rng: np.random.Generator
) -> FloatArray:
    """Simulates records with no anomaly: hours × channels, each in the unit of its kind.

    Highs and lows of pressure last days, and a storm comes about once a week.
    """
    swings = _fading(_fading(rng.normal(size=len(hours)), 40), 12)
    storms = (rng.random(len(hours)) < 1 / _STORM_EVERY_HOURS) * rng.gamma(1.5, 16, len(hours))
    shape = np.hanning(14)
    rain = np.convolve(storms, shape / shape.sum())[: len(hours)] * rng.gamma(4, 0.25, len(hours))
    weather = 1010 + 6 * swings / swings.std(), np.round(rain * 2) / 2
    return np.column_stack([_record(channel.kind, hours, *weather, rng) for channel in channels])


def _record(
    kind: str, hours: Hours, pressure_hpa: FloatArray, rain_mm: FloatArray, rng: np.random.Generator
) -> FloatArray:
    count = len(hours)
    if kind == "rain":
        return rain_mm
    if kind == "pressure":
        return pressure_hpa + rng.normal(0, 0.02, count)
    if kind == "radon":
        daily = 0.25 * np.cos(2 * np.pi * hours.numbers / 24)
        return np.asarray(400 * np.exp(daily + rng.normal(0, 0.08, count)))
    typical = _INSTRUMENTS[kind]
    tide, pressure, rain, drift = rng.uniform(0.5, 1.5, 4)
    lag = rng.uniform(0, 2 * np.pi)
    tides = sum(size * np.cos(2 * np.pi * hours.numbers / period + lag) for period, size in _TIDES)
    return np.asarray(
        tide * typical.tide * tides
        + pressure * typical.per_hpa * (pressure_hpa - 1010)
        + rain * typical.per_mm_rain * _fading(rain_mm, 100)
        + drift * typical.drift_a_day * np.arange(count) / 24
        + typical.noise * (rng.normal(size=count) + _fading(rng.normal(size=count), 200))
    )


def _fading(pulses: FloatArray, hours: float) -> FloatArray:
    return np.asarray(lfilter([1.0], [1.0, -np.exp(-1 / hours)], pulses))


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
