"""A footprint between two depths, which count from sea level or from a plate surface."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.regions.shapes.lattice import DEGREE, KM, enclosed, snap
from zencho.regions.shapes.surface import Surface

_MESH_DEGREES = 0.05
_MOST_MESH_STEPS = 30


@dataclass(frozen=True, eq=False)
class Layer:
    """A prism, or with a `surface` a blanket that follows it and ends where it ends."""

    footprint: BaseGeometry
    top_km: float
    bottom_km: float
    surface: Surface | None = None

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.footprint.bounds

    @cached_property
    def depth_range_km(self) -> tuple[float, float]:
        if self.surface is None:
            return self.top_km, self.bottom_km
        return float(self.triangles[..., 2].min()), float(self.triangles[..., 2].max())

    def holds(self, x: IntArray, y: IntArray, z: IntArray) -> BoolArray:
        """Whether each lattice point is inside. The points must be in order of y."""
        top, bottom = round(self.top_km * KM), round(self.bottom_km * KM)
        if self.surface is not None:
            z = np.maximum(z, 0)
            below = z - np.rint(self.surface.depth_km(x / DEGREE, y / DEGREE) * KM)
            inside = (below >= top) & (below < bottom)
        else:
            inside = (z < bottom) if top == 0 else (z >= top) & (z < bottom)
        in_plan = np.zeros(len(x), dtype=bool)
        for ring in self._rings:
            in_plan ^= enclosed(ring, x, y)
        return np.asarray(inside & in_plan)

    @cached_property
    def triangles(self) -> FloatArray:
        """The top, the bottom, and a wall under each edge of the top, inner ones too."""
        plan, level = self._plan
        top, bottom = (np.dstack([plan, level + km]) for km in (self.top_km, self.bottom_km))
        if self.surface is not None:
            top[..., 2], bottom[..., 2] = top[..., 2].clip(0), bottom[..., 2].clip(0)
        next_top, next_bottom = np.roll(top, 1, axis=1), np.roll(bottom, 1, axis=1)
        walls = np.stack([top, next_top, bottom, next_top, next_bottom, bottom], axis=2)
        return np.concatenate([top, bottom, walls.reshape(-1, 3, 3)])

    @property
    def coverage(self) -> float:
        """The share of the footprint under which the surface is known."""
        plan, _ = self._plan
        return (
            float(np.abs(np.linalg.det(plan[:, 1:] - plan[:, :1])).sum() / 2) / self.footprint.area
        )

    @cached_property
    def _rings(self) -> list[list[list[int]]]:
        rings = shapely.get_rings(shapely.get_parts(self.footprint))
        return [snap(shapely.get_coordinates(ring), DEGREE).tolist() for ring in rings]

    @cached_property
    def _plan(self) -> tuple[FloatArray, FloatArray]:
        """The footprint as triangles, and the depth from which each corner counts."""
        if self.surface is None:
            plan = _triangulated(np.array([self.footprint]))
            return plan, np.zeros(plan.shape[:2])
        west, south, east, north = self.bounds
        x, y = np.meshgrid(_steps(west, east), _steps(south, north))
        tiles = shapely.box(x[:-1, :-1], y[:-1, :-1], x[1:, 1:], y[1:, 1:]).ravel()
        plan = _triangulated(shapely.get_parts(shapely.intersection(tiles, self.footprint)))
        level = self.surface.depth_km(plan[..., 0], plan[..., 1])
        known = np.isfinite(level).all(axis=1)
        return plan[known], level[known]


def _steps(low: float, high: float) -> FloatArray:
    return np.linspace(
        low, high, 1 + int(np.clip((high - low) / _MESH_DEGREES, 4, _MOST_MESH_STEPS))
    )


def _triangulated(pieces: np.ndarray) -> FloatArray:
    triangles = shapely.constrained_delaunay_triangles(pieces[shapely.area(pieces) > 0])
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
