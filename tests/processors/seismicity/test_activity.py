import numpy as np
import pytest
from pydantic import ValidationError

from support.seismicity import THERE, at, events, heartbeat, inputs_of, over, random_events
from zencho.processors.seismicity.activity import Activity

DAY = 24
SHORT = Activity(mc=1.0, background="10d")


def test_the_window_holds_its_end_but_not_its_start():
    inputs = inputs_of(heartbeat(0, 100), events([26, 26.001, 50, 50.001], [5, 2, 3, 6]))
    values = at(SHORT, inputs, 50)
    assert (values["count"], values["max_magnitude"]) == (2, 3)
    assert values["moment"] == pytest.approx(10**12.1 + 10**13.6)


def test_expected_is_the_rate_of_the_span_that_ends_where_the_window_starts():
    inputs = inputs_of(heartbeat(0, 400), events([36, 37, 100, 200, 276, 277, 290]))
    values = at(SHORT, inputs, 300)
    assert (values["count"], values["expected"], values["ratio"]) == pytest.approx((2, 0.4, 5))


def test_a_live_feed_without_events_gives_zero_against_half_an_event():
    values = at(SHORT, inputs_of(heartbeat(0, 400)), 300)
    assert (values["count"], values["moment"], values["ratio"]) == (0, 0, 0)
    assert values["max_magnitude"] == -np.inf
    assert values["expected"] == pytest.approx(0.05)
    assert -1 < values["z"] < 0


def test_each_field_is_known_once_its_own_span_lies_within_the_catalogue():
    inputs = inputs_of(heartbeat(0, 400), events([20]))
    first = {name: np.isnan(v).sum() for name, v in over(SHORT, inputs, 0, 400).items()}
    assert first == {
        **dict.fromkeys(["count", "max_magnitude", "moment"], DAY),
        **dict.fromkeys(["expected", "ratio", "z"], 11 * DAY),
    }
    assert "window reaches before" in SHORT.basis(inputs, "here", 23).note
    assert "10d background reaches before" in SHORT.basis(inputs, "here", 30).note


@pytest.mark.parametrize(
    ("mc", "magnitudes", "count"),
    [
        (2.3, [2.3, 2.2], 1),
        (3 * 0.1, [0.3], 1),
        (2.3, [2.25, 2.249], 1),
        (2.25, [2.2, 2.3], 1),
        (-3, [np.nan, -0.2], 1),
    ],
)
def test_magnitudes_are_rounded_to_the_bin_before_they_are_compared(mc, magnitudes, count):
    inputs = inputs_of(heartbeat(0, 50), events([40] * len(magnitudes), magnitudes))
    assert at(Activity(mc=mc), inputs, 48)["count"] == count


def test_only_earthquakes_count_unless_types_says_otherwise():
    kinds = ["earthquake", "quarry_blast", *["low_frequency_earthquake"] * 2]
    inputs = inputs_of(heartbeat(0, 50), events([40] * 4, type=kinds))
    assert at(SHORT, inputs, 48)["count"] == 1
    assert at(Activity(mc=1, types="low_frequency"), inputs, 48)["count"] == 2
    assert at(Activity(mc=1, types=["Earthquake", "quarry blast"]), inputs, 48)["count"] == 2


def test_the_moment_of_small_events_survives_a_great_earthquake_before_them():
    inputs = inputs_of(heartbeat(0, 100), events([10, 80, 81], [9.0, 1.0, 1.0]))
    assert at(SHORT, inputs, 90)["moment"] == pytest.approx(2 * 10**10.6, rel=1e-9)


def test_window_values_agree_with_a_plain_count():
    catalog = random_events(np.random.default_rng(1), 0, 500, per_day=15)
    values = over(Activity(mc=1.3, window="7h"), inputs_of(heartbeat(0, 500), catalog), 7, 500)
    for row, now in enumerate(range(7, 501)):
        age = now - catalog.time_us / 3.6e9
        inside = catalog.magnitude[(age >= 0) & (age < 7) & (catalog.magnitude > 1.25)]
        assert values["count"][row] == len(inside)
        assert values["max_magnitude"][row] == inside.max(initial=-np.inf)
        assert values["moment"][row] == pytest.approx(np.sum(10 ** (1.5 * inside + 9.1)))


@pytest.mark.parametrize("elsewhere", [0.1, 100])
def test_a_large_shock_shows_in_a_region_too_quiet_for_its_own_mc(elsewhere):
    others = random_events(np.random.default_rng(2), 0, 48, elsewhere, longitude=THERE)
    inputs = inputs_of(heartbeat(0, 48), others, events([40], 6.8))
    assert at(Activity(), inputs, 48)["max_magnitude"] == 6.8


def test_a_change_of_automatic_mc_is_no_change_of_rate():
    rng = np.random.default_rng(3)
    better = random_events(rng, 30 * DAY, 60 * DAY, per_day=300, mc=1.0)
    inputs = inputs_of(random_events(rng, 0, 30 * DAY, per_day=30, mc=2.0), better)
    automatic = Activity(background="10d")
    for day, mc in [(29, 2.2), (55, 1.2)]:
        fixed = Activity(mc=mc, background="10d")
        assert at(automatic, inputs, day * DAY) == at(fixed, inputs, day * DAY)
        assert f"M {mc} or more" in automatic.basis(inputs, "here", day * DAY).note


def daily_z(*parts, days):
    inputs = inputs_of(*parts, silent_after=["never"])
    return over(Activity(mc=1.0), inputs, 182 * DAY, days * DAY)["z"][::DAY]


@pytest.mark.slow
@pytest.mark.parametrize("per_day", [0.05, 1, 50])
def test_z_of_a_poisson_process_seldom_passes_three(per_day):
    z = daily_z(random_events(np.random.default_rng(4), 0, 5000 * DAY, per_day), days=5000)
    assert np.mean(abs(z[~np.isnan(z)]) > 3) < 0.006
    if per_day == 50:
        assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=0.06)


def test_z_allows_for_events_that_come_in_clusters():
    rng = np.random.default_rng(5)
    clusters = rng.uniform(0, 3000 * DAY, 3000 * 4)
    z = daily_z(events(clusters.repeat(rng.geometric(0.2, len(clusters)))), days=3000)
    assert np.nanstd(z) == pytest.approx(1, abs=0.15)


def test_z_is_negative_in_a_quiescence():
    usual = random_events(np.random.default_rng(6), 0, 199 * DAY, per_day=20)
    assert daily_z(usual, days=200)[-1] < -5


def test_a_past_swarm_neither_hides_the_next_nor_makes_calm_a_quiescence():
    rng = np.random.default_rng(7)
    z = daily_z(
        random_events(rng, 0, 250 * DAY, per_day=5),
        random_events(rng, 150 * DAY, 170 * DAY, per_day=500),
        random_events(rng, 249 * DAY, 250 * DAY, per_day=30),
        days=250,
    )
    assert abs(z[:-1].mean()) < 0.4
    assert z[-1] > 6


def test_the_basis_is_the_events_of_the_window():
    inputs = inputs_of(heartbeat(0, 400), events([100, 280, 290, 295], [2, 3, 0.5, 4]))
    basis = SHORT.basis(inputs, "here", 300)
    assert basis.events.magnitude.tolist() == [3, 4]
    assert basis.note == (
        "2 events at M 1.0 or more in the last 24h; 0.1 expected from the 10d before"
    )


def test_the_basis_says_when_z_is_against_far_fewer_events_than_are_expected():
    inputs = inputs_of(heartbeat(0, 400), events(np.linspace(101, 102, 300), np.full(300, 2.0)))
    assert SHORT.basis(inputs, "here", 300).note.endswith(
        "30 expected from the 10d before; z is against the 0.06 expected without its bursts"
    )


@pytest.mark.parametrize("mc", ["high", True, float("nan"), 25, None])
def test_an_mc_that_is_no_magnitude_is_refused_with_the_mend(mc):
    with pytest.raises(ValidationError, match=r"such as 1\.5, or auto"):
        Activity(mc=mc)
