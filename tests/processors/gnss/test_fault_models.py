from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.gnss import SOURCE, THRUST, displacements_m, mw_of, network, offsets_of
from zencho.processors.gnss.estimate import estimate_fault
from zencho.processors.gnss.from_series import relative_to
from zencho.processors.gnss.misfit import Misfit
from zencho.processors.gnss.source import Mechanism, Shock
from zencho.processors.slow_slip.faults import Faults

pytestmark = pytest.mark.slow


@given(
    st.floats(0, 360),
    st.floats(1, 179) | st.just(90.0),
    st.floats(-180, 180),
    st.floats(0.01, 20),
)
def test_the_surface_kernel_agrees_with_the_full_solution(strike, dip, rake, top):
    offsets = offsets_of(None, network(12, 150))
    point = np.array([[0, 0, top, np.log(60), np.log(20), strike, dip, rake, np.log(2)]])
    fault = Faults.of(
        longitude=SOURCE.longitude,
        latitude=SOURCE.latitude,
        depth_km=top + 10 * np.sin(np.radians(dip)),
        length_km=60,
        width_km=20,
        slip_m=2,
        **Mechanism(strike, dip, rake).normalised()._asdict(),
    )
    full = displacements_m(fault, offsets.longitude, offsets.latitude)
    ours = Misfit.of(offsets, SOURCE).predicted_m(point)[0]
    # One is on the sphere, and the other on the ellipsoid.
    assert np.abs(ours - full).max() < 0.02 * np.abs(full).max()


@given(st.floats(0, 360), st.floats(5, 85), st.floats(5, 175), st.sampled_from([-1, 1]))
def test_the_other_plane_is_obspys(strike, dip, rake, sign):
    beachball = pytest.importorskip("obspy.imaging.beachball")
    ours = Mechanism(strike, dip, sign * rake).other_plane()
    apart = np.subtract(ours, beachball.aux_plane(strike, dip, sign * rake))
    assert np.abs((apart + 180) % 360 - 180).max() < 1e-3


def test_the_usual_mechanism_depends_on_depth_and_is_unknown_abroad():
    assert Shock(38.3, 142.4, 25, 8).usual_mechanism().dip < 25
    assert Shock(38.8, 141.7, 75, 7).usual_mechanism().dip > 45
    assert Shock(35.7, -117.6, 8, 7).usual_mechanism() is None


def test_five_models_recover_a_known_fault_within_their_errors():
    source = replace(SOURCE, mechanism=Mechanism(205, 35, 90))
    estimate = estimate_fault(offsets_of(), source, Mechanism(15, 45, 90))
    search, _, usual, given, auxiliary = estimate.models
    for model in (search, usual, given):
        for key in ("latitude", "longitude", "depth_km", "strike", "dip", "rake", "slip_m"):
            assert abs(getattr(model, key) - getattr(THRUST, key)[0]) < 4 * model.errors[key], key
        assert model.mw == pytest.approx(mw_of(THRUST), abs=0.02)
        assert model.errors["strike"] < 2
    assert auxiliary.residual_reduction < given.residual_reduction
    assert estimate.preferred in (search, usual, given)
    assert (estimate.rejected, estimate.searched) == ((), None)


def test_the_result_depends_on_neither_the_run_nor_the_order_of_rows():
    offsets = offsets_of(places=network(15))
    first, other = (estimate_fault(rows, SOURCE).models[0] for rows in (offsets, offsets[::-1]))
    assert (first.mw, first.strike, first.errors) == (other.mw, other.strike, other.errors)


def test_a_magnitude_far_too_low_widens_the_search():
    estimate = estimate_fault(offsets_of(places=network(20)), replace(SOURCE, magnitude=5.5))
    assert estimate.preferred.mw == pytest.approx(mw_of(THRUST), abs=0.05)
    assert estimate.searched[1] >= 6.5


def test_false_offsets_are_rejected_and_a_larger_true_one_beside_the_fault_is_kept():
    longitude, latitude = network()
    longitude[0], latitude[0] = 140.97, 39.03
    offsets = offsets_of(places=(longitude, latitude))
    offsets.offset_m[0] *= 1.8  # An asperity.
    far = np.argsort(np.linalg.norm(offsets.offset_m, axis=1))[:2]
    offsets.offset_m[far] += [[0.5, -0.6, 0.9], [0.15, 0, 0]]
    assert np.linalg.norm(offsets.offset_m, axis=1).argmax() == 0
    estimate = estimate_fault(offsets, SOURCE)
    assert {rejection.station for rejection in estimate.rejected} == set(offsets.station[far])


def test_offsets_from_a_fixed_station_that_itself_moved_give_the_same_fault():
    offsets = offsets_of()
    fixed = np.argsort(np.linalg.norm(offsets.offset_m, axis=1))[-6]
    assert np.linalg.norm(offsets.offset_m[fixed]) > 0.1
    relative = replace(offsets, offset_m=offsets.offset_m - offsets.offset_m[fixed])
    best = estimate_fault(relative_to(relative, offsets.station[fixed]), SOURCE).preferred
    assert best.mw == pytest.approx(mw_of(THRUST), abs=0.03)
    assert best.residual_reduction > 0.99


def test_a_network_across_the_date_line_is_like_any_other():
    source = replace(SOURCE, longitude=179.99)
    fault = replace(THRUST, longitude=np.array([-179.98]))
    longitude, latitude = network(20, around=source)
    offsets = offsets_of(fault, ((longitude + 180) % 360 - 180, latitude))
    assert estimate_fault(offsets, source).preferred.longitude == pytest.approx(-179.98, abs=0.02)


@pytest.mark.parametrize("trouble", ["none", "understated noise", "common shift", "two stations"])
def test_what_is_no_fault_gives_no_model(trouble):
    offsets = offsets_of(None, network(25))
    if trouble == "understated noise":
        offsets.offset_m[:] *= 6
    if trouble == "common shift":
        offsets.offset_m[:] += [0.05, 0.02, 0]
    if trouble == "two stations":
        offsets.offset_m[:2] += 0.5
    estimate = estimate_fault(offsets, SOURCE)
    assert estimate.is_known
    assert not estimate.models


def test_too_few_stations_are_unknown_and_not_quiet():
    assert not estimate_fault(offsets_of(None)[:2], SOURCE).is_known
