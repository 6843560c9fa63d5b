import numpy as np
import pyproj
import pytest

from zencho.regions.coordinates import EARTH_RADIUS_KM, distance_km, from_local, to_local

ORIGINS = [(138, 35), (179.9, -37), (-150, 85), (0, 0)]


def around(longitude, latitude):
    heading, metres = np.random.default_rng(0).uniform([0, 1], [360, 3e6], (500, 2)).T
    x, y, _ = pyproj.Geod(ellps="WGS84").fwd([longitude] * 500, [latitude] * 500, heading, metres)
    return np.array(x), np.array(y), heading, metres / 1000


@pytest.mark.parametrize("origin", ORIGINS)
def test_distance_and_azimuth_are_close_to_those_on_wgs84(origin):
    x, y, heading, km = around(*origin)
    assert distance_km(*origin, x, y) == pytest.approx(km, rel=0.006)
    azimuth = np.degrees(np.arctan2(*to_local(x, y, *origin)))
    assert np.abs((azimuth - heading + 180) % 360 - 180).max() < 0.2


@pytest.mark.parametrize("origin", ORIGINS)
def test_local_coordinates_are_the_azimuthal_equidistant_projection_and_invert(origin):
    x, y, *_ = around(*origin)
    projection = pyproj.Proj(proj="aeqd", lon_0=origin[0], lat_0=origin[1], R=EARTH_RADIUS_KM)
    local = to_local(x, y, *origin)
    np.testing.assert_allclose(local, projection(x, y), atol=1e-4)
    assert distance_km(*from_local(*local, *origin), x, y).max() < 1e-8


def test_the_origin_is_at_zero():
    assert to_local(138, 35, 138, 35) == (0, 0)
    assert from_local(0, 0, 138, 35) == pytest.approx((138, 35))


def test_a_degree_across_the_date_line_is_short():
    assert distance_km(179.5, -37, -179.5, -37) == pytest.approx(88.8, abs=0.05)
