"""Sums and maxima over many ranges of a series, `values[start:stop]`, at a fixed cost each.

Every result is exact, so it is the same whichever other ranges are asked for.
"""

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray

_LIMB = 2.0**36


def running_total(values: IntArray | BoolArray) -> IntArray:
    """Totals such that `total[stop] - total[start]` is the sum of `values[start:stop]`."""
    total = np.zeros(len(values) + 1, np.int64)
    np.cumsum(values, out=total[1:])
    return total


def range_sum(values: FloatArray, start: IntArray, stop: IntArray) -> FloatArray:
    """The sum of each range of whole numbers, which may exceed 64 bits, up to about 10²⁹.

    In a running total of floats, the moment of an M 9 would swallow that of every M 1 after it.
    """
    limbs = np.floor(values / _LIMB)
    high = running_total(limbs.astype(np.int64))
    low = running_total(np.rint(values - limbs * _LIMB).astype(np.int64))
    return np.asarray((high[stop] - high[start]) * _LIMB + (low[stop] - low[start]))


def range_maximum(values: FloatArray, start: IntArray, stop: IntArray) -> FloatArray:
    """The largest of each range, or −∞ for an empty one."""
    length = stop - start
    if not length.any():
        return np.full(len(start), -np.inf)
    offset = start.min()
    values = values[offset : stop.max()]
    # Row r holds the maxima of runs of 2^(r − 1) values, and two such runs cover any range.
    rows, width = int(length.max()).bit_length() + 1, len(values) + 1
    table = np.full((rows, width), -np.inf)
    table[1, :-1] = values
    for row in range(2, rows):
        half = 1 << (row - 2)
        np.maximum(table[row - 1, :-half], table[row - 1, half:], out=table[row, :-half])
    level = np.frexp(length)[1].astype(np.int64)
    base = level * width - offset
    closing = base + stop - ((1 << level) >> 1)
    return np.asarray(np.maximum(table.take(base + start), table.take(closing)))


def distinct(series: IntArray) -> tuple[IntArray, IntArray]:
    """Where each run of equal values starts, and its length."""
    edges = np.ones(len(series) + 1, np.bool_)
    np.not_equal(series[1:], series[:-1], out=edges[1:-1])
    places = edges.nonzero()[0]
    return places[:-1], places[1:] - places[:-1]
