"""The sidereal filter (Nishimura, Imakiire and Tobita 2010, section 3.2).

Multipath depends on where the satellites are, so it repeats when they do. The filtered position is
x(t) less the mean, over some earlier cycles k, of the moving median of x at t − k × period.
"""

from collections.abc import Sequence

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import SECOND_US
from zencho.processors.medians import running_median

PERIOD_US = (23 * 3600 + 55 * 60 + 53) * SECOND_US
"""The mean repeat time of the GPS constellation (Agnew and Larson 2007)."""
MEDIAN_US = 41 * SECOND_US
CYCLES = 4


def earlier_spans(
    first_us: int, last_us: int, quiet: tuple[int, int] | None
) -> list[tuple[int, int, int]]:
    """Returns k and the first and last instant of each earlier cycle that the filter reads."""
    cycles: Sequence[int] = range(1, CYCLES + 1)
    low, high = quiet or (-(2**62), 2**62)
    if quiet:
        cycles = range(max(1, (first_us - high) // PERIOD_US), (last_us - low) // PERIOD_US + 1)
    first_us, last_us = first_us - MEDIAN_US, last_us + MEDIAN_US
    spans = [
        (k, max(first_us - k * PERIOD_US, low), min(last_us - k * PERIOD_US, high)) for k in cycles
    ]
    return [span for span in spans if span[1] <= span[2]]


def sidereal_filter(
    time_us: IntArray,
    position: FloatArray,
    quiet: tuple[int, int] | None = None,
    since_us: int | None = None,
) -> FloatArray:
    """Returns the positions, a row an epoch, less what repeats. NaN if no earlier cycle has data.

    By default the cycles are the last four, so a real step fades in four days and echoes on each.
    With a `quiet` span they are those within it: a template, which leaves a step as it is.
    `since_us` leaves out the earlier epochs, which then only serve the later ones.
    """
    start = 0 if since_us is None else int(np.searchsorted(time_us, since_us))
    now_us = time_us[start:]
    total, count = np.zeros((2, *position[start:].shape))
    for k, first, last in earlier_spans(now_us[0], now_us[-1], quiet) if len(now_us) else ():
        rows = slice(*np.searchsorted(time_us, [first, last + 1]))
        then_us = now_us - k * PERIOD_US
        repeating = moving_median(time_us[rows], position[rows], then_us)
        repeating[(then_us < first) | (then_us > last)] = np.nan
        total += np.nan_to_num(repeating)
        count += np.isfinite(repeating)
    return np.asarray(position[start:] - total / np.where(count > 0, count, np.nan))


def moving_median(time_us: IntArray, values: FloatArray, at_us: IntArray) -> FloatArray:
    """Returns the median of the known values within 20.5 s of each instant, or NaN."""
    starts, stops = (np.searchsorted(time_us, at_us + side * MEDIAN_US // 2) for side in (-1, 1))
    return running_median(values, starts, stops)
