"""The top of a subducting plate, as a depth under each point of the map."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray, IntArray
from zencho.regions.coordinates import KM_PER_DEGREE, western_end, wrap_longitude

_SLOPE_STEP_KM = 2.5


@dataclass(frozen=True, eq=False)
class Surface:
    """A plate's top. Nothing is extrapolated: every answer is NaN where it is not known."""

    bounds: tuple[float, float, float, float]
    """West, south, east, north. Across the date line, east is past 180."""
    interpolate: Callable[[FloatArray, FloatArray], FloatArray]
    """The depth in km, for longitudes numbered as in `bounds`."""
    nodes: tuple[FloatArray, ...] = ()
    """The longitudes, latitudes and depths in km from which `surface_of` makes it again."""

    def depth_km(self, longitude: ArrayLike, latitude: ArrayLike) -> FloatArray:
        west, _, east, _ = self.bounds
        x = wrap_longitude(longitude, (west + east) / 2 - 180)
        return self.interpolate(*np.broadcast_arrays(x, np.asarray(latitude, dtype=float)))

    def strike(self, longitude: ArrayLike, latitude: ArrayLike) -> FloatArray:
        """Degrees clockwise from north, with the surface dipping to the right (Aki-Richards)."""
        east, north = self.slope(longitude, latitude)
        return np.asarray((np.degrees(np.arctan2(east, north)) - 90) % 360)

    def dip(self, longitude: ArrayLike, latitude: ArrayLike) -> FloatArray:
        """Degrees down from the horizontal."""
        return np.asarray(np.degrees(np.arctan(np.hypot(*self.slope(longitude, latitude)))))

    def slope(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Km of depth gained per km east and per km north: over 5 km, or half that at an edge."""
        x, y = np.asarray(longitude, dtype=float), np.asarray(latitude, dtype=float)
        here = self.depth_km(x, y)

        def along(dx: FloatArray | float, dy: float) -> FloatArray:
            ahead = self.depth_km(x + dx, y + dy) - here
            behind = here - self.depth_km(x - dx, y - dy)
            both = np.where(np.isnan(ahead), behind, ahead) + np.where(
                np.isnan(behind), ahead, behind
            )
            return np.asarray(both / (2 * _SLOPE_STEP_KM))

        step = _SLOPE_STEP_KM / KM_PER_DEGREE
        return along(step / np.cos(np.radians(y)), 0), along(0, step)


def gridded_surface(longitude: FloatArray, latitude: FloatArray, depth_km: FloatArray) -> Surface:
    """Interpolates bilinearly in depths of rising latitude × longitude, NaN off the plate."""
    longitude = longitude + (wrap_longitude(longitude[0]) - longitude[0]).round()

    def interpolate(x: FloatArray, y: FloatArray) -> FloatArray:
        (column, east), (row, north) = _between(longitude, x), _between(latitude, y)
        total = np.zeros(x.shape)
        for i, j in np.ndindex(2, 2):
            weight = (north if i else 1 - north) * (east if j else 1 - east)
            # A node that has no say must not spread its NaN to the edge of the plate.
            total += np.where(weight == 0, 0, weight * depth_km[row + i, column + j])
        return total

    rows, columns = np.nonzero(np.isfinite(depth_km))
    x, y = longitude[columns], latitude[rows]
    return Surface(_bounds(x, y), interpolate, (longitude, latitude, depth_km))


def surface_through(longitude: FloatArray, latitude: FloatArray, depth_km: FloatArray) -> Surface:
    """Fits a surface to points: a grid if they lie on one, else flat triangles over their hull.

    Raises ValueError if they cover no area.
    """
    x, y = wrap_longitude(longitude, western_end(longitude)).round(6), latitude.round(6)
    (meridians, column), (parallels, row) = (np.unique(v, return_inverse=True) for v in (x, y))
    known = np.isfinite(depth_km)
    points = np.c_[x, y][known]
    if len(points) < 3 or np.linalg.matrix_rank(points - points[0], 1e-6) < 2:
        raise ValueError("a surface needs at least three points that are not in line.")
    if len(meridians) * len(parallels) <= 20 * len(x):
        nodes = np.full((len(parallels), len(meridians)), np.nan)
        nodes[row, column] = depth_km
        filled = np.isfinite(nodes)
        meshes = filled[1:, 1:] & filled[1:, :-1] & filled[:-1, 1:] & filled[:-1, :-1]
        if filled.all() or meshes.sum() >= 0.7 * known.sum() or (meshes.any() and not known.all()):
            return gridded_surface(meridians, parallels, nodes)
    return _triangulated_surface(x[known], y[known], depth_km[known])


def surface_of(longitude: FloatArray, latitude: FloatArray, depth_km: FloatArray) -> Surface:
    """Makes a surface again from its `nodes`."""
    make = gridded_surface if depth_km.ndim == 2 else _triangulated_surface
    return make(longitude, latitude, depth_km)


def _triangulated_surface(x: FloatArray, y: FloatArray, depth_km: FloatArray) -> Surface:
    from scipy.interpolate import LinearNDInterpolator

    squeeze = np.cos(np.radians(y.mean()))
    linear = LinearNDInterpolator(np.c_[(x - x[0]) * squeeze, y - y[0]], depth_km)
    return Surface(
        _bounds(x, y),
        lambda east, north: np.asarray(linear((east - x[0]) * squeeze, north - y[0])),
        (x, y, depth_km),
    )


def _bounds(x: FloatArray, y: FloatArray) -> tuple[float, float, float, float]:
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def _between(axis: FloatArray, values: FloatArray) -> tuple[IntArray, FloatArray]:
    """The node before each value, and the share of the way to the next: NaN off the axis."""
    node = np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2)
    share = ((values - axis[node]) / (axis[node + 1] - axis[node])).round(9)
    return node, np.where((share >= 0) & (share <= 1), share, np.nan)
