"""Offsets on a flat map around the epicentre, and how well a rectangle explains them.

A rectangle is a row of nine parameters, in the order of the indices below. Sizes are natural
logarithms of km and m. The dip may pass 90°, so that a fit can tilt through the vertical.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit
from scipy.spatial import KDTree

from zencho.core.arrays import FloatArray, IntArray
from zencho.observations.positions.offsets import Offsets
from zencho.processors.gnss.source import Shock
from zencho.processors.slow_slip.okada import POISSON
from zencho.processors.slow_slip.okada_terms import corner
from zencho.regions.coordinates import to_local

EAST, NORTH, TOP, LENGTH, WIDTH, STRIKE, DIP, RAKE, SLIP = range(9)
SIZES = [LENGTH, WIDTH, SLIP]
_STEEPEST = 1e-4
"""The least cosine of the dip. The terms divide by its square, and 0.006° changes nothing."""


def map_sites(longitude: FloatArray, latitude: FloatArray, source: Shock) -> FloatArray:
    """Returns rows of km east and north of the epicentre, and the azimuth of true north there."""
    east, north = to_local(longitude, latitude, source.longitude, source.latitude)
    ahead = to_local(longitude, latitude + 1e-3, source.longitude, source.latitude)
    return np.stack([east, north, np.degrees(np.arctan2(ahead[0] - east, ahead[1] - north))], -1)


def nearest_stations(sites: FloatArray, count: int = 6) -> IntArray:
    """The rows of the stations nearest to each, itself left out."""
    ranks = list(range(2, min(count + 1, len(sites)) + 1))
    return np.asarray(KDTree(sites[:, :2]).query(sites[:, :2], ranks)[1], np.int64)


@dataclass(frozen=True, eq=False)
class Misfit:
    sites: FloatArray
    fixed_sites: FloatArray
    fixed_row: IntArray
    """For each station its row of `fixed_sites`, or −1."""
    observed_m: FloatArray
    weight: FloatArray
    """1 ÷ error, and 0 for a component that was not measured."""

    @classmethod
    def of(cls, offsets: Offsets, source: Shock) -> "Misfit":
        relative = np.isfinite(offsets.fixed[:, 0])
        fixed, rows = np.unique(offsets.fixed[relative], axis=0, return_inverse=True)
        fixed_row = np.full(len(offsets), -1)
        fixed_row[relative] = rows.ravel()
        return cls(
            map_sites(offsets.longitude, offsets.latitude, source),
            map_sites(fixed[:, 0], fixed[:, 1], source),
            fixed_row,
            np.nan_to_num(offsets.offset_m),
            np.where(np.isnan(offsets.offset_m), 0, 1 / offsets.error_m),
        )

    @cached_property
    def neighbours(self) -> IntArray:
        return nearest_stations(self.sites)

    def thinned(self, most: int) -> "Misfit":
        """Keeps the stations that moved most and an even sample of the rest, for speed."""
        if len(self.sites) <= most:
            return self
        order = np.argsort(-np.linalg.norm(self.observed_m * self.weight, axis=1), kind="stable")
        sampled = np.linspace(most // 2, len(order) - 1, most - most // 2).astype(int)
        rows = np.r_[order[: most // 2], order[sampled]]
        weight = self.weight[rows]
        weight[most // 2 :] *= np.sqrt((len(order) - most // 2) / len(sampled))
        return Misfit(
            self.sites[rows], self.fixed_sites, self.fixed_row[rows], self.observed_m[rows], weight
        )

    def predicted_m(self, rectangles: FloatArray) -> FloatArray:
        """Returns displacements as rectangles × stations × (east, north, up)."""
        rake, slip = np.radians(rectangles[:, RAKE]), np.exp(rectangles[:, SLIP])
        parts = slip[:, None] * np.stack([np.cos(rake), np.sin(rake)], axis=-1)
        return np.asarray(np.einsum("rk,rksc->rsc", parts, self._responses(rectangles)))

    def residuals(self, rectangles: FloatArray) -> FloatArray:
        """Returns predicted less observed, in standard errors, with a row for each rectangle."""
        misses = (self.predicted_m(rectangles) - self.observed_m) * self.weight
        return misses.reshape(len(rectangles), -1)

    def cost(self, rectangle: FloatArray) -> float:
        return float(np.square(self.residuals(rectangle[None])).sum())

    def with_best_slip(
        self, shapes: FloatArray, least: float, most: float
    ) -> tuple[FloatArray, FloatArray]:
        """Completes shapes of seven parameters, and gives their costs. Slip and rake are linear."""
        design = (self._responses(shapes) * self.weight).reshape(len(shapes), 2, -1)
        data = (self.observed_m * self.weight).ravel()
        normal, (p, q) = design @ design.mT, (design @ data).T
        a, b, d = normal[:, 0, 0], normal[:, 0, 1], normal[:, 1, 1]
        rake = np.arctan2(a * q - b * p, d * p - b * q)
        cosine, sine = np.cos(rake), np.sin(rake)
        power = a * cosine**2 + 2 * b * cosine * sine + d * sine**2
        match = p * cosine + q * sine
        slip = np.clip(match / (power + 1e-300), np.exp(least), np.exp(most))
        costs = data @ data - 2 * slip * match + slip**2 * power
        return np.column_stack([shapes, np.degrees(rake), np.log(slip)]), costs

    def _responses(self, shapes: FloatArray) -> FloatArray:
        shapes = np.ascontiguousarray(shapes)
        moved = _unit_displacements(shapes, self.sites)
        if len(self.fixed_sites):
            relative = self.fixed_row >= 0
            fixed = _unit_displacements(shapes, self.fixed_sites)
            moved[:, :, relative] -= fixed[:, :, self.fixed_row[relative]]
        return moved


@njit(cache=True, error_model="numpy", nogil=True)
def _unit_displacements(shapes: FloatArray, sites: FloatArray) -> FloatArray:
    """Shapes × (left-lateral, reverse) × sites × (east, north, up), for a slip of 1.

    A shape is its centre's km east and north, its top's depth, ln length, ln width, strike and
    dip. A site is a row of `map_sites`. At the surface only part B of Okada's field is left, so
    this takes a fraction of the time of `slow_slip.okada`, against which it is tested.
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
