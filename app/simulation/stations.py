"""What borehole instruments record when nothing happens: tides, weather, drift and noise.

It shares no code with the corrections that are to take these off again.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.observations.channels import Channel

# The period in hours, and the size relative to M2, of M2, S2, N2, K1 and O1.
_TIDES = (
    (12.4206012, 1.0),
    (12.0, 0.45),
    (12.6583475, 0.19),
    (23.9344696, 0.55),
    (25.8193417, 0.4),
)
_STORM_EVERY_HOURS = 170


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


@dataclass(frozen=True)
class Weather:
    pressure_hpa: FloatArray
    rain_mm: FloatArray


def weather(hours: Hours, rng: np.random.Generator) -> Weather:
    """Draws pressure highs and lows that last days, and a storm about once a week."""
    swings = _fading(_fading(rng.normal(size=len(hours)), 40), 12)
    storms = (rng.random(len(hours)) < 1 / _STORM_EVERY_HOURS) * rng.gamma(1.5, 16, len(hours))
    shape = np.hanning(14)
    rain = np.convolve(storms, shape / shape.sum())[: len(hours)] * rng.gamma(4, 0.25, len(hours))
    return Weather(1010 + 6 * swings / swings.std(), np.round(rain * 2) / 2)


def quiet_records(
    channels: Sequence[Channel], hours: Hours, sky: Weather, rng: np.random.Generator
) -> FloatArray:
    """Simulates records with no anomaly: hours × channels, each in the unit of its kind."""
    return np.column_stack([_record(channel, hours, sky, rng) for channel in channels])


def _record(channel: Channel, hours: Hours, sky: Weather, rng: np.random.Generator) -> FloatArray:
    count = len(hours)
    if channel.kind == "rain":
        return sky.rain_mm
    if channel.kind == "pressure":
        return sky.pressure_hpa + rng.normal(0, 0.02, count)
    if channel.kind == "radon":
        daily = 0.25 * np.cos(2 * np.pi * hours.numbers / 24)
        return np.asarray(400 * np.exp(daily + rng.normal(0, 0.08, count)))
    typical = _INSTRUMENTS[channel.kind]
    tide, pressure, rain, drift = rng.uniform(0.5, 1.5, 4)
    lag = rng.uniform(0, 2 * np.pi)
    tides = sum(size * np.cos(2 * np.pi * hours.numbers / period + lag) for period, size in _TIDES)
    return np.asarray(
        tide * typical.tide * tides
        + pressure * typical.per_hpa * (sky.pressure_hpa - 1010)
        + rain * typical.per_mm_rain * _fading(sky.rain_mm, 100)
        + drift * typical.drift_a_day * np.arange(count) / 24
        + typical.noise * (rng.normal(size=count) + _fading(rng.normal(size=count), 200))
    )


def _fading(pulses: FloatArray, hours: float) -> FloatArray:
    return np.asarray(lfilter([1.0], [1.0, -np.exp(-1 / hours)], pulses))
