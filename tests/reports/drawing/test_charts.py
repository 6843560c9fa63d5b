from zoneinfo import ZoneInfo

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from zencho.core.hours import Hours
from zencho.reports.drawing.charts import WIDE, Scale, Strip, TimeAxis

TOKYO = ZoneInfo("Asia/Tokyo")


@given(st.integers(400_000, 500_000), st.integers(168, 200_000))
def test_dates_never_collide_on_a_phone(first, length):
    places = [x for x, _ in TimeAxis(Hours(first, first + length), TOKYO).ticks]
    assert len(places) >= 2
    assert 0 <= places[0] <= places[-1] <= WIDE
    assert np.diff(places).min() / WIDE * 290 > 42  # pixels: the plot, and a label


def test_a_long_line_keeps_a_spike_of_one_hour_and_breaks_at_a_gap():
    values = np.zeros(100_000)
    values[50_000], values[70_000:71_000] = 1, np.nan
    strip = Strip(TimeAxis(Hours(0, len(values) - 1), TOKYO), "", Scale.of(values))
    strip.line(values, "line")
    [(_, path)] = strip.shapes
    assert " -180" in path
    assert path.count("M") == 2
    assert len(path) < 100


def test_a_threshold_stays_clear_of_the_axis_under_a_huge_value():
    scale = Scale.of(np.array([0, 1e5]), [20])
    assert scale.y(0.0) - scale.y(20.0) > 25  # On a linear scale it would be 0.04.
