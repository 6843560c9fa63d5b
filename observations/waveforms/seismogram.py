"""One station's components on one time axis. What is missing or filled in is NaN."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import SECOND_US
from zencho.observations.waveforms.stations import SeismicChannel, Station, Stations
from zencho.observations.waveforms.waveform import Waveform

LOWEST_RATE_HZ = 10
_FILL_VALUE = -(2**31)
_STUCK_S = 5.0
_FEWEST_ZEROS = 5


@dataclass(frozen=True, eq=False)
class Seismogram:
    channels: tuple[SeismicChannel, ...]
    """The vertical comes first, if there is one."""
    start_us: int
    rate_hz: float
    counts: FloatArray
    """A row for each channel."""

    @property
    def station(self) -> Station:
        return self.channels[0].station

    @property
    def verticals(self) -> slice:
        return slice(0, int(self.channels[0].component == "Z"))

    @property
    def horizontals(self) -> slice:
        return slice(self.verticals.stop, len(self.channels))

    def index(self, time_us: float) -> int:
        """Returns the index of the sample nearest this time, or of the nearer end."""
        at = round((time_us - self.start_us) * self.rate_hz / SECOND_US)
        return min(max(at, 0), self.counts.shape[1])

    def time_us(self, index: int) -> int:
        return self.start_us + round(index * SECOND_US / self.rate_hz)


def seismograms(waves: Iterable[Waveform], stations: Stations) -> tuple[list[Seismogram], set[str]]:
    """Returns each station's best sensor, and the seismic channels that `stations` lacks."""
    sensors: dict[str, dict[tuple[str, float], list[tuple[SeismicChannel, Waveform]]]] = {}
    channels: dict[str, SeismicChannel | None] = {}
    for wave in (wave for wave in waves if wave.rate_hz >= LOWEST_RATE_HZ):
        if wave.channel not in channels:
            channels[wave.channel] = stations.channel(wave.channel, wave.start_us)
        if channel := channels[wave.channel]:
            at_site = sensors.setdefault(channel.station.code, {})
            at_site.setdefault((channel.sensor, round(wave.rate_hz, 1)), []).append((channel, wave))
    best = [_joined(max(sensors[code].values(), key=_merit)) for code in sorted(sensors)]
    return best, {name for name in channels if not channels[name] and stations.is_seismic(name)}


def runs(mask: BoolArray) -> IntArray:
    """Returns a row of start and end for each stretch of the mask that is true."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _merit(waves: list[tuple[SeismicChannel, Waveform]]) -> tuple[int, bool, bool, float, str]:
    """Ranks a sensor: by how long its vertical ran, then seismometers, then known responses."""
    channel, first = waves[0]
    seconds = sum(len(wave) / wave.rate_hz for source, wave in waves if source.component == "Z")
    quick = not channel.is_accelerometer and first.rate_hz >= 40
    return round(seconds / 60 + 0.49), quick, bool(channel.response), first.rate_hz, channel.sensor


def _joined(waves: list[tuple[SeismicChannel, Waveform]]) -> Seismogram:
    by_component = {channel.component: channel for channel, _ in waves}
    channels = tuple(by_component[letter] for letter in ("Z", "N", "E") if letter in by_component)
    rate_hz, start_us = waves[0][1].rate_hz, min(wave.start_us for _, wave in waves)
    firsts = [round((wave.start_us - start_us) * rate_hz / SECOND_US) for _, wave in waves]
    length = max(first + len(wave) for first, (_, wave) in zip(firsts, waves, strict=True))
    counts = np.full((len(channels), length), np.nan)
    for first, (channel, wave) in zip(firsts, waves, strict=True):
        row = channels.index(by_component[channel.component])
        counts[row, first : first + len(wave)] = wave.counts
    counts[(counts == _FILL_VALUE) | np.isinf(counts)] = np.nan
    for samples in counts:
        _mend(samples, rate_hz)
    return Seismogram(channels, start_us, rate_hz, counts)


def _mend(samples: FloatArray, rate_hz: float) -> None:
    """Blanks what a recorder or a converter filled a gap with, and levels one-sample spikes."""
    steps = np.abs(np.diff(samples))
    sampled = steps[:: max(len(steps) // 2000, 1)]
    usual = np.median(sampled[sampled > 0]) if (sampled > 0).any() else 0
    flat = runs(steps == 0)
    for start, end in flat[flat[:, 1] - flat[:, 0] >= _FEWEST_ZEROS - 1].tolist():
        edges = np.fmax(steps[max(start - 1, 0)], steps[min(end, len(steps) - 1)])
        if end - start >= _STUCK_S * rate_hz or (samples[start] == 0 and edges > 5 * usual):
            samples[start : end + 1] = np.nan
    at = np.flatnonzero(steps[6:-6] > 10 * usual) + 6
    around = steps[at[:, None] + np.r_[-6:0, 2:7]].max(axis=1, initial=0)
    around = np.maximum(around, np.abs(samples[at + 2] - samples[at]))
    at = at[np.minimum(steps[at], steps[at + 1]) > 5 * around]
    samples[at + 1] = (samples[at] + samples[at + 2]) / 2
