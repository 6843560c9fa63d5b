"""Deformation of an elastic half-space by uniform slip on a rectangle (Okada 1985, 1992)."""

import math

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray
from zencho.processors.slow_slip.okada_terms import (
    Triple,
    add_part_a,
    add_part_b,
    add_part_c,
    corner,
)

POISSON = 0.25
_VERTICAL = 1e-5
"""Below this cosine of the dip, the general terms lose more to rounding than the vertical ones."""
_ON_LINE = 1e-8
"""A point this close to a singular line, as a share of the fault's size, is put on it."""


def okada(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    depth: ArrayLike,
    dip: ArrayLike,
    length: ArrayLike,
    width: ArrayLike,
    strike_slip: ArrayLike = 0.0,
    dip_slip: ArrayLike = 0.0,
    opening: ArrayLike = 0.0,
    poisson: float = POISSON,
) -> tuple[FloatArray, FloatArray]:
    """The displacement u[..., i] and its gradient ∂uᵢ/∂xⱼ as [..., i, j]. Arguments broadcast.

    x runs along the strike, y to its left and z up, so z ≤ 0. The fault's centre is `depth` below
    the origin, and it dips to the right by `dip` degrees. Left-lateral and reverse slip are
    positive. Lengths share any one unit; u has the unit of the slip.

    The result is NaN on the fault's own edge, where the strain is infinite, above the ground, and
    for a fault that stands out of the ground.
    """
    given = (x, y, z, depth, dip, length, width, strike_slip, dip_slip, opening)
    pairs = np.empty((*np.broadcast(*given).shape, len(given)))
    for column, argument in enumerate(given):
        pairs[..., column] = argument
    fields = _fields(pairs.reshape(-1, len(given)), 1 / (2 - 2 * poisson))
    fields = fields.reshape(*pairs.shape[:-1], 4, 3)
    return fields[..., 0, :], fields[..., 1:, :].swapaxes(-1, -2)


@njit(cache=True, error_model="numpy")
def _fields(pairs: FloatArray, alpha: float) -> FloatArray:
    """u = uᴬ(z) − uᴬ(−z) + uᴮ + z uᶜ, and its derivatives by x, y and z, a row each."""
    fields = np.full((len(pairs), 4, 3), np.nan)
    real, image, deep = np.empty((4, 3)), np.empty((4, 3)), np.empty((4, 3))
    for pair in range(len(pairs)):
        x, y, z, depth, dip, length, width, strike_slip, dip_slip, opening = pairs[pair]
        s, c = math.sin(math.radians(dip)), math.cos(math.radians(dip))
        near = _ON_LINE * (length + width)
        if z > 0 or depth < abs(s) * width / 2 - near:
            continue
        if abs(c) < _VERTICAL:
            s, c = math.copysign(1.0, s), 0.0
        xis = _snap(x + length / 2, near), _snap(x - length / 2, near)
        etas, q = _across(y, depth + z, s, c, width, near)
        if q == 0 and _on_edge(xis, etas):
            continue
        image_etas, image_q = _across(y, depth - z, s, c, width, near)
        real[:], image[:], deep[:] = 0.0, 0.0, 0.0
        for i in range(2):
            for j in range(2):
                sign = (1 if i == j else -1) / (2 * math.pi)
                slip: Triple = (sign * strike_slip, sign * dip_slip, sign * opening)
                at = corner(xis[i], etas[j], q, s, c)
                add_part_a(real, at, slip, alpha)
                if z:
                    at = corner(xis[i], image_etas[j], image_q, s, c)
                add_part_a(image, at, slip, alpha)
                add_part_b(image, at, slip, alpha)
                add_part_c(deep, at, slip, alpha, z)
        _assemble(fields[pair], real, image, deep, z, s, c)
    return fields


@njit(cache=True)
def _assemble(
    out: FloatArray,
    real: FloatArray,
    image: FloatArray,
    deep: FloatArray,
    z: float,
    s: float,
    c: float,
) -> None:
    """Sums the parts, and turns them from the fault's plane to x, y and z."""
    for row in range(4):
        # By z, the mirrored term changes sign and z uᶜ gains uᶜ itself.
        sign, extra = (1.0, 1.0) if row == 3 else (-1.0, 0.0)
        f1, f2, f3 = (
            image[row, 0] + sign * real[row, 0],
            image[row, 1] + sign * real[row, 1],
            image[row, 2] + sign * real[row, 2],
        )
        c1, c2, c3 = (
            z * deep[row, 0] + extra * deep[0, 0],
            z * deep[row, 1] + extra * deep[0, 1],
            z * deep[row, 2] + extra * deep[0, 2],
        )
        out[row, 0] = f1 + c1
        out[row, 1] = (f2 + c2) * c - (f3 + c3) * s
        out[row, 2] = (f2 - c2) * s + (f3 - c3) * c


@njit(cache=True)
def _across(
    y: float, d: float, s: float, c: float, width: float, near: float
) -> tuple[tuple[float, float], float]:
    """η at the fault's lower and upper edge, and the distance q from its plane."""
    p = y * c + d * s
    return (_snap(p + width / 2, near), _snap(p - width / 2, near)), _snap(y * s - d * c, near)


@njit(cache=True)
def _on_edge(xis: tuple[float, float], etas: tuple[float, float]) -> bool:
    along, down = xis[0] * xis[1], etas[0] * etas[1]
    return along <= 0 and down <= 0 and along * down == 0


@njit(cache=True)
def _snap(distance: float, near: float) -> float:
    return 0.0 if abs(distance) < near else distance
