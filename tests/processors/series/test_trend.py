import numpy as np
import pytest

from zencho.processors.series.trend import TREND_LAG_HOURS, robust_mean


def rates(values):
    return (values[TREND_LAG_HOURS:] - values[:-TREND_LAG_HOURS]) / TREND_LAG_HOURS


def test_a_straight_line_gives_its_slope_per_hour():
    assert robust_mean(rates(5 + 0.25 * np.arange(200.0))) == pytest.approx(0.25)


def test_steps_gaps_and_the_daily_cycle_leave_the_trend_alone():
    hour = np.arange(720.0)
    values = 0.25 * hour + 30 * np.sin(2 * np.pi * hour / 24) + 900 * (hour > 300)
    values[500:560] = np.nan
    assert robust_mean(rates(values)) == pytest.approx(0.25)


def test_one_sided_disturbances_bias_it_less_than_they_bias_the_median():
    random = np.random.default_rng(0)
    samples = random.normal(size=(700, 300))
    samples[:140] -= random.exponential(8, size=(140, 300))
    assert abs(robust_mean(samples).mean()) < 0.5 * abs(np.median(samples, axis=0).mean())


def test_it_follows_a_change_of_unit_sign_and_zero():
    samples = np.random.default_rng(1).gamma(2, size=(301, 4))
    assert robust_mean(7 - 3 * samples) == pytest.approx(7 - 3 * robust_mean(samples))


def test_each_column_is_judged_alone():
    samples = np.random.default_rng(2).normal(size=(100, 2, 3))
    samples[:60, 1, 2] = np.nan
    assert robust_mean(samples)[1, 2] == robust_mean(samples[60:, 1, 2])


@pytest.mark.parametrize("values", [np.full(100, np.nan), np.arange(24.0), np.empty(0)])
def test_without_a_difference_the_trend_is_unknown(values):
    assert np.isnan(robust_mean(rates(values)))
