"""Okada's displacement at the surface alone, for the tens of thousands of trials of a search.

At z = 0 only part B of the field is left. Without the gradient, and with both kinds of slip from
one pass, it takes a fraction of the time of `slow_slip.okada`, against which it is tested.
"""

import math

import numpy as np
from numba import njit

from zencho.core.arrays import FloatArray
from zencho.processors.slow_slip.okada import POISSON
from zencho.processors.slow_slip.okada_terms import corner

_STEEPEST = 1e-4
"""The least cosine of the dip. The terms divide by its square, and 0.006° changes nothing."""


@njit(cache=True, error_model="numpy", nogil=True)
def unit_displacements(shapes: FloatArray, sites: FloatArray) -> FloatArray:
    """Shapes × (left-lateral, reverse) × sites × (east, north, up), for a slip of 1.

    A shape is its centre's km east and north, its top's depth, ln length, ln width, strike and
    dip. A site is its km east and north, and the azimuth on this map of true north there.
    """
    moved = np.empty((len(shapes), 2, len(sites), 3))
    for row in range(len(shapes)):
        east, north, top, log_length, log_width, strike, dip = shapes[row, :7]
        length, width = math.exp(log_length), math.exp(log_width)
        c = math.cos(math.radians(dip))
        c = math.copysign(max(abs(c), _STEEPEST), c)
        s = math.sqrt(1 - c * c)
        sine, cosine = math.sin(math.radians(strike)), math.cos(math.radians(strike))
        for site in range(len(sites)):
            to_east, to_north = sites[site, 0] - east, sites[site, 1] - north
            x, y = to_east * sine + to_north * cosine, to_north * sine - to_east * cosine
            sums = _chinnery(x, y, top + s * width / 2, s, c, length, width)
            local = math.radians(strike - sites[site, 2])
            to_e, to_n = math.sin(local), math.cos(local)
            for kind in range(2):
                along, f2, f3 = sums[3 * kind], sums[3 * kind + 1], sums[3 * kind + 2]
                left = f2 * c - f3 * s
                moved[row, kind, site, 0] = along * to_e - left * to_n
                moved[row, kind, site, 1] = along * to_n + left * to_e
                moved[row, kind, site, 2] = f2 * s + f3 * c
    return moved


@njit(cache=True, error_model="numpy")
def _chinnery(
    x: float, y: float, depth: float, s: float, c: float, length: float, width: float
) -> tuple[float, float, float, float, float, float]:
    """f₁, f₂, f₃ of part B in Okada (1992), over the corners: for strike slip, then dip slip."""
    p, q = y * c + depth * s, y * s - depth * c
    a = (1 - 2 * POISSON) * s
    s1 = s2 = s3 = d1 = d2 = d3 = 0.0
    for i in (1, -1):
        for j in (1, -1):
            k = corner(x + i * length / 2, p + j * width / 2, q, s, c)
            xi, eta, r, sign = k.xi, k.eta, k.r, i * j / (2 * math.pi)
            ird, log_rd, big_x = 1 / (r + k.dt), math.log(r + k.dt), math.sqrt(xi * xi + q * q)
            rise = eta * (big_x + q * c) + big_x * (r + big_x) * s
            turn = math.atan(rise / (xi * (r + big_x) * c)) if xi else 0.0
            i4 = (xi * ird * s * c + 2 * turn) / (c * c)
            i3 = (k.yt * c * ird - k.log_eta + s * log_rd) / (c * c)
            s1 += sign * (-xi * q * k.y11 - k.theta + a * (xi * ird * c + i4 * s))
            s2 += sign * (-q / r + a * k.yt * ird)
            s3 += sign * (q * q * k.y11 - a * (log_rd + i3 * s))
            d1 += sign * (-q / r + a * c * i3)
            d2 += sign * (-eta * q * k.x11 - k.theta - a * c * xi * ird)
            d3 += sign * (q * q * k.x11 + a * c * i4)
    return s1, s2, s3, d1, d2, d3
