"""The steady drift of a series, unmoved by rain, steps and passing anomalies.

Tsuyuki et al. 2017, §4. The differences of strain are skewed, because what the rain correction
leaves behind is one-sided, so that their plain mean is a poor trend.
"""

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.processors.compiled import compiled
from zencho.processors.medians import median

TREND_LAG_HOURS = 24
HAMPEL_MADS = 3.0
STANDARD_ERRORS = 2.0
FEWEST_LINE_POINTS = 3


def robust_trend(values: FloatArray, lag_hours: int = TREND_LAG_HOURS) -> FloatArray:
    """The drift per hour of hourly `values`, whose first axis is time and where NaN is a gap.

    It is the `robust_mean` of the differences over `lag_hours`, divided by that lag.
    """
    return robust_mean(values[lag_hours:] - values[:-lag_hours]) / lag_hours


def robust_mean(samples: FloatArray) -> FloatArray:
    """The mean, along the first axis, of the samples that belong to the undisturbed majority.

    Samples over 3 median absolute deviations (MAD) from the median are dropped. The rest are
    sorted, which lays undisturbed ones along a line. From the median toward each end, a line is
    extended for as long as its standard error falls, and the samples further out that lie over
    twice its standard error of estimate from it are dropped too. Dividing by the MAD, as the paper
    does for its plots, would change none of this. NaN is ignored, and no samples give NaN.
    """
    if not samples.size:
        return np.full(samples.shape[1:], np.nan)
    rows = np.array(samples.reshape(len(samples), -1).T, dtype=np.float64, order="C")
    rows.sort(axis=1)
    deviation = np.abs(rows - median(rows, 1)[:, None])
    limit = HAMPEL_MADS * median(deviation, 1)[:, None]
    kept = deviation <= limit
    means = _mean_along_lines(rows, kept.argmax(axis=1), np.count_nonzero(kept, axis=1))
    return means.reshape(samples.shape[1:])


@compiled
def _mean_along_lines(rows: FloatArray, starts: IntArray, counts: IntArray) -> FloatArray:
    """The mean of `counts` points from `starts` in each sorted row, less those off the lines.

    The lines pass through the median. The paper does not say how short one may be: here it takes
    in at least half of its side, since the few points nearest the median line up by chance.
    """
    means = np.full(len(rows), np.nan)
    for row in np.flatnonzero(counts):
        points = rows[row, starts[row] : starts[row] + counts[row]]
        half = len(points) // 2
        middle = (points[(len(points) - 1) // 2] + points[half]) / 2
        total, kept = 0.0, len(points) % 2
        for side in (points[:half][::-1] - middle, points[::-1][:half][::-1] - middle):
            ranks = products = squares = slope = variance = 0.0
            end, least = half, np.inf
            for rank in range(1, half + 1):
                ranks += rank**2
                products += rank * side[rank - 1]
                squares += side[rank - 1] ** 2
                if rank >= max(half / 2, FEWEST_LINE_POINTS):
                    misfit = max(squares - products**2 / ranks, 0.0) / (rank - 1)
                    if misfit / rank <= least:
                        end, least, slope, variance = rank, misfit / rank, products / ranks, misfit
            for rank in range(1, half + 1):
                residual = side[rank - 1] - slope * rank
                if rank <= end or residual**2 <= STANDARD_ERRORS**2 * variance:
                    total += side[rank - 1]
                    kept += 1
        means[row] = middle + total / kept
    return means
