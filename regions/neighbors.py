"""Which solids touch or overlap."""

from collections.abc import Sequence

import numpy as np
import shapely

from zencho.core.arrays import BoolArray, FloatArray
from zencho.regions.hypocentres import Hypocentres
from zencho.regions.shapes.layer import Layer
from zencho.regions.shapes.meshes import ROUGH_KM, TOUCH_KM, surfaces_meet
from zencho.regions.shapes.polyhedron import Polyhedron


def touching(shapes: Sequence[Layer | Polyhedron]) -> BoolArray:
    """Shapes × shapes: whether two different shapes meet, if only at an edge or a corner."""
    matrix = np.zeros((len(shapes), len(shapes)), dtype=bool)
    footprints = np.array([shape.footprint for shape in shapes], dtype=object)
    tree = shapely.STRtree(footprints)
    for turn in (0.0, 360.0):
        shift = np.array([turn, 0.0, 0.0])
        moved = shapely.transform(footprints, shift[:2].__add__)
        pairs = tree.query(moved, predicate="dwithin", distance=TOUCH_KM / ROUGH_KM[0])
        for i, j in pairs.T.tolist():
            if (i < j or (turn and i != j)) and _meet(shapes[i], shapes[j], shift):
                matrix[i, j] = matrix[j, i] = True
    return matrix


def _meet(a: Layer | Polyhedron, b: Layer | Polyhedron, shift: FloatArray) -> bool:
    """Whether two solids meet, given that their footprints do once the first is shifted."""
    if isinstance(a, Layer) and isinstance(b, Layer) and a.surface is b.surface:
        return _overlap((a.top_km, a.bottom_km), (b.top_km, b.bottom_km))
    if not _overlap(a.depth_range_km, b.depth_range_km):
        return False
    if (
        isinstance(a, Polyhedron)
        and isinstance(b, Polyhedron)
        and not a.corners.isdisjoint(b.corners)
    ):
        return True
    return surfaces_meet(a.triangles + shift, b.triangles) or _inside(a, b) or _inside(b, a)


def _overlap(a: tuple[float, float], b: tuple[float, float]) -> bool:
    return max(a[0], b[0]) <= min(a[1], b[1]) + TOUCH_KM


def _inside(inner: Layer | Polyhedron, outer: Layer | Polyhedron) -> bool:
    return len(Hypocentres(*inner.triangles[:, 0].T).within(outer)) > 0
