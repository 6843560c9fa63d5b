"""Medians that pass over NaN, without the warnings and the slowness of `numpy.nanmedian`."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zencho.core.arrays import FloatArray, IntArray

SIGMA_PER_MAD = 1.4826
"""A normal distribution's standard deviation ÷ its median absolute deviation (MAD)."""
_WINDOWS_AT_ONCE = 4096


def median(values: FloatArray, axis: int = 0, *, upper: bool = False) -> FloatArray:
    """The median of the known values along an axis, or NaN where there is none.

    Of an even number it is the mean of the middle two, or with `upper` the greater of them.
    """
    if not values.shape[axis]:
        return np.full(values.sum(axis=axis).shape, np.nan)
    ordered = np.sort(values, axis=axis)  # NaN comes last
    count = np.count_nonzero(~np.isnan(values), axis=axis, keepdims=True)
    middle = np.take_along_axis(ordered, count // 2, axis)
    if not upper:
        middle = (np.take_along_axis(ordered, (count - 1) // 2, axis) + middle) / 2
    return np.asarray(middle.squeeze(axis))


def scatter(values: FloatArray, axis: int = 0) -> FloatArray:
    """The standard deviation along an axis, estimated from the median absolute deviation."""
    deviations = np.abs(values - np.expand_dims(median(values, axis), axis))
    return SIGMA_PER_MAD * median(deviations, axis)


def running_median(values: FloatArray, starts: IntArray, stops: IntArray) -> FloatArray:
    """The `median` of `values[start:stop]` along the first axis, a row for each start and stop."""
    medians = np.full((len(starts), *values.shape[1:]), np.nan)
    lengths = (stops - starts).reshape(-1, *[1] * values.ndim)
    width = int(lengths.max(initial=0))
    if not width:
        return medians
    padded = np.concatenate([values, np.full((width, *values.shape[1:]), np.nan)])
    windows = sliding_window_view(padded, width, axis=0)
    for first in range(0, len(starts), _WINDOWS_AT_ONCE):
        rows = slice(first, first + _WINDOWS_AT_ONCE)
        inside = np.arange(width) < lengths[rows]
        medians[rows] = median(np.where(inside, windows[starts[rows]], np.nan), axis=-1)
    return medians
