"""A footprint between two depths, which count from sea level or from a plate surface."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.regions.coordinates import western_end
from zencho.regions.shapes.lattice import DEGREE, KM, TURN, ShapeError, enclosed, snap
from zencho.regions.shapes.surface import Surface

_NO_AREA = "the polygon has no area. Give three corners that are not in line."
_MESH_DEGREES = 0.05
_MOST_MESH_STEPS = 30
Ring: TypeAlias = Sequence[tuple[float, float]]
Parts: TypeAlias = Sequence[Sequence[Ring]]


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
        area = float(np.abs(np.linalg.det(plan[:, 1:] - plan[:, :1])).sum() / 2)
        return area / self.footprint.area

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
    count = int(np.clip((high - low) / _MESH_DEGREES, 4, _MOST_MESH_STEPS))
    return np.linspace(low, high, count + 1)


def _triangulated(pieces: np.ndarray) -> FloatArray:
    triangles = shapely.constrained_delaunay_triangles(pieces[shapely.area(pieces) > 0])
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]


def outline(parts: Parts) -> BaseGeometry:
    """The union of polygons, each given as its outer ring and then its holes.

    The western end lies from -180 up to 180, and longitudes rise from there without a jump.
    """
    polygons = [_polygon(rings) for rings in parts]
    west = polygons[0].bounds[0]
    if len(polygons) > 1:
        meridians = shapely.get_coordinates(shapely.segmentize(polygons, DEGREE))[:, 0]
        west = round(western_end(meridians / DEGREE) * DEGREE)
    west = (west + TURN // 2) % TURN - TURN // 2
    placed = [translate(part, -TURN * ((part.bounds[0] - west) // TURN)) for part in polygons]
    whole = placed[0] if len(placed) == 1 else shapely.union_all(placed)
    return shapely.transform(whole, lambda corners: np.rint(corners) / DEGREE)


def _polygon(rings: Sequence[Ring]) -> shapely.Polygon:
    """Makes a valid polygon in lattice units, where corners in line in decimals are exactly so."""
    shell, *holes = map(_unwrapped, rings)
    west = min(x for x, _ in shell)
    holes = [[(west + (x - west) % TURN, y) for x, y in hole] for hole in holes]
    polygon = shapely.Polygon(shell, holes)
    if polygon.is_valid:
        return polygon
    if not polygon.convex_hull.area:
        raise ShapeError(_NO_AREA)
    reason = shapely.is_valid_reason(polygon)
    x, y = (float(number) / DEGREE for number in re.findall(r"-?\d[\d.e+-]*", reason)[:2])
    if "intersection" not in reason:
        raise ShapeError(f"the polygon has a hole out of place at [{x:g}, {y:g}]. Redraw it.")
    raise ShapeError(
        f"the polygon crosses itself at [{x:g}, {y:g}]. List its corners in order around the edge."
    )


def _unwrapped(ring: Ring) -> list[tuple[int, int]]:
    """The closed ring with each edge taking the shorter way round the Earth."""
    written = [(round(x * DEGREE), round(y * DEGREE)) for x, y in (*ring, *ring[:1])]
    if len(set(written)) < 3:
        raise ShapeError(_NO_AREA)
    corners = written[:1]
    for (before, _), (x, y) in pairwise(written):
        corners.append((corners[-1][0] + x - before - TURN * round((x - before) / TURN), y))
    if corners[0] == corners[-1] and len({x for x, _ in corners}) > 1:
        return corners
    steps = [abs(b[0] - a[0]) for a, b in pairwise(written)]
    if all(step <= TURN // 2 or step == TURN for step in steps):
        return written  # A belt or a cap, drawn from -180 to 180.
    raise ShapeError(
        "the polygon goes round a pole, since each edge takes the shorter way round the Earth. "
        "Add corners so that no edge spans over 180° of longitude."
    )
