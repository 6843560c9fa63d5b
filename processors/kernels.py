"""Small functions for compiled loops to call, where numba's versions of NumPy's are slow.

numba renews a cached loop only when its own file changes. After editing a function that loops in
other files call, delete the `*.nbi` files under `__pycache__`.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from zencho.core.arrays import FloatArray


@njit(cache=True, fastmath={"reassoc"})
def dot(left: FloatArray, right: FloatArray) -> float:
    total = 0.0
    for row in range(len(left)):
        total += left[row] * right[row]
    return total


@njit(cache=True)
def at_rank(values: NDArray[np.floating[Any]], rank: int) -> float:
    """What `sorted(values)[rank]` is, by Hoare's quickselect. It reorders `values`."""
    while len(values) > 1:
        quarter = len(values) // 4
        a, b, c = values[quarter], values[len(values) // 2], values[-1 - quarter]
        pivot = max(min(a, b), min(max(a, b), c))
        # The loops have no branch to mispredict, and an unsigned index needs no test of its sign.
        front = np.uint64(0)
        for row in range(len(values)):
            value = values[row]
            values[row], values[front] = values[front], value
            front += np.uint64(value < pivot)
        if not front:  # The pivot is the least, so its equals are set aside instead.
            for row in range(len(values)):
                value = values[row]
                values[row], values[front] = values[front], value
                front += np.uint64(not value > pivot)
            if rank < front:
                return float(pivot)
        split = int(np.int64(front))
        values, rank = (values[:split], rank) if rank < split else (values[split:], rank - split)
    return float(values[0])
