"""Distances and flat local coordinates on a spherical Earth.

Angles are in degrees, and every function broadcasts its arguments. The sphere differs from WGS84
by at most 0.6 % in distance and 0.2° in azimuth.
"""

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray

EARTH_RADIUS_KM = 6371.0088
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def wrap_longitude(longitude: ArrayLike, west: float = -180.0) -> FloatArray:
    """The same meridians, numbered from `west` up to `west` + 360."""
    degrees = np.asarray(longitude, dtype=float)
    # Whole turns are subtracted so that a longitude already in range keeps every digit.
    return np.asarray(degrees - 360 * np.floor((degrees - west) / 360))


def western_end(longitude: ArrayLike) -> float:
    """Where the shortest arc that holds all these longitudes begins, from -180 up to 180."""
    meridians = np.sort(wrap_longitude(longitude), axis=None)
    gaps = np.diff(meridians, prepend=meridians[-1] - 360)
    return float(meridians[gaps.argmax()])


def distance_km(
    longitude: ArrayLike, latitude: ArrayLike, to_longitude: ArrayLike, to_latitude: ArrayLike
) -> FloatArray:
    """The distance between two points along the great circle."""
    east, north, up = _direction(longitude, latitude, to_longitude, to_latitude)
    return np.asarray(EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up))


def to_local(
    longitude: ArrayLike,
    latitude: ArrayLike,
    origin_longitude: ArrayLike,
    origin_latitude: ArrayLike,
) -> tuple[FloatArray, FloatArray]:
    """Kilometres east and north of the origin, true in distance and azimuth from it.

    This is the azimuthal equidistant projection.
    """
    east, north, up = _direction(origin_longitude, origin_latitude, longitude, latitude)
    sine = np.hypot(east, north)
    scale = EARTH_RADIUS_KM * np.arctan2(sine, up) / np.where(sine > 0, sine, 1)
    return east * scale, north * scale


def from_local(
    east_km: ArrayLike, north_km: ArrayLike, origin_longitude: ArrayLike, origin_latitude: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """The inverse of `to_local`: longitude, within 180° of the origin's, and latitude."""
    arc = np.hypot(east_km, north_km) / EARTH_RADIUS_KM
    scale = np.sinc(arc / np.pi) / EARTH_RADIUS_KM
    east, north, up = scale * np.asarray(east_km), scale * np.asarray(north_km), np.cos(arc)
    origin = np.radians(origin_latitude)
    outward = up * np.cos(origin) - north * np.sin(origin)
    polar = up * np.sin(origin) + north * np.cos(origin)
    return (
        np.add(origin_longitude, np.degrees(np.arctan2(east, outward))),
        np.degrees(np.arctan2(polar, np.hypot(east, outward))),
    )


def _direction(
    longitude: ArrayLike, latitude: ArrayLike, to_longitude: ArrayLike, to_latitude: ArrayLike
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The unit vector from the Earth's centre to the second point, in the first point's frame."""
    here, there = np.radians(latitude), np.radians(to_latitude)
    turn = np.radians(np.subtract(to_longitude, longitude))
    outward, polar = np.cos(there) * np.cos(turn), np.sin(there)
    return (
        np.cos(there) * np.sin(turn),
        np.cos(here) * polar - np.sin(here) * outward,
        np.sin(here) * polar + np.cos(here) * outward,
    )
