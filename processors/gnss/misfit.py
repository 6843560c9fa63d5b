"""Offsets on a flat map around the epicentre, and how well a rectangle explains them.

A rectangle is a row of nine parameters, in the order of the indices below. Sizes are natural
logarithms of km and m. The dip may pass 90°, so that a fit can tilt through the vertical.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from zencho.core.arrays import FloatArray, IntArray
from zencho.observations.positions.offsets import Offsets
from zencho.processors.gnss.source import Source
from zencho.processors.gnss.surface import unit_displacements
from zencho.regions.coordinates import to_local

EAST, NORTH, TOP, LENGTH, WIDTH, STRIKE, DIP, RAKE, SLIP = range(9)
SIZES = [LENGTH, WIDTH, SLIP]
SHALLOWEST_KM = 0.001
"""A fault that breaks the surface is singular along its trace."""
FLATTEST = 1.0


def map_sites(longitude: FloatArray, latitude: FloatArray, source: Source) -> FloatArray:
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
    def of(cls, offsets: Offsets, source: Source) -> "Misfit":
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
        return replace(
            self,
            sites=self.sites[rows],
            fixed_row=self.fixed_row[rows],
            observed_m=self.observed_m[rows],
            weight=weight,
        )

    def predicted_m(self, rectangles: FloatArray) -> FloatArray:
        """Returns displacements as rectangles × stations × (east, north, up)."""
        rake, slip = np.radians(rectangles[:, RAKE]), np.exp(rectangles[:, SLIP])
        parts = slip[:, None] * np.stack([np.cos(rake), np.sin(rake)], axis=-1)
        moved: FloatArray = np.einsum("rk,rksc->rsc", parts, self._responses(rectangles))
        return moved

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
        moved = unit_displacements(shapes, self.sites)
        if len(self.fixed_sites):
            relative = self.fixed_row >= 0
            fixed = unit_displacements(shapes, self.fixed_sites)
            moved[:, :, relative] -= fixed[:, :, self.fixed_row[relative]]
        return moved
