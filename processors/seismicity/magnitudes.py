"""Magnitudes as whole numbers of bins, and the magnitude of completeness, Mc."""

import math

import numpy as np

from zencho.core.arrays import FloatArray, IntArray

MC_STEP_EVENTS = 50
"""An automatic Mc needs this many events, and is revised after each as many more."""
MC_CORRECTION = 0.2
_FINEST_HISTOGRAM_BIN = 0.1
_POSSIBLE_MAGNITUDES = (-5.0, 11.0)
# 2.3 / 0.1 is 22.999…, and must not fall into the bin below.
_SLACK = 1e-6


def to_bins(magnitudes: FloatArray, bin: float) -> IntArray:
    """Each magnitude ÷ `bin`, rounded with halves going up. None may be NaN."""
    return np.floor(magnitudes / bin + (0.5 + _SLACK)).astype(np.int64)


def lowest_bin(threshold: float, bin: float) -> int:
    """The first bin whose magnitude is at or above `threshold`."""
    return math.ceil(threshold / bin - _SLACK)


def format_magnitude(bins: int, bin: float) -> str:
    return f"M {round(float(bins * bin), 6)}"


def seismic_moment(magnitudes: FloatArray) -> FloatArray:
    """M₀ = 10^(1.5 M + 9.1) N·m, taking each magnitude for a moment magnitude."""
    return 10 ** (1.5 * np.clip(magnitudes, *_POSSIBLE_MAGNITUDES) + 9.1)


def maximum_curvature(magnitudes: FloatArray, bin: float = 0.1) -> float:
    """Mc: the commonest magnitude + 0.2 (Wiemer and Wyss 2000; Woessner and Wiemer 2005).

    Of equally common magnitudes the lowest is taken. NaN if no event has a magnitude.
    """
    known = magnitudes[np.isfinite(magnitudes)]
    if not len(known):
        return math.nan
    return round(float(running_maximum_curvature(known, bin, step=len(known))[0] * bin), 6)


def running_maximum_curvature(
    magnitudes: FloatArray, bin: float, step: int = MC_STEP_EVENTS
) -> IntArray:
    """Mc, in bins, of the first `step` magnitudes, of the first 2 × `step`, and so on."""
    steps = len(magnitudes) // step
    if not steps:
        return np.zeros(0, np.int64)
    # In finer bins the commonest magnitude is a matter of chance.
    width = max(bin, _FINEST_HISTOGRAM_BIN)
    bins = to_bins(np.clip(magnitudes[: steps * step], *_POSSIBLE_MAGNITUDES), width)
    low, size = bins.min(), np.ptp(bins) + 1
    cells = np.repeat(np.arange(steps) * size - low, step) + bins
    histograms = np.bincount(cells, minlength=steps * size).reshape(steps, size).cumsum(axis=0)
    return to_bins((histograms.argmax(axis=1) + low) * width + MC_CORRECTION, bin)
