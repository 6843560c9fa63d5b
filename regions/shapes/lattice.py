"""Positions as whole numbers, so that "on the face" has an exact answer.

A hypocentre at 139.1°, 35.3°, 12 km lies on a sloping face in decimals but beside it in binary
floats, on a side that depends on which region's corners are used. In millionths of a degree and
in metres it lies on the face for both. Every test then treats it as lying infinitesimally deeper,
far less to the east, and less still to the north: off all faces, edges and corners at once
(Edelsbrunner and Mücke 1990, "simulation of simplicity").
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import BoolArray, IntArray

DEGREE = 1_000_000
KM = 1_000
TURN = 360 * DEGREE

Point: TypeAlias = tuple[int, int, int]


class ShapeError(ValueError):
    """The shape encloses no definite volume. The message says why, and how to mend it."""


def snap(values: ArrayLike, unit: ArrayLike) -> IntArray:
    return np.asarray(np.rint(np.multiply(values, unit)), dtype=np.int64)


def not_behind(x: IntArray, y: IntArray, z: IntArray, direction: Point) -> BoolArray:
    """Whether (x, y, z) · direction ≥ 0, exactly.

    The product may overflow 64 bits. Floats give its sign when it is large, and when it is small
    the integer sum is right however often it wrapped around on the way.
    """
    a, b, c = direction
    rough = x * float(a) + y * float(b) + z * float(c)
    return np.where(np.abs(rough) < 2.0**62, x * a + y * b + z * c, rough) >= 0


def enclosed(corners: Sequence[Sequence[int]], x: IntArray, y: IntArray) -> BoolArray:
    """Whether a ray eastward from each point crosses the ring an odd number of times.

    The points must be in order of y, so that each edge looks only at those beside it.
    """
    inside = np.zeros(len(x), dtype=bool)
    marks = np.searchsorted(y, [corner[1] for corner in corners]).tolist()
    for i in range(len(corners)):
        south, north = (i, i - 1) if marks[i] < marks[i - 1] else (i - 1, i)
        if marks[south] < marks[north]:
            beside = slice(marks[south], marks[north])
            (x0, y0, *_), (x1, y1, *_) = corners[south], corners[north]
            inside[beside] ^= (x[beside] - x0) * (y1 - y0) < (y[beside] - y0) * (x1 - x0)
    return inside
