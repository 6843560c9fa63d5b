import numpy as np
import pytest

from support.dislocations import recorded
from support.slow_slip import FIRST, Slip, inputs_of, network, noise, run, stack
from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours
from zencho.processors.slow_slip import inversion
from zencho.processors.slow_slip.inversion import Observed, invert
from zencho.processors.slow_slip.limits import detection_limits
from zencho.processors.slow_slip.slip import find_source
from zencho.regions.coordinates import distance_km

pytestmark = pytest.mark.slow

CHANNELS = network()
SHORT = {"lag": "24h", "noise": ["240h", "24h"]}
SPAN = Hours(FIRST + 270, FIRST + 320)


@pytest.fixture(autouse=True)
def _leave_out_one_station(monkeypatch):
    monkeypatch.setattr(inversion, "STATIONS_LEFT_OUT", 1)


def test_a_fault_off_the_cells_and_off_the_plate_is_recovered():
    true = {
        "longitude": 137.5,
        "latitude": 34.9,
        "depth_km": 26,
        "strike": 235,
        "dip": 20,
        "rake": 105,
    }
    change = recorded(CHANNELS, **true, size_km=35, mw=6.1)
    scatter = np.array([0.003 if channel.kind == "tilt" else 1.0 for channel in CHANNELS])
    squares = stack().squares(inputs_of(CHANNELS, noise(CHANNELS, 1)), 15)
    inversion = invert(Observed(CHANNELS, change, np.diag(scatter**2)), squares, CHANNELS, 40)
    fault = inversion.best.fault
    assert inversion.square_fits.max() < 0.95 < 0.995 < inversion.best.fit
    assert inversion.best.mw == pytest.approx(6.1, abs=0.03)
    assert distance_km(137.5, 34.9, fault.longitude, fault.latitude) < 2
    assert (fault.length_km[0], fault.width_km[0]) == pytest.approx((35, 35), abs=5)
    assert inversion.shifts[0].distance_km < 3


def test_the_source_is_found_through_drift_a_gap_and_a_jump():
    values = Slip(137.5, 34.9, 5.9).added_to(noise(CHANNELS, 330, 1), CHANNELS, 275, 315)
    values[280:, 2] += 3000
    values[300:, 7] = np.nan
    source = find_source(stack(**SHORT), inputs_of(CHANNELS, values), SPAN)
    best = source.inversion.best
    assert source.is_clear
    assert source.left_out == ("S1.0", "S3.1")
    assert best.mw == pytest.approx(5.9, abs=0.12)
    assert distance_km(137.5, 34.9, best.fault.longitude, best.fault.latitude) < 8


def test_noise_alone_gives_no_clear_source():
    assert not find_source(stack(**SHORT), inputs_of(CHANNELS, noise(CHANNELS, 330)), SPAN).is_clear


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [(30, 60, "too little data"), (190, 260, "only 0 of 40"), (150, 150, "two different hours")],
)
def test_a_span_that_cannot_be_inverted_says_why(first, last, message):
    inputs = inputs_of(CHANNELS, noise(CHANNELS, 200))
    with pytest.raises(ZenchoError, match=message):
        find_source(stack(**SHORT), inputs, Hours(FIRST + first, FIRST + last))


@pytest.mark.parametrize("weights", ["covariance", "equal"])
def test_a_stations_cost_is_what_its_falling_silent_does_to_the_limit(weights):
    values, processor = noise(CHANNELS, 200), stack(**SHORT, weights=weights, size_km=[20, 40])
    limits = detection_limits(processor, inputs_of(CHANNELS, values), FIRST + 199)
    before = run(processor, inputs_of(CHANNELS, values), 199, 199)["limit_mw"][0]
    costliest = limits.stations[0]
    values[199, [channel.station == costliest.name for channel in CHANNELS]] = np.nan
    after = run(processor, inputs_of(CHANNELS, values), 199, 199)["limit_mw"][0]
    assert limits.limit_mw == pytest.approx(before)
    assert costliest.cost == pytest.approx(np.maximum(after - before, 0))
    assert costliest.cost.max() > 0.2
