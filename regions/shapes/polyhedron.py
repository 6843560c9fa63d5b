"""Any closed solid with flat faces, convex or not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.regions.coordinates import western_end
from zencho.regions.shapes.faces import closed_surface
from zencho.regions.shapes.hull import convex_hull
from zencho.regions.shapes.lattice import (
    DEGREE,
    KM,
    TURN,
    UNITS,
    Point,
    ShapeError,
    Triangle,
    enclosed,
    normal,
    not_behind,
)
from zencho.regions.shapes.meshes import self_crossing


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """A closed surface of triangles on the lattice, wound either way."""

    faces: tuple[Triangle, ...]

    @cached_property
    def triangles(self) -> FloatArray:
        return np.asarray(np.array(self.faces) / UNITS)

    @cached_property
    def corners(self) -> frozenset[Point]:
        return frozenset(corner for face in self.faces for corner in face)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        plan = self.triangles[..., :2].reshape(-1, 2)
        (west, south), (east, north) = plan.min(axis=0).tolist(), plan.max(axis=0).tolist()
        return west, south, east, north

    @cached_property
    def depth_range_km(self) -> tuple[float, float]:
        return float(self.triangles[..., 2].min()), float(self.triangles[..., 2].max())

    @cached_property
    def footprint(self) -> BaseGeometry:
        shadows = shapely.polygons(np.array([face for face, _ in self._lids], dtype=float)[..., :2])
        whole = shapely.simplify(shapely.union_all(shadows, grid_size=1), 1)
        return shapely.transform(whole, lambda corners: corners / DEGREE)

    def holds(self, x: IntArray, y: IntArray, z: IntArray) -> BoolArray:
        """Whether each lattice point, in order of y, is inside: under an odd number of faces."""
        if self.depth_range_km[0] == 0:
            z = np.maximum(z, 0)
        inside = np.zeros(len(x), dtype=bool)
        for face, down in self._lids:
            under = np.flatnonzero(enclosed(face, x, y))
            if len(under):
                x0, y0, z0 = face[0]
                inside[under] ^= not_behind(x[under] - x0, y[under] - y0, z[under] - z0, down)
        return inside

    @cached_property
    def _lids(self) -> list[tuple[Triangle, Point]]:
        """The faces that are not vertical, each with its downward normal."""
        normals = ((face, normal(*face)) for face in self.faces)
        return [(face, (a, b, c) if c > 0 else (-a, -b, -c)) for face, (a, b, c) in normals if c]


def polyhedron(
    vertices: Sequence[tuple[float, float, float]], faces: Sequence[Sequence[int]] | None = None
) -> Polyhedron:
    """Makes a solid from [longitude, latitude, depth km] and faces, or else their convex hull."""
    west = round(western_end([vertex[0] for vertex in vertices]) * DEGREE)
    points = [
        (west + (round(x * DEGREE) - west) % TURN, round(y * DEGREE), round(z * KM))
        for x, y, z in vertices
    ]
    if faces is None:
        return Polyhedron(convex_hull(points))
    solid = Polyhedron(closed_surface(points, faces))
    if (spot := self_crossing(solid.triangles)) is not None:
        raise ShapeError(
            f"the shape crosses itself at [{spot[0]:g}, {spot[1]:g}, {spot[2]:.1f}]. "
            "Check the vertices near there, and their order in each face."
        )
    return solid
