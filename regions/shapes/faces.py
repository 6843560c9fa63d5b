"""From the polygons that a user lists as faces to a closed surface of triangles."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import shapely

from zencho.regions.shapes.hull import tetrahedron
from zencho.regions.shapes.lattice import Point, ShapeError, Triangle, normal

# A degree is about 100 km, so a step of the lattice in depth is as long as ten across.
_AREA_SCALE = (10, 10, 1)


def closed_surface(points: Sequence[Point], faces: Sequence[Sequence[int]]) -> tuple[Triangle, ...]:
    """Cuts the faces into triangles. Vertices at the same position count as one."""
    for face in faces:
        if wrong := [index for index in face if not 0 <= index < len(points)]:
            raise ShapeError(
                f"face {list(face)} names vertex {wrong[0]}, but the vertices are numbered "
                f"from 0 to {len(points) - 1}."
            )
    rings, triangles = [], []
    for face in faces:
        ring = _without_repeats([points[index] for index in face])
        if len(ring) < 3 <= len(set(face)):
            continue  # Where a slab thins to nothing, a face shrinks to an edge.
        if not (pieces := _triangulated(ring)):
            raise ShapeError(
                f"face {list(face)} crosses itself or has no area. "
                "List its vertices in order around its edge."
            )
        rings.append(ring)
        triangles += pieces
    tetrahedron([point for ring in rings for point in ring] or points[:1])
    _check_closed(points, rings)
    return tuple(triangles)


def _check_closed(points: Sequence[Point], rings: list[list[Point]]) -> None:
    """Raises unless each edge has two faces. One long edge may run along several short ones."""
    uses = Counter(frozenset((ring[i - 1], ring[i])) for ring in rings for i in range(len(ring)))
    loose = [sorted(edge) for edge, count in uses.items() if count == 1]
    ends = sorted({end for edge in loose for end in edge})
    for a, b in loose:
        uses[frozenset((a, b))] -= 1
        on_edge = [end for end in ends if a <= end <= b and not any(normal(a, b, end))]
        uses.update(map(frozenset, pairwise(on_edge)))
    for edge, count in uses.items():
        if count not in (0, 2):
            first, second = sorted(map(points.index, edge))
            where = f"the edge from vertex {first} to vertex {second}"
            if count == 1:
                raise ShapeError(f"the shape is open: {where} has one face. Add the missing face.")
            raise ShapeError(f"{where} has {count} faces, and needs two. Remove the extra face.")


def _without_repeats(ring: list[Point]) -> list[Point]:
    return [point for i, point in enumerate(ring) if point != ring[i - 1]]


def _triangulated(ring: list[Point]) -> list[Triangle]:
    """Cuts a ring into triangles by clipping ears. A ring that is not simple gives none.

    The result depends on positions alone, not on the first vertex or the winding, so two regions
    that share a warped face fold it along the same lines.
    """
    if len(ring) < 3:
        return []
    first = ring.index(min(ring))
    ring = ring[first:] + ring[:first]
    fan = [normal(ring[0], ring[i - 1], ring[i]) for i in range(2, len(ring))]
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
    return normal(a, b, c)[axis] > 0 and not any(
        all(normal(start, end, point)[axis] >= 0 for start, end in ((a, b), (b, c), (c, a)))
        for point in ring
        if point not in (a, b, c)
    )
