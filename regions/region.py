"""A named volume of the Earth, and the points that lie in it."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.regions.coordinates import KM_PER_DEGREE, distance_km, to_local, wrap_longitude
from zencho.regions.shapes import meshes
from zencho.regions.shapes.lattice import DEGREE, KM, TURN, snap
from zencho.regions.shapes.layer import Layer
from zencho.regions.shapes.polyhedron import Polyhedron

REACH_KM = 30.0
_STRAIGHT_DEGREES = 0.1
"""An edge this short is as straight on the ground as it is in longitude and latitude."""


class Hypocentres:
    """Points in order of latitude, so that many regions can each find their own quickly."""

    def __init__(self, longitude: ArrayLike, latitude: ArrayLike, depth_km: ArrayLike) -> None:
        east, north, down = np.broadcast_arrays(
            *(np.asarray(values, dtype=float) for values in (longitude, latitude, depth_km))
        )
        self.shape = east.shape
        east, north, down = east.ravel(), north.ravel(), down.ravel()
        rows = np.flatnonzero((np.abs(east) <= 720) & (np.abs(north) <= 90))
        # Nothing lies north of the pole to take a point that is on it.
        y = np.minimum(snap(north[rows], DEGREE), 90 * DEGREE - 1)
        # Sorting one array of latitude and row is several times faster than an argsort.
        keys = np.sort((y << 32) | rows)
        self._y, self._rows = keys >> 32, keys & 0xFFFFFFFF
        self._x = ((snap(east[self._rows], DEGREE) + TURN // 2) % TURN - TURN // 2).astype(np.int32)
        self._depth_km = down

    def within(self, shape: Layer | Polyhedron) -> IntArray:
        """The sorted row numbers of the points that the shape holds."""
        west, south, east, north = (round(bound * DEGREE) for bound in shape.bounds)
        first, last = np.searchsorted(self._y, [south, north])
        belt = self._x[first:last]
        in_box = (belt >= west) & (belt < east)
        if east > TURN // 2:
            in_box |= belt < east - TURN
        near = np.flatnonzero(in_box) + first
        rows: IntArray = self._rows[near]
        if not len(rows):
            return rows
        x = self._x[near].astype(np.int64)
        x[x < west] += TURN
        depth_km = self._depth_km[rows]
        z = snap(np.where(np.isnan(depth_km), 0, depth_km).clip(-1e4, 1e4), KM)
        return np.sort(rows[shape.holds(x, self._y[near], z)])


@dataclass(frozen=True, eq=False)
class Region:
    id: str
    shape: Layer | Polyhedron
    name: str = ""
    """For people to read. The id, if none is given."""
    tags: tuple[str, ...] = ()
    stations: tuple[str, ...] | None = None
    """The stations that watch the region, or None for all within `reach_km` of its footprint."""
    reach_km: float = REACH_KM
    name_ja: str = ""
    """The name in Japanese, if it has another."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name or self.id)

    @property
    def footprint(self) -> BaseGeometry:
        """The outline on a map. Across the date line, its longitudes carry on past 180."""
        return self.shape.footprint

    @property
    def depth_range_km(self) -> tuple[float, float]:
        """The shallowest and the deepest point."""
        return self.shape.depth_range_km

    def contains(self, longitude: ArrayLike, latitude: ArrayLike, depth_km: ArrayLike) -> BoolArray:
        """Whether each point is inside.

        A point on a face counts as just below it, or on a wall as just east, else north, of it.
        A top of 0 takes points above sea level, and an unknown depth counts as 0.
        """
        points = Hypocentres(longitude, latitude, depth_km)
        inside = np.zeros(points.shape, dtype=bool)
        inside.flat[points.within(self.shape)] = True
        return inside

    def section(self, start: tuple[float, float], end: tuple[float, float]) -> BaseGeometry:
        """The cross-section under the line between two (longitude, latitude), empty if it misses.

        Its coordinates are km from `start` and depth in km. Like an edge, the line is straight
        in longitude and latitude.
        """
        west, _, east, _ = self.shape.bounds
        way = np.array([wrap_longitude(end[0] - start[0]), end[1] - start[1]])
        if not way.any():
            return shapely.Polygon()
        origin = np.array([wrap_longitude(start[0], (west + east - way[0]) / 2 - 180), start[1]])
        km = float(distance_km(*start, *end))
        return meshes.section(self.shape.triangles, origin, origin + way, km)

    def within_reach(self, longitude: FloatArray, latitude: FloatArray) -> BoolArray:
        """Whether each place is on the footprint or within `reach_km` of it."""
        west, south, _, north = self.shape.bounds
        near = shapely.intersects_xy(self.footprint, wrap_longitude(longitude, west), latitude)
        margin = self.reach_km / KM_PER_DEGREE
        in_belt = (latitude >= south - margin) & (latitude <= north + margin)
        beside = np.flatnonzero(in_belt & np.isfinite(longitude) & ~near)
        edge = shapely.segmentize(self.footprint.boundary, _STRAIGHT_DEGREES)
        for ring in shapely.get_parts(edge) if len(beside) else ():
            x, y = shapely.get_coordinates(ring).T
            seen = np.dstack(to_local(x, y, longitude[beside, None], latitude[beside, None]))
            away_km = shapely.distance(shapely.linestrings(seen), shapely.Point(0, 0))
            # From the far side of the Earth the projection tears the ring apart.
            this_side = np.hypot(*seen.T).min(axis=0) < self.reach_km + KM_PER_DEGREE
            near[beside] |= this_side & (away_km <= self.reach_km)
        return np.asarray(near)
