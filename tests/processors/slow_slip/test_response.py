from dataclasses import replace

import numpy as np
import pyproj
import pytest

from support.dislocations import recorded
from zencho.core.errors import ZenchoError
from zencho.observations.channels import Channel
from zencho.processors.slow_slip.faults import Faults, magnitude, moment_of
from zencho.processors.slow_slip.response import Response

PLANE = {"latitude": 48.0, "depth_km": 25.0, "strike": 230.0, "dip": 17.0, "rake": 110.0}


def fault(longitude=137.0, **changes):
    slip_m = moment_of(6) / 1.6e19
    shape = {**PLANE, "length_km": 20, "width_km": 20, "slip_m": slip_m, **changes}
    return Faults.of(longitude=longitude, **shape)


@pytest.mark.parametrize("longitude", [137.0, 179.9])
@pytest.mark.parametrize(
    "kind", ["strain", "areal_strain", "volume_strain", "tilt", "displacement"]
)
def test_every_kind_records_what_cutde_says_in_its_own_unit(kind, longitude):
    random = np.random.default_rng(0)
    channels = [
        Channel(
            f"c{n}",
            f"s{n}",
            kind,
            latitude=48 + random.uniform(-1, 1),
            longitude=(longitude + random.uniform(-1.5, 1.5) + 180) % 360 - 180,
            depth_m=random.choice([0, 600]),
            azimuth=random.uniform(0, 360),
            dip=0 if kind == "tilt" else random.choice([0, 30, -90]),
        )
        for n in range(30)
    ]
    expected = recorded(channels, longitude=longitude, **PLANE, size_km=20, mw=6)
    changes = Response(channels)(fault(longitude))[0]
    assert changes == pytest.approx(expected, rel=2e-3, abs=1e-4 * np.abs(expected).max())


def test_a_baseline_changes_as_the_geodesic_between_its_displaced_ends():
    earth = pyproj.Geod(ellps="WGS84")
    near = Channel("A-B", "A", "distance", 48.1, 136.9, to_station="B")
    far = Channel("B.e", "B", "displacement", 47.9, 137.2, azimuth=90)
    ends = []
    for end in (near, far):
        parts = [replace(end, kind="displacement", azimuth=azimuth) for azimuth in (90, 0)]
        east, north = recorded(parts, longitude=137, **PLANE, size_km=20, mw=6) / 1000
        heading = np.degrees(np.arctan2(east, north))
        ends += earth.fwd(end.longitude, end.latitude, heading, np.hypot(east, north))[:2]
    expected = 1000 * (earth.inv(*ends)[2] - earth.inv(136.9, 48.1, 137.2, 47.9)[2])
    assert Response([near], [far])(fault())[0, 0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("channel", "remedy"),
    [
        (Channel("A.x", "A", "tilt", 48, 137), "no azimuth"),
        (Channel("A-B", "A", "distance", 48, 137, to_station="B"), "Give that station a row"),
        (Channel("A.rn", "A", "radon", 48, 137), "records radon"),
    ],
)
def test_a_channel_that_cannot_be_modelled_is_named(channel, remedy):
    with pytest.raises(ZenchoError, match=f"{channel.id}.*{remedy}"):
        Response([channel])


def test_a_metre_on_a_20_km_square_is_mw_6_7():
    assert magnitude(fault(slip_m=1).moment()) == pytest.approx(6.736, abs=1e-3)
    assert np.isnan(magnitude([0, -1])).all()


def test_a_fault_too_wide_for_its_depth_stops_at_the_ground():
    assert fault(depth_km=2, dip=30).width_km == pytest.approx(8)


def test_an_outline_starts_with_the_top_edge():
    top, bottom = fault(strike=0).outlines()[0].reshape(2, 2, 2)
    assert top[:, 0].max() < 137 < bottom[:, 0].min()
