import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from support.scoring import targets_at
from zencho.core.hours import Hours
from zencho.engine.authoring.scoring.score import gain_beyond, molchan_curve, score_alarm
from zencho.engine.results.gain import Gain
from zencho.engine.results.history import Steps


def steps(values):
    return Steps.of(Hours(0, len(values) - 1), ("a", "b"), values)


def alarm(hours, *spans):
    mask = np.zeros((hours, 2), dtype=bool)
    for column, first, last in spans:
        mask[first : last + 1, column] = True
    return steps(mask)


def test_a_case_worked_by_hand():
    mask = alarm(100, (0, 10, 19), (0, 50, 54), (1, 15, 24), (1, 90, 99))
    score = score_alarm(mask, targets_at(100, [(19, [0, 1]), (49, [0]), (70, [1])]))
    assert (score.hits, score.misses, score.false_alarms) == (1, 2, 2)
    assert score.alarm_fraction == pytest.approx(0.175)
    assert score.gain.value == pytest.approx(1 / (0.30 + 0.15 + 0.20))
    np.testing.assert_array_equal(score.lead_hours, [9.5, np.nan, np.nan])


def test_knowing_only_which_region_is_active_gains_nothing():
    score = score_alarm(alarm(100, (0, 0, 99)), targets_at(100, [(h, [0]) for h in range(50)]))
    assert (score.gain.value, score.gain.p_value, score.gain.significant) == (1, 1, False)


def test_an_alarm_that_never_sounds_has_no_gain():
    score = score_alarm(alarm(100), targets_at(100, [(5, [0])]))
    assert (score.gain.value, score.gain.interval, score.false_alarms) == (None, None, 0)


def test_a_mask_of_other_hours_is_refused():
    with pytest.raises(ValueError, match="same hours"):
        score_alarm(alarm(99), targets_at(100, [(5, [0])]))


@given(st.integers(0, 2**32 - 1), st.integers(0, 5))
def test_it_agrees_with_counting_hour_by_hour(seed, lasting):
    rng, hours = np.random.default_rng(seed), 40
    mask = rng.random((hours, 2)) < rng.random()
    choices = [0], [1], [0, 1]
    places = sorted((int(rng.integers(hours - 5)), choices[rng.integers(3)]) for _ in range(5))
    hits, expected, vindicated = 0, 0, set()
    for hour, columns in places:
        windows = [np.arange(first, first + lasting + 1) % hours for first in range(hours)]
        met = [mask[window][:, columns].any() for window in windows]
        hits, expected = hits + met[hour], expected + np.mean(met)
        vindicated |= set(itertools.product(windows[hour], columns))
    false = sum(
        on and not any((hour, column) in vindicated for hour in run)
        for column in (0, 1)
        for on, run in itertools.groupby(range(hours), mask[:, column].__getitem__)
    )
    score = score_alarm(steps(mask), targets_at(hours, places, lasting=lasting))
    assert (score.hits, score.false_alarms) == (hits, false)
    assert score.gain.expected == pytest.approx(expected)


def test_random_alarms_gain_one_and_are_seldom_significant():
    rng = np.random.default_rng(1)
    gains = []
    for _ in range(400):
        mask = (rng.random((100, 2)) < (0.3, 0.03)).repeat(10, axis=0)
        places = [(int(rng.integers(1000)), [int(rng.random() < 0.3)]) for _ in range(30)]
        gains.append(score_alarm(steps(mask), targets_at(1000, places)).gain)
    assert np.mean([gain.value for gain in gains]) == pytest.approx(1, abs=0.05)
    assert np.mean([gain.significant for gain in gains]) <= 0.025
    assert np.mean([gain.p_value < 0.05 for gain in gains]) <= 0.05
    assert np.mean([gain.interval[0] <= 1 <= gain.interval[1] for gain in gains]) >= 0.95


@pytest.mark.parametrize("hits", [0, 1, 7, 20])
def test_the_interval_and_p_are_those_of_scipys_exact_binomial_test(hits):
    gain = Gain((np.arange(20) < hits) * 1.0, np.full(20, 0.1))
    rate = stats.binomtest(hits, 20).proportion_ci(method="exact")
    assert gain.interval == pytest.approx((rate.low / 0.1, rate.high / 0.1))
    assert gain.p_value == pytest.approx(stats.binomtest(hits, 20, 0.1, "greater").pvalue)


def test_p_of_unequal_chances_is_the_sum_over_every_outcome():
    chance = np.array([0.5, 0.1, 0.02, 0.0, 0.3])
    outcomes = np.array(list(itertools.product((0, 1), repeat=5)))
    likelihood = np.where(outcomes, chance, 1 - chance).prod(axis=1)
    gain = Gain(np.array([1.0, 0, 1, 0, 0]), chance)
    assert gain.p_value == pytest.approx(likelihood[outcomes.sum(axis=1) >= 2].sum())


def test_the_molchan_area_is_mann_and_whitneys_statistic():
    rng = np.random.default_rng(2)
    values, hours = rng.poisson(1.5, (500, 2)).astype(float), rng.choice(500, 25, replace=False)
    values[hours, 0] += rng.integers(2, size=25)
    curve = molchan_curve(steps(values), targets_at(500, [(hour, [0]) for hour in hours]))
    u = stats.mannwhitneyu(values[hours, 0], values[:, 0]).statistic
    assert curve.area == pytest.approx(u / (25 * 500))
    assert (curve.alarm_share[[0, -1]].tolist(), curve.miss_rate[[0, -1]].tolist()) == (
        [0, 1],
        [1, 0],
    )


def test_the_molchan_area_of_a_contrary_alarm_is_below_one_half():
    curve = molchan_curve(alarm(100, (0, 0, 79)), targets_at(100, [(90, [0]), (95, [0])]))
    assert curve.area == pytest.approx(0.1)


def test_only_what_the_baseline_does_not_know_gains_beyond_it():
    baseline, targets = alarm(100, (0, 0, 19)), targets_at(100, [(2, [0]), (3, [0]), (60, [0])])
    assert gain_beyond(baseline, baseline, targets).value == 1
    assert gain_beyond(alarm(100, (0, 0, 4)), baseline, targets).value == pytest.approx(4)
