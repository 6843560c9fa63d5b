"""From the rings that people draw to a valid footprint, in one piece across 180°."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from zencho.regions.coordinates import western_end
from zencho.regions.shapes.lattice import DEGREE, TURN, ShapeError

Ring: TypeAlias = Sequence[tuple[float, float]]
Parts: TypeAlias = Sequence[Sequence[Ring]]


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
    placed = [_turned(polygon, -((polygon.bounds[0] - west) // TURN)) for polygon in polygons]
    whole = placed[0] if len(placed) == 1 else shapely.union_all(placed)
    return shapely.transform(whole, lambda corners: np.rint(corners) / DEGREE)


def _turned(polygon: BaseGeometry, turns: float) -> BaseGeometry:
    if not turns:
        return polygon
    return shapely.transform(polygon, lambda corners: corners + np.array([turns * TURN, 0]))


def _polygon(rings: Sequence[Ring]) -> shapely.Polygon:
    """Makes a valid polygon in lattice units, where corners in line in decimals are exactly so."""
    shell, *holes = map(_unwrapped, rings)
    west = min(x for x, _ in shell)
    holes = [[(west + (x - west) % TURN, y) for x, y in hole] for hole in holes]
    polygon = shapely.Polygon(shell, holes)
    if polygon.is_valid:
        return polygon
    if not polygon.convex_hull.area:
        raise ShapeError("the polygon has no area. Give three corners that are not in line.")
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
        raise ShapeError("the polygon has no area. Give three corners that are not in line.")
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
