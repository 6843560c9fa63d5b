"""Where a station's shaking jumps, and the times, ranks and first motions of P and S.

A jump is in the mean energy of a short window over that of the seconds before it (STA/LTA, Allen
1978). Both windows must be whole, so the edge of a gap is no jump.

An arrival is where a window splits best into a quiet part and a loud one, by Akaike's criterion
(Maeda 1985): the least k ln(mean energy before) + (n − k) ln(mean energy after).
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
from scipy.signal import butter, sosfilt

from zencho.core.arrays import FloatArray
from zencho.core.hours import SECOND_US
from zencho.observations.waveforms.picks import RANK_ERRORS_S, Phase, Pick
from zencho.observations.waveforms.seismogram import Seismogram, runs

BAND_HZ = (2.0, 30.0)
SHORT_S, LONG_S = 0.4, 4.0
THRESHOLD = 5.0
_FEWEST_SAMPLES = 16
"""The short window has at least this many. With fewer, noise often passes the threshold."""
_SETTLING_S = 1.0
LEAST_RATIOS: dict[Phase, tuple[float, ...]] = {"P": (10, 5, 3, 2), "S": (np.inf, 5, 2.5, 1.6)}
"""For each rank, the least ratio of the amplitude after the pick to that before it."""
CLEAR_MOTION = 4.0
"""A first swing of this many times the noise is read."""
Seconds = TypeVar("Seconds", float, FloatArray)
_STANDS_OUT = 2.5
_NOISE_S, _REACH_S = 1.5, 0.25
_SAME_US = 300_000


@dataclass(frozen=True, eq=False)
class BandTrace:
    """A seismogram, and the same in the band in which arrivals are read."""

    raw: Seismogram

    @cached_property
    def passed(self) -> FloatArray:
        """The band-passed samples. The filter is causal, so a first motion keeps time and sign."""
        counts, rate_hz = self.raw.counts, self.raw.rate_hz
        passed, settling = np.full(counts.shape, np.nan), self.count(_SETTLING_S)
        for row, samples in enumerate(counts):
            for start, end in runs(np.isfinite(samples)).tolist():
                if end - start > settling:
                    filtered = sosfilt(_band(rate_hz), samples[start:end] - samples[start])
                    passed[row, start + settling : end] = filtered[settling:]
        return passed

    def widened(self, start: int, end: int) -> FloatArray:
        """The first row in a wider band. Empty near a gap."""
        lead = self.count(2 * _SETTLING_S)
        counts = self.raw.counts[0, max(start - lead, 0) : end]
        if len(counts) < lead + end - start or np.isnan(counts).any():
            return np.empty(0)
        return np.asarray(sosfilt(_band(self.raw.rate_hz, 2), counts - counts[0])[lead:])

    def count(self, seconds: float) -> int:
        return round(seconds * self.raw.rate_hz)

    @property
    def short(self) -> int:
        return max(self.count(SHORT_S), _FEWEST_SAMPLES)

    def energy(self, rows: slice, start: int, end: int) -> FloatArray:
        """Returns squared samples, summed over the rows that have no gap. Empty if all have one."""
        part = self.passed[rows, max(start, 0) : end]
        part = part[np.isfinite(part).all(axis=1)]
        whole = len(part) and part.shape[1] == end - start
        return np.asarray((part**2).sum(axis=0)) if whole else np.empty(0)


def indices(raw: Seismogram, origin_us: int, *seconds: float) -> list[int]:
    """Returns the number of the sample at each of these times after the origin."""
    return [raw.index(origin_us + after * SECOND_US) for after in seconds]


def _jumps(trace: BandTrace, rows: slice) -> list[tuple[int, float]]:
    """The start of the first short window of each jump in these rows, and its greatest ratio."""
    step = trace.short // 4
    long, passed = trace.count(LONG_S) // step, trace.passed[rows]
    bins = passed.shape[1] // step
    if not len(passed) or bins < long + 4:
        return []
    binned = passed[:, : bins * step].reshape(len(passed), bins, step)
    energy = np.einsum("ijk,ijk->ij", binned, binned)
    before = np.array([np.convolve(row, np.ones(long) / long, "valid")[:-4] for row in energy])
    after = np.array([np.convolve(row, np.ones(4) / 4, "valid")[long:] for row in energy])
    whole = np.isfinite(before + after)
    before, after = np.where(whole, before, 0).sum(axis=0), np.where(whole, after, 0).sum(axis=0)
    ratio = np.divide(after, before, out=np.zeros_like(after), where=before > 0)
    starts = []
    raised = runs(ratio > THRESHOLD / 2)
    for start, end in raised[np.maximum.reduceat(ratio, raised[:, 0]) > THRESHOLD].tolist():
        least = THRESHOLD
        # A weak jump may run on into a strong one.
        while (ratio[start:end] > least).any():
            first = start + int((ratio[start:end] > least).argmax())
            peak = float(ratio[first : first + 5].max())
            starts.append(((first + long) * step, peak))
            start, least = first + 5, THRESHOLD * peak
    return starts


@lru_cache(maxsize=64)
def _band(rate_hz: float, widening: int = 1) -> FloatArray:
    highest = 0.4 * rate_hz
    band = min(BAND_HZ[0], highest / 6) / widening, min(BAND_HZ[1] * widening, highest)
    return np.asarray(butter(3 if widening == 1 else 2, band, "bandpass", fs=rate_hz, output="sos"))


@dataclass(frozen=True)
class Onset:
    """A jump at one station, which may be any phase of any event, or none."""

    pick: Pick
    ratio: float
    """The energy after it ÷ the energy before."""
    is_sure: bool = False
    """Whether the pick's phase is more than a guess."""


def onsets(trace: BandTrace) -> list[Onset]:
    """Returns the onsets of the trace's jumps, in order of time."""
    kept: list[Onset] = []
    for rows in (trace.raw.verticals, trace.raw.horizontals):
        for at, ratio in _jumps(trace, rows):
            start = at - trace.count(_NOISE_S)
            if len(energy := trace.energy(rows, start, at + trace.short)):
                at = start + _split(energy)
                pick = _pick(trace, rows, _likelier(trace, at), at, 1 if ratio > 25 else 2)
                if all(abs(onset.pick.time_us - pick.time_us) > _SAME_US for onset in kept):
                    kept.append(Onset(pick, ratio))
    return sorted(kept, key=lambda onset: onset.pick.time_us)


def _likelier(trace: BandTrace, at: int) -> Phase:
    """Guesses the phase: rays come up steeply, so P shakes the vertical and S the horizontals."""
    up = trace.energy(trace.raw.verticals, at, at + trace.short).sum()
    across = trace.energy(trace.raw.horizontals, at, at + trace.short).sum()
    return "S" if across > 3 * up else "P"


def leeway_s(travel_s: Seconds) -> Seconds:
    """How far from its computed time an arrival is looked for."""
    return 0.4 + 0.06 * travel_s


def pick_p(trace: BandTrace, origin_us: int, p_s: float, s_s: float) -> Pick | None:
    """Picks P on the vertical, or failing that on the horizontals with the lowest rank.

    `p_s` and `s_s` are the computed arrivals, in seconds after the origin.
    """
    raw, leeway, lead = trace.raw, leeway_s(p_s), trace.count(_NOISE_S)
    first, last = indices(raw, origin_us, p_s - leeway, p_s + min(leeway, (s_s - p_s) / 2))
    due, short_of_s = indices(raw, origin_us, p_s, 0.2 * p_s + 0.8 * s_s)
    start, end = first - lead, min(last + trace.short // 2, short_of_s)
    for rows in (raw.verticals, raw.horizontals):
        energy = trace.energy(rows, start, max(end, first + 4))
        if not len(energy) or last <= first:
            continue
        at = _split(energy)
        # A weak beginning may come before the strong part.
        sooner = _split(energy[:at]) if at > first - start + 4 else 0
        is_nearer = abs(start + sooner - due) < abs(start + at - due) + trace.count(leeway / 4)
        if is_nearer and at - sooner > 4 and _ratio(energy, sooner, at) > 3:
            at = sooner
        around = trace.energy(rows, start + at - lead, start + at + trace.short)
        if not len(around) or not first <= start + at <= last:
            continue
        # The P of a small earthquake is over in a tenth of a second.
        brief = 0.75 * _ratio(around, lead, lead + trace.short // 3)
        rank = _rank("P", max(_ratio(around, lead, len(around)), brief))
        if rank is not None and rows == raw.verticals:
            at, motion = _first_swing(trace, start + at) if rank < 3 else (start + at, 0)
            return replace(_pick(trace, rows, "P", at, rank), first_motion=motion)
        if rank is not None and rank < 3:
            return _pick(trace, rows, "P", start + at, 3)
    return None


def pick_s(trace: BandTrace, origin_us: int, p_s: float, s_s: float) -> Pick | None:
    """Picks S between the coda of P and the strongest shaking, on the horizontals if any."""
    raw, leeway = trace.raw, leeway_s(s_s)
    has_horizontals = len(raw.channels) > raw.verticals.stop
    rows = raw.horizontals if has_horizontals else raw.verticals
    start_s = max(0.7 * p_s + 0.3 * s_s, s_s - 2 * leeway - 1)
    start, first, last = indices(raw, origin_us, start_s, s_s - leeway, s_s + leeway)
    energy = trace.energy(rows, start, last + trace.short)
    if len(energy) < 2 * trace.short:
        return None
    width = trace.short // 2
    skipped = max(first - start, 4)
    peak = skipped + int(np.convolve(energy[skipped:], np.ones(width), "valid").argmax()) + width
    at = _split(energy[:peak])
    rank = _rank("S", _ratio(energy, at, max(peak, at + trace.short)))
    if rank is None or not max(first, start + 4) <= start + at <= last:
        return None
    return _pick(trace, rows, "S", start + at, rank if has_horizontals else 3)


def _split(energy: FloatArray) -> int:
    """Returns the sample at which the energy rises, by Akaike's criterion, or 0 if it does not."""
    before = np.arange(3, len(energy) - 1)
    after, sums = len(energy) - before, np.cumsum(energy + 1e-9 * energy.max() + 1e-300)
    quiet, loud = sums[before - 1] / before, (sums[-1] - sums[before - 1]) / after
    criterion = np.where(loud > quiet, before * np.log(quiet) + after * np.log(loud), np.inf)
    return int(before[criterion.argmin()]) if (loud > quiet).any() else 0


def _ratio(energy: FloatArray, at: int, end: int) -> float:
    return float(np.sqrt(energy[at:end].mean() / (energy[:at].mean() + 1e-200))) if at else 0.0


def _rank(phase: Phase, ratio: float) -> int | None:
    return next((rank for rank, least in enumerate(LEAST_RATIOS[phase]) if ratio >= least), None)


def _pick(trace: BandTrace, rows: slice, phase: Phase, at: int, rank: int) -> Pick:
    raw = trace.raw
    error_s = max(RANK_ERRORS_S[rank], 1 / raw.rate_hz)
    return Pick(raw.station, phase, raw.time_us(at), error_s, rank, 0, raw.channels[rows][0].name)


def _first_swing(trace: BandTrace, at: int) -> tuple[int, int]:
    """Where the first swing that stands out of the noise begins, and its sign if that is clear.

    The criterion tends to fall on the second swing, which is often the larger. A wider band
    keeps more of the first, and serves unless it lets in much more noise.
    """
    reach, lead = max(trace.count(_REACH_S), 3), trace.count(_NOISE_S)
    samples = trace.passed[0, at - lead : at + reach]
    wide = trace.widened(at - lead, at + reach)
    if len(wide) and _rms(wide[: lead - reach]) < 3 * _rms(samples[: lead - reach]):
        samples = wide
    sizes = np.abs(samples) / (_rms(samples[: lead - reach]) + 1e-100)
    starts = np.flatnonzero(np.diff(np.sign(samples), prepend=2))
    peaks = np.maximum.reduceat(sizes, starts)
    swing = int(np.searchsorted(starts, lead, "right")) - 1
    while swing + 1 < len(starts) and peaks[swing] < _STANDS_OUT:
        swing += 1
    while swing and peaks[swing - 1] >= _STANDS_OUT and starts[swing - 1] >= lead - reach:
        swing -= 1
    if peaks[swing] < _STANDS_OUT:
        return at, 0
    rising = starts[swing] + int((sizes[starts[swing] :] > _STANDS_OUT).argmax())
    while rising > starts[swing] and sizes[rising - 1] > 1:
        rising -= 1
    is_clear = peaks[swing] >= CLEAR_MOTION and not (swing and peaks[swing - 1] >= _STANDS_OUT)
    sign = int(np.sign(samples[rising])) * trace.raw.channels[0].sign if is_clear else 0
    return at + int(np.clip(rising - 1 - lead, -reach, 0)), sign


def _rms(samples: FloatArray) -> float:
    return float(np.sqrt(np.mean(samples**2)))
