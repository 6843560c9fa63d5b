"""The array types that pass between folders, and a fast way to index them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
TextArray = NDArray[np.object_]
Arrays = dict[str, NDArray[Any]]
"""Arrays of numbers or booleans, by name."""


def selector(numbers: Sequence[int] | IntArray, *, rising: bool = False) -> slice | IntArray:
    """Returns a slice where one will do, since it copies several times faster."""
    run = range(numbers[0], numbers[-1] + 1) if len(numbers) else range(0)
    if len(run) == len(numbers) and (rising or list(numbers) == list(run)):
        return slice(run.start, run.stop)
    return np.asarray(numbers)
