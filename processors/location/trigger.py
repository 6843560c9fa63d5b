"""Where a station's shaking jumps: the mean energy of a short window over that of the seconds
before it (STA/LTA, Allen 1978). Both windows must be whole, so the edge of a gap is no jump.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.signal import butter, sosfilt

from zencho.core.arrays import FloatArray
from zencho.observations.waveforms.seismogram import Seismogram, runs

BAND_HZ = (2.0, 30.0)
SHORT_S, LONG_S = 0.4, 4.0
THRESHOLD = 5.0
_FEWEST_SAMPLES = 16
"""The short window has at least this many. With fewer, noise often passes the threshold."""
_SETTLING_S = 1.0


@dataclass(frozen=True, eq=False)
class Trace:
    """A seismogram, and the same in the band in which arrivals are read."""

    raw: Seismogram

    @cached_property
    def passed(self) -> FloatArray:
        """The band-passed samples. The filter is causal, so a first motion keeps time and sign."""
        counts, rate_hz = self.raw.counts, self.raw.rate_hz
        passed = np.full(counts.shape, np.nan)
        for row, samples in enumerate(counts):
            for start, end in runs(np.isfinite(samples)).tolist():
                if end - start > self.count(_SETTLING_S):
                    passed[row, start:end] = sosfilt(
                        _band(rate_hz), samples[start:end] - samples[start]
                    )
                    passed[row, start : start + self.count(_SETTLING_S)] = np.nan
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


def jumps(trace: Trace, rows: slice) -> list[tuple[int, float]]:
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
    onsets = []
    raised = runs(ratio > THRESHOLD / 2)
    for start, end in raised[np.maximum.reduceat(ratio, raised[:, 0]) > THRESHOLD].tolist():
        least = THRESHOLD
        # A weak jump may run on into a strong one.
        while (ratio[start:end] > least).any():
            first = start + int((ratio[start:end] > least).argmax())
            peak = float(ratio[first : first + 5].max())
            onsets.append(((first + long) * step, peak))
            start, least = first + 5, THRESHOLD * peak
    return onsets


@lru_cache(maxsize=64)
def _band(rate_hz: float, widening: int = 1) -> FloatArray:
    highest = 0.4 * rate_hz
    band = min(BAND_HZ[0], highest / 6) / widening, min(BAND_HZ[1] * widening, highest)
    return np.asarray(butter(3 if widening == 1 else 2, band, "bandpass", fs=rate_hz, output="sos"))
