"""Points laid out so that many regions can each find their own quickly."""

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import IntArray
from zencho.regions.shapes.lattice import DEGREE, KM, TURN, snap
from zencho.regions.shapes.layer import Layer
from zencho.regions.shapes.polyhedron import Polyhedron

_POLE = 90 * DEGREE


class Hypocentres:
    """Lattice points in order of latitude. One of unknown depth is put at sea level."""

    def __init__(self, longitude: ArrayLike, latitude: ArrayLike, depth_km: ArrayLike) -> None:
        east, north, down = np.broadcast_arrays(
            *(np.asarray(values, dtype=float) for values in (longitude, latitude, depth_km))
        )
        self.shape = east.shape
        east, north, down = east.ravel(), north.ravel(), down.ravel()
        rows = np.flatnonzero((np.abs(east) <= 720) & (np.abs(north) <= 90))
        # Nothing lies north of the pole to take a point that is on it.
        y = np.minimum(snap(north[rows], DEGREE), _POLE - 1)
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
