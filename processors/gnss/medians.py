"""Medians that pass over NaN, without the warnings and the slowness of `numpy.nanmedian`."""

import numpy as np

from zencho.core.arrays import FloatArray


def median(values: FloatArray, axis: int = 0) -> FloatArray:
    """Of the known values along the axis, and NaN where there is none."""
    if not values.shape[axis]:
        return np.full(values.sum(axis=axis).shape, np.nan)
    ordered, count = np.sort(values, axis=axis), np.isfinite(values).sum(axis=axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, axis) for at in ((count - 1) // 2, count // 2))
    return np.asarray(((low + high) / 2).squeeze(axis))


def scatter(values: FloatArray, axis: int = 0) -> FloatArray:
    """The standard deviation, from the median absolute deviation."""
    return 1.4826 * median(np.abs(values - np.expand_dims(median(values, axis), axis)), axis)
