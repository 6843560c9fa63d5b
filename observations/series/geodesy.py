"""The little geodesy that daily positions need, on the GRS80 ellipsoid.

These closed forms spare every run the import of pyproj.
"""

import numpy as np

from zencho.core.arrays import FloatArray

SEMI_MAJOR_M = 6_378_137.0
FLATTENING = 1 / 298.257222101
_ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)


def earth_centred(latitude: float, longitude: float, height_m: float) -> FloatArray:
    """Converts degrees and ellipsoidal height to earth-centred X, Y and Z in metres."""
    up = local_axes(latitude, longitude)[2]
    radius = SEMI_MAJOR_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * up[2] ** 2)
    position: FloatArray = up * (radius * np.array([1, 1, 1 - _ECCENTRICITY_SQUARED]) + height_m)
    return position


def local_axes(latitude: float, longitude: float) -> FloatArray:
    """The unit vectors east, north and up, as rows, in earth-centred coordinates."""
    sin_lat, sin_lon = np.sin(np.radians([latitude, longitude]))
    cos_lat, cos_lon = np.cos(np.radians([latitude, longitude]))
    east = -sin_lon, cos_lon, 0
    north = -sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat
    up = cos_lat * cos_lon, cos_lat * sin_lon, sin_lat
    return np.array([east, north, up])


def from_arcs(meridian: float, east_m: float, north_m: float) -> tuple[float, float]:
    """The latitude and longitude that lie `north_m` from the equator and `east_m` from a meridian.

    The series in the third flattening n stops at n², which is good to a decimetre.
    """
    n = FLATTENING / (2 - FLATTENING)
    rectifying = north_m / (SEMI_MAJOR_M / (1 + n) * (1 + n**2 / 4))
    series = 3 / 2 * n * np.sin(2 * rectifying) + 21 / 16 * n**2 * np.sin(4 * rectifying)
    latitude = float(np.degrees(rectifying + series))
    return latitude, float(meridian + np.degrees(east_m / earth_centred(latitude, 0, 0)[0]))
