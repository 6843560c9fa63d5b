import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from zencho.core.hours import Hours
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import STANDING_HOURS, Series, standing

nan = np.nan


def sampled_at(hours, length):
    values = np.full(length, nan)
    values[hours] = hours
    return Series.from_hourly(["A"], Hours(0, length - 1), values)


def test_hours_and_channels_outside_the_data_are_unknown():
    series = Series.from_hourly(["A"], Hours(10, 13), [nan, 1, 2, nan])
    assert_array_equal(
        series.hourly(["B", "A"], Hours(9, 12)).value.T, [[nan] * 4, [nan, nan, 1, 2]]
    )
    assert (series.span, series.first_hour("A"), series.first_hour("B")) == (
        Hours(11, 12),
        11,
        None,
    )
    assert Series().span is None


def test_an_outage_does_not_make_an_hourly_channel_slow():
    hourly = sampled_at([0, 1, 2, 3, 50, 51], 60).hourly(["A"], Hours(0, 59))
    assert (hourly.step_hours == 1).all()
    assert_array_equal(standing(hourly.value, hourly), hourly.value)


def test_a_daily_value_stands_for_a_day_and_a_half():
    hourly = sampled_at([0, 24, 48, 120], 130).hourly(["A"], Hours(0, 129))
    stood = standing(hourly.value, hourly)[:, 0]
    assert_array_equal(stood[24:], [24] * 24 + [48] * 36 + [nan] * 36 + [120] * 10)
    assert_array_equal(hourly.step_hours[[23, 24, 129], 0], [1, 24, 24])


@pytest.mark.slow
@given(st.lists(st.integers(1, 400), min_size=2, max_size=12), st.data())
def test_what_stands_at_an_hour_depends_on_neither_the_future_nor_the_far_past(steps, data):
    sampled = np.cumsum(steps)
    now = data.draw(st.integers(0, sampled[-1]))
    whole = sampled_at(sampled, sampled[-1] + 1).hourly(["A"], Hours(0, sampled[-1]))
    live = sampled_at(sampled[sampled <= now], now + 1)
    recent = live.hourly(["A"], Hours(now, now).back(STANDING_HOURS))
    assert_array_equal(standing(recent.value, recent)[-1], standing(whole.value, whole)[now])


def test_a_new_sensor_is_joined_to_the_old_one_across_a_gap():
    flags = [0, 0, Flag.NEW_SENSOR, 0, 0]
    series = Series.from_hourly(["A"], Hours(0, 4), [1, 2, nan, 500, 503], flags=flags)
    hourly = series.hourly(["A"], Hours(0, 4))
    assert_array_equal(hourly.joined().value[:, 0], [1, 2, nan, 2, 5])
    assert_array_equal(hourly.sensor[:, 0], [0, 0, 1, 1, 1])
