"""Contacts and sections of meshes: (triangle, corner, [longitude, latitude, depth km])."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from zencho.core.arrays import BoolArray, FloatArray

TOUCH_KM = 0.001
"""Surfaces this close are taken to touch."""
ROUGH_KM = np.array([100.0, 100.0, 1.0])
"""Makes the three axes comparable in length, and keeps flat things flat."""

_BATCH = 64


def surfaces_meet(first: FloatArray, second: FloatArray) -> bool:
    """Whether a triangle of one touches a triangle of the other."""
    pairs = _close_pairs(first * ROUGH_KM, second * ROUGH_KM)
    return any(not _separated(a, b).all() for a, b in pairs)


def self_crossing(triangles: FloatArray) -> FloatArray | None:
    """A point at which an edge passes through a triangle, if there is one."""
    for a, b in _close_pairs(triangles * ROUGH_KM, triangles * ROUGH_KM):
        facing = _unit(np.cross(b[:, 1] - b[:, 0], b[:, 2] - b[:, 0]))
        before = np.einsum("pcx,px->pc", a - b[:, :1], facing)
        after = np.roll(before, 1, axis=1)
        through = (before * after < 0) & (np.minimum(abs(before), abs(after)) > TOUCH_KM)
        pair, corner = np.nonzero(through)
        share = before[through] / (before[through] - after[through])
        spots = a[pair, corner] + share[:, None] * (a[pair, corner - 1] - a[pair, corner])
        inward = _unit(np.cross(facing[pair, None], _edges(b[pair])))
        hits = (((spots[:, None] - b[pair]) * inward).sum(axis=2) > -1e-9).all(axis=1)
        if hits.any():
            return np.asarray(spots[hits][0] / ROUGH_KM)
    return None


def section(triangles: FloatArray, start: FloatArray, end: FloatArray, km: float) -> BaseGeometry:
    """The solid's cut under a line `km` long, as polygons of (km along the line, depth km)."""
    cuts = _cuts(triangles, start, end)
    cuts[..., 0] = (cuts[..., 0] * km).round(4)
    (left, left_depth), (right, right_depth) = cuts.transpose(1, 2, 0)
    strips = []
    for near, far in pairwise(np.unique(cuts[..., 0].clip(0, km))):
        over = (left <= near) & (right >= far)
        share = (np.array([[near], [far]]) - left[over]) / (right - left)[over]
        depths = left_depth[over] + share * (right_depth - left_depth)[over]
        # Going down, the faces lead into the solid and out of it by turns.
        ordered = depths.T[depths.sum(axis=0).argsort()]
        for top, bottom in zip(ordered[::2], ordered[1::2], strict=False):
            corners = [(near, top[0]), (far, top[1]), (far, bottom[1]), (near, bottom[0])]
            strips.append(shapely.MultiPoint(corners).convex_hull)
    solid = [strip for strip in strips if strip.area]
    if not solid:
        return shapely.Polygon()
    return shapely.simplify(shapely.union_all(solid, grid_size=1e-6), TOUCH_KM)


def _cuts(triangles: FloatArray, start: FloatArray, end: FloatArray) -> FloatArray:
    """Where triangles meet the line's plane: (cut, end, [share of the line, depth]), in order."""
    way = end - start
    plan = triangles[..., :2] - start
    aside = (plan @ np.array([-way[1], way[0]])).round(12)
    flat = np.dstack([plan @ way / (way @ way), triangles[..., 2]])
    # A face in the plane itself goes to the solid east or north of it, as a point on it does.
    beyond = (aside if (-way[1], way[0]) > (0, 0) else -aside) > 0
    face, corner = np.nonzero(beyond != np.roll(beyond, 1, axis=1))
    share = aside[face, corner] / (aside[face, corner] - aside[face, corner - 1])
    ends = flat[face, corner] + share[:, None] * (flat[face, corner - 1] - flat[face, corner])
    cuts = ends.reshape(-1, 2, 2)
    return np.asarray(np.where(cuts[:, :1, :1] > cuts[:, 1:, :1], cuts[:, ::-1], cuts))


def _close_pairs(first: FloatArray, second: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Batches of the pairs of triangles whose bounding boxes touch."""
    low, high = second.min(axis=1) - TOUCH_KM, second.max(axis=1) + TOUCH_KM
    for begin in range(0, len(first), _BATCH):
        batch = first[begin : begin + _BATCH]
        lows, highs = batch.min(axis=1), batch.max(axis=1)
        near = np.flatnonzero(((lows.min(axis=0) <= high) & (highs.max(axis=0) >= low)).all(axis=1))
        i, j = np.nonzero(((lows[:, None] <= high[near]) & (highs[:, None] >= low[near])).all(2))
        if len(i):
            yield batch[i], second[near[j]]


def _separated(a: FloatArray, b: FloatArray) -> BoolArray:
    """For each pair of triangles, whether their shadows on some axis leave a gap."""
    sides = [_edges(a), _edges(b)]
    normals = [np.cross(edges[:, :1], edges[:, 1:2]) for edges in sides]
    in_plane = [np.cross(facing, edges) for facing, edges in zip(normals, sides, strict=True)]
    skew = np.cross(sides[0][:, :, None], sides[1][:, None]).reshape(-1, 9, 3)
    axes = _unit(np.concatenate([*normals, *in_plane, skew], axis=1)).transpose(0, 2, 1)
    of_a, of_b = a @ axes, b @ axes
    gap = np.maximum(of_a.min(axis=1) - of_b.max(axis=1), of_b.min(axis=1) - of_a.max(axis=1))
    return np.asarray((gap > TOUCH_KM).any(axis=1))


def _edges(triangles: FloatArray) -> FloatArray:
    return triangles[:, [1, 2, 0]] - triangles


def _unit(vectors: FloatArray) -> FloatArray:
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(length > 0, length, 1))
