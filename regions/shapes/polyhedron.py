"""Any closed solid with flat faces, convex or not."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.regions.coordinates import western_end
from zencho.regions.shapes.lattice import DEGREE, KM, TURN, Point, ShapeError, enclosed, not_behind
from zencho.regions.shapes.meshes import self_crossing

Triangle = tuple[Point, Point, Point]
# A degree is about 100 km, so a step of the lattice in depth is as long as ten across.
_AREA_SCALE = (10, 10, 1)


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """A closed surface of triangles on the lattice, wound either way."""

    faces: tuple[Triangle, ...]

    @cached_property
    def triangles(self) -> FloatArray:
        return np.asarray(np.array(self.faces) / [DEGREE, DEGREE, KM])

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
        normals = ((face, _normal(*face)) for face in self.faces)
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
        return Polyhedron(_convex_hull(points))
    solid = Polyhedron(_closed_surface(points, faces))
    if (spot := self_crossing(solid.triangles)) is not None:
        raise ShapeError(
            f"the shape crosses itself at [{spot[0]:g}, {spot[1]:g}, {spot[2]:.1f}]. "
            "Check the vertices near there, and their order in each face."
        )
    return solid


def _closed_surface(
    points: Sequence[Point], faces: Sequence[Sequence[int]]
) -> tuple[Triangle, ...]:
    """Cuts the faces into triangles. Vertices at the same position count as one."""
    for face in faces:
        if wrong := [index for index in face if not 0 <= index < len(points)]:
            raise ShapeError(
                f"face {list(face)} names vertex {wrong[0]}, but the vertices are numbered "
                f"from 0 to {len(points) - 1}."
            )
    rings, triangles = [], []
    for face in faces:
        ring = [points[at] for i, at in enumerate(face) if points[at] != points[face[i - 1]]]
        if len(ring) < 3 <= len(set(face)):
            continue  # Where a slab thins to nothing, a face shrinks to an edge.
        if not (pieces := _triangulated(ring)):
            raise ShapeError(
                f"face {list(face)} crosses itself or has no area. "
                "List its vertices in order around its edge."
            )
        rings.append(ring)
        triangles += pieces
    _tetrahedron([point for ring in rings for point in ring] or points[:1])
    _check_closed(points, rings)
    return tuple(triangles)


def _check_closed(points: Sequence[Point], rings: list[list[Point]]) -> None:
    """Raises unless each edge has two faces. One long edge may run along several short ones."""
    uses = Counter(frozenset((ring[i - 1], ring[i])) for ring in rings for i in range(len(ring)))
    loose = [sorted(edge) for edge, count in uses.items() if count == 1]
    ends = sorted({end for edge in loose for end in edge})
    for a, b in loose:
        uses[frozenset((a, b))] -= 1
        on_edge = [end for end in ends if a <= end <= b and not any(_normal(a, b, end))]
        uses.update(map(frozenset, pairwise(on_edge)))
    for edge, count in uses.items():
        if count not in (0, 2):
            first, second = sorted(map(points.index, edge))
            where = f"the edge from vertex {first} to vertex {second}"
            if count == 1:
                raise ShapeError(f"the shape is open: {where} has one face. Add the missing face.")
            raise ShapeError(f"{where} has {count} faces, and needs two. Remove the extra face.")


def _triangulated(ring: list[Point]) -> list[Triangle]:
    """Cuts a ring into triangles by clipping ears. A ring that is not simple gives none.

    The result depends on positions alone, not on the first vertex or the winding, so two regions
    that share a warped face fold it along the same lines.
    """
    if len(ring) < 3:
        return []
    first = ring.index(min(ring))
    ring = ring[first:] + ring[:first]
    fan = [_normal(ring[0], ring[i - 1], ring[i]) for i in range(2, len(ring))]
    area = [sum(piece[axis] for piece in fan) * _AREA_SCALE[axis] for axis in range(3)]
    axis = max(range(3), key=lambda axis: abs(area[axis]))
    if not area[axis] or not shapely.LinearRing([p[:axis] + p[axis + 1 :] for p in ring]).is_simple:
        return []
    if area[axis] < 0:
        ring = [ring[0], *ring[:0:-1]]
    triangles = []
    while len(ring) > 2:
        tip = next(i for i in range(len(ring)) if _is_ear(ring, i, axis))
        triangles.append((ring[tip - 1], ring[tip], ring[(tip + 1) % len(ring)]))
        del ring[tip]
    return triangles


def _is_ear(ring: list[Point], tip: int, axis: int) -> bool:
    """Whether the corner is convex, seen along the axis, with no other vertex in or on it."""
    a, b, c = ring[tip - 1], ring[tip], ring[(tip + 1) % len(ring)]
    return _normal(a, b, c)[axis] > 0 and not any(
        all(_normal(start, end, point)[axis] >= 0 for start, end in ((a, b), (b, c), (c, a)))
        for point in ring
        if point not in (a, b, c)
    )


def _convex_hull(points: Sequence[Point]) -> tuple[Triangle, ...]:
    """Grows a _tetrahedron: each point outside replaces the faces that it sees with a cone.

    Qhull, in SciPy, is slow to import, and rounds: two hulls could disagree about a shared face.
    """
    a, b, c, d = _tetrahedron(points)
    outward = {face: _normal(*face) for face in ((a, b, c), (b, a, d), (c, b, d), (a, c, d))}
    for point in points:
        seen = [face for face, out in outward.items() if _height(point, face[0], out) > 0]
        edges = dict.fromkeys((face[i - 1], face[i]) for face in seen for i in range(3))
        for face in seen:
            del outward[face]
        for start, end in edges:
            if (end, start) not in edges:
                outward[start, end, point] = _normal(start, end, point)
    return tuple(outward)


def _tetrahedron(points: Sequence[Point]) -> tuple[Point, Point, Point, Point]:
    """Four of the points that enclose a volume, the last behind the face of the first three."""
    a = points[0]
    b = next((point for point in points if point != a), a)
    c = next((point for point in points if any(_normal(a, b, point))), a)
    direction = _normal(a, b, c)
    for d in points:
        if side := _height(d, a, direction):
            return (a, b, c, d) if side < 0 else (b, a, c, d)
    raise ShapeError("the vertices lie in one plane and enclose nothing. Give it a thickness.")


def _normal(a: Point, b: Point, c: Point) -> Point:
    """(b − a) × (c − a), in Python's unbounded integers."""
    ux, uy, uz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    vx, vy, vz = c[0] - a[0], c[1] - a[1], c[2] - a[2]
    return uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx


def _height(point: Point, origin: Point, direction: Point) -> int:
    """(point − origin) · direction: zero on the plane through `origin` with that normal."""
    x, y, z = point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]
    return x * direction[0] + y * direction[1] + z * direction[2]
