import numpy as np
import pytest

from support.seismicity import at, inputs_of, over
from zencho.core.hours import DAY_US
from zencho.processors.seismicity.activity import Activity
from zencho.processors.seismicity.aftershocks import Aftershocks
from zencho.processors.seismicity.b_value import BValue
from zencho.processors.seismicity.frequency_ratio import FrequencyRatio
from zencho.processors.seismicity.nu_value import NuValue
from zencho.simulation.etas import Box, Etas, plant_b_drop, plant_main_shock, plant_swarm, simulate

AREA, HERE = Box(135, 137, 35, 36), Box(135, 136, 35, 36)
DAY = 24


def days(first, last):
    return first * DAY_US, last * DAY_US


@pytest.fixture(scope="module")
def ordinary():
    return simulate(AREA, days(0, 300), per_day=30, seed=1)


def test_the_seed_decides_the_catalogue(ordinary):
    again, other = (simulate(AREA, days(0, 300), per_day=30, seed=seed) for seed in (1, 2))
    for name, column in vars(ordinary).items():
        np.testing.assert_array_equal(vars(again)[name], column)
    assert other.time_us[0] != ordinary.time_us[0]


def test_events_are_in_order_and_within_the_span_and_a_box_across_180_degrees():
    catalog = simulate(Box(179, 181, -20, -19, 100, 200), days(10, 20), per_day=100, seed=1)
    assert (np.diff(catalog.time_us) >= 0).all()
    assert 10 * DAY_US <= catalog.time_us[0] < catalog.time_us[-1] <= 20 * DAY_US
    assert ((abs(catalog.longitude) >= 179) & (abs(catalog.longitude) <= 180)).all()
    assert 0.2 < np.mean(catalog.longitude < 0) < 0.8
    assert 100 <= catalog.depth_km.min() < catalog.depth_km.max() < 200


def test_the_number_of_events_is_the_background_over_one_minus_the_branching():
    model = Etas(branching=0.5, alpha=0.3, p=3)
    catalog = simulate(Box(130, 140, 30, 40, 0, 500), days(0, 1000), 20, seed=1, model=model)
    assert len(catalog) == pytest.approx(40_000, rel=0.03)


def test_events_cluster_in_space_and_in_time(ordinary):
    cells, _, _ = np.histogram2d(ordinary.longitude, ordinary.latitude, bins=20)
    assert cells.var() > 10 * cells.mean()
    poisson = simulate(AREA, days(0, 300), per_day=30, seed=1, model=Etas(branching=0))
    clustered, random = (
        at(NuValue(mc=1, intervals=3000), inputs_of(c), 300 * DAY) for c in (ordinary, poisson)
    )
    assert clustered["p"] < 0.01 < random["p"]


@pytest.mark.parametrize("b", [0.8, 1.2])
@pytest.mark.parametrize("method", ["classic", "positive"])
def test_b_is_recovered(b, method):
    inputs = inputs_of(simulate(HERE, days(0, 100), per_day=100, seed=3, model=Etas(b=b)))
    found = at(BValue(events=4000, method=method), inputs, 100 * DAY)
    assert abs(found["value"] - b) < 3 * found["error"] < 0.1


def test_a_planted_swarm_is_found_in_its_own_box(ordinary):
    inputs = inputs_of(plant_swarm(ordinary, HERE, days(250, 253), per_day=200, seed=2))
    added = at(Activity(mc=1), inputs, 252 * DAY)["count"]
    added -= at(Activity(mc=1), inputs_of(ordinary), 252 * DAY)["count"]
    assert added == pytest.approx(200, abs=45)
    assert at(Activity(), inputs, 251 * DAY)["z"] > 5
    assert over(Aftershocks(), inputs, 250 * DAY, 253 * DAY)["excess"].max() > 3
    assert at(Activity(), inputs, 251 * DAY, "there")["z"] < 3


def test_a_planted_main_shock_is_activity_but_no_excess(ordinary):
    inputs = inputs_of(plant_main_shock(ordinary, HERE, days(250, 300), 6.5, seed=2))
    found = at(Activity(), inputs, 250 * DAY + 12)
    assert found["max_magnitude"] == 6.5
    assert found["z"] > 10
    assert over(Aftershocks(), inputs, 250 * DAY, 300 * DAY)["excess"].max() < 3


def test_a_planted_b_drop_is_found_in_its_own_box(ordinary):
    planted = plant_b_drop(ordinary, HERE, days(250, 300), 0.6, seed=2)
    np.testing.assert_array_equal(planted.time_us, ordinary.time_us)
    inputs, processor = inputs_of(planted), BValue(mc=1, events=400)
    found = at(processor, inputs, 280 * DAY)
    assert found["value"] == pytest.approx(0.6, abs=3 * found["error"])
    assert found["change"] < -25
    assert found["p"] < 1e-6
    assert at(FrequencyRatio(mc=1, events=400), inputs, 280 * DAY)["p"] < 1e-6
    assert at(processor, inputs, 280 * DAY, "there")["p"] > 0.01


@pytest.mark.parametrize("law", [{"branching": 1}, {"p": 1}, {"b": 0}, {"min_magnitude": 6}])
def test_laws_that_cannot_be_simulated_are_refused(law):
    with pytest.raises(ValueError, match=next(iter(law))):
        Etas(**law)
