"""Trailing windows down the first axis of an array.

Each function gives a row for every whole window, so `size − 1` rows fewer than it takes. NaN is
passed over. A running sum would round differently according to where the array starts, and a value
on a threshold could then fall one way live and the other way in replay. So windows are merged from
halves, in an order that depends on their size alone, in log2(size) passes.
"""

from collections.abc import Callable

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray

Parts = tuple[FloatArray, ...]


def trailing_count(marks: BoolArray, size: int) -> IntArray:
    """How many of each window are true."""
    running = np.zeros((len(marks) + 1, *marks.shape[1:]), dtype=np.int64)
    np.cumsum(marks, axis=0, out=running[1:])
    return running[size:] - running[:-size]


def trailing_sum(values: FloatArray, size: int) -> FloatArray:
    with np.errstate(invalid="ignore", over="ignore"):
        filled = np.where(np.isnan(values), 0.0, values)
        return _merged((filled,), size, lambda a, b: (a[0] + b[0],))[0]


def trailing_mean(values: FloatArray, size: int) -> FloatArray:
    with np.errstate(invalid="ignore"):
        return trailing_sum(values, size) / trailing_count(~np.isnan(values), size)


def trailing_max(values: FloatArray, size: int) -> FloatArray:
    return _merged((values,), size, lambda a, b: (np.fmax(a[0], b[0]),))[0]


def trailing_min(values: FloatArray, size: int) -> FloatArray:
    return _merged((values,), size, lambda a, b: (np.fmin(a[0], b[0]),))[0]


def trailing_moments(values: FloatArray, size: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The number of finite values, their mean and their sample variance (Chan et al. 1979)."""

    def merge(a: Parts, b: Parts) -> Parts:
        count, gap = a[0] + b[0], b[1] - a[1]
        share = b[0] / np.maximum(count, 1)
        return count, a[1] + gap * share, a[2] + b[2] + gap * gap * a[0] * share

    finite = np.isfinite(values)
    singles = finite.astype(float), np.where(finite, values, 0.0), np.zeros(values.shape)
    with np.errstate(invalid="ignore", over="ignore"):
        count, mean, squares = _merged(singles, size, merge)
        variance = squares / np.where(count > 1, count - 1, np.nan)
    return count, np.where(count > 0, mean, np.nan), variance


def last_marked(marks: BoolArray) -> IntArray:
    """For each row, the latest row up to it that is marked, or −1."""
    rows = np.arange(len(marks)).reshape(-1, *[1] * (marks.ndim - 1))
    return np.maximum.accumulate(np.where(marks, rows, -1), axis=0)


def carry_forward(values: FloatArray, marks: BoolArray, before: FloatArray | float) -> FloatArray:
    """Repeats each marked value until the next. `before` fills the rows before the first."""
    if marks.all():
        return values
    rows = last_marked(marks)
    return np.where(rows < 0, before, np.take_along_axis(values, rows, axis=0))


def _merged(singles: Parts, size: int, merge: Callable[[Parts, Parts], Parts]) -> Parts:
    count = len(singles[0]) - size + 1
    if count == 1:  # A live hour: the same merges, less those that only other windows need.
        return _merged_once(singles, size, merge)
    level, width, covered = singles, 1, 0
    total: Parts | None = None
    while True:
        if size & width:
            part = tuple(array[covered : covered + count] for array in level)
            total = part if total is None else merge(total, part)
            covered += width
            if covered == size:
                return total
        level = merge(tuple(a[:-width] for a in level), tuple(a[width:] for a in level))
        width *= 2


def _merged_once(level: Parts, size: int, merge: Callable[[Parts, Parts], Parts]) -> Parts:
    total: Parts | None = None
    while True:
        if size & 1:
            part, level = tuple(a[:1] for a in level), tuple(a[1:] for a in level)
            total = part if total is None else merge(total, part)
            if size == 1:
                return total
        level = merge(tuple(a[::2] for a in level), tuple(a[1::2] for a in level))
        size //= 2
