"""The steady drift of a series, unmoved by rain, steps and passing anomalies.

Tsuyuki et al. 2017, §4. The differences of strain are skewed, because what the rain correction
leaves behind is one-sided, so that their plain mean is a poor trend.
"""

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.processors.compiled import compiled

TREND_LAG_HOURS = 24
"""The trend is the `robust_mean` of the differences over this lag, divided by it."""
HAMPEL_MADS = 3.0
STANDARD_ERRORS = 2.0
FEWEST_LINE_POINTS = 3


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
    return _mean_along_lines(rows, _without_outliers(rows)).reshape(samples.shape[1:])


@compiled
def _without_outliers(rows: FloatArray) -> IntArray:
    """The start and stop of the points near the median in each sorted row, where NaN comes last."""
    ranges = np.zeros((len(rows), 2), np.int64)
    for row, points in enumerate(rows):
        start, stop = 0, len(points)
        while stop and np.isnan(points[stop - 1]):
            stop -= 1
        middles = (stop - 1) // 2, stop // 2
        median, limit = (points[middles[0]] + points[middles[1]]) / 2, 0.0
        for rank in middles:
            # The points nearest the median lie side by side, so the MAD needs no second sort.
            deviation = np.inf
            for low in range(stop - rank):
                deviation = min(deviation, max(median - points[low], points[low + rank] - median))
            limit += deviation
        limit = HAMPEL_MADS * (limit / 2)
        while start < stop and not median - points[start] <= limit:
            start += 1
        while start < stop and not points[stop - 1] - median <= limit:
            stop -= 1
        ranges[row, 0], ranges[row, 1] = start, stop
    return ranges


@compiled
def _mean_along_lines(rows: FloatArray, ranges: IntArray) -> FloatArray:
    """The mean of each sorted row's points within its range, less those off the lines.

    The lines pass through the median. The paper does not say how short one may be: here it takes
    in at least half of its side, since the few points nearest the median line up by chance.
    """
    means, side = np.full(len(rows), np.nan), np.empty(rows.shape[1] + 1)
    for row in np.flatnonzero(ranges[:, 1] - ranges[:, 0]):
        points = rows[row, ranges[row, 0] : ranges[row, 1]]
        below, half = (len(points) - 1) // 2, len(points) // 2
        median = (points[below] + points[half]) / 2
        total, kept = 0.0, len(points) % 2
        for origin, direction in ((half, -1), (below, 1)):
            ranks = products = squares = slope = variance = 0.0
            end, least = half, np.inf
            for rank in range(1, half + 1):
                side[rank] = points[origin + direction * rank] - median
                ranks += rank**2
                products += rank * side[rank]
                squares += side[rank] ** 2
                if rank >= max(half / 2, FEWEST_LINE_POINTS):
                    misfit = max(squares - products**2 / ranks, 0.0) / (rank - 1)
                    if misfit / rank <= least:
                        end, least, slope, variance = rank, misfit / rank, products / ranks, misfit
            for rank in range(1, half + 1):
                if rank <= end or (side[rank] - slope * rank) ** 2 <= STANDARD_ERRORS**2 * variance:
                    total += side[rank]
                    kept += 1
        means[row] = median + total / kept
    return means
