import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.seismicity import HERE, NOWHERE, THERE, at, events, heartbeat, inputs_of, over
from zencho.core.hours import HOUR_US, Hours
from zencho.processors.seismicity.activity import Activity
from zencho.processors.seismicity.b_value import BValue
from zencho.processors.seismicity.frequency_ratio import FrequencyRatio
from zencho.processors.seismicity.nu_value import NuValue
from zencho.processors.seismicity.silence import region_silence, silent_spans


def spans(inputs, first, last, region="here"):
    spans = silent_spans(inputs, region, Hours(first, last))
    return [(start / HOUR_US, end / HOUR_US) for start, end in spans]


def hourly(*runs):
    hours = np.concatenate([np.arange(first, last + 1) for first, last in runs])
    return events(hours, np.resize([1.0, 1.5, 2.5], len(hours)))


def test_the_whole_gap_is_silent_once_it_has_lasted_long_enough():
    inputs = inputs_of(heartbeat(0, 50), heartbeat(80, 99), silent_after=["10h"])
    assert spans(inputs, 0, 59) == []
    assert spans(inputs, 0, 60) == [(50, 60)]
    assert spans(inputs, 55, 99) == [(55, 80)]
    assert spans(inputs, -5, 10) == [(-5, 0)]


def test_any_event_anywhere_shows_that_a_source_is_alive():
    blasts = events(range(100), np.nan, NOWHERE, type="quarry_blast")
    assert spans(inputs_of(blasts), 0, 99) == []


@pytest.mark.parametrize(("events_since", "noticed_after"), [(998, 15), (999, 6)])
def test_auto_is_three_times_the_longest_of_the_last_gaps_and_at_least_six_hours(
    events_since, noticed_after
):
    last = 5 + events_since
    inputs = inputs_of(events([0]), heartbeat(5, last))
    assert spans(inputs, 0, last + noticed_after - 1) == []
    assert spans(inputs, 0, last + noticed_after) == [(last, last + noticed_after)]


def test_a_source_that_is_never_silent_gives_zero_long_after_its_end():
    inputs = inputs_of(hourly((0, 50)), silent_after=["never"])
    assert at(Activity(mc=1), inputs, 5000)["count"] == 0


def test_a_window_over_a_tenth_silent_is_unknown():
    inputs = inputs_of(hourly((0, 200), (230, 400)))
    processor = Activity(mc=1, window="100h")
    unknown = np.isnan(over(processor, inputs, 100, 400)["count"]).nonzero()[0] + 100
    assert unknown.tolist() == list(range(211, 320))
    assert processor.basis(inputs, "here", 220).note == (
        "the catalogue has been silent since 1970-01-09 08:00 UTC"
    )
    assert "over a tenth" in processor.basis(inputs, "here", 300).note


def test_silent_time_is_no_exposure():
    inputs = inputs_of(hourly((0, 300), (600, 1200)))
    values = at(Activity(mc=1, background="40d"), inputs, 1100)
    assert (values["expected"], values["z"]) == pytest.approx((24, 0), abs=0.05)


def test_a_background_that_was_mostly_silent_is_unknown():
    inputs, processor = inputs_of(hourly((0, 300), (600, 700))), Activity(mc=1, background="20d")
    values = at(processor, inputs, 700)
    assert values["count"] == 24
    assert np.isnan([values["expected"], values["z"]]).all()
    assert "over half" in processor.basis(inputs, "here", 700).note


@pytest.mark.parametrize(
    "processor",
    [BValue(mc=1, events=9), FrequencyRatio(mc=1, events=9), NuValue(mc=1, intervals=9)],
)
def test_the_latest_events_are_unknown_in_a_silence_and_return_with_the_data(processor):
    inputs = inputs_of(hourly((0, 100), (200, 300)))
    for value in over(processor, inputs, 50, 300).values():
        assert (np.isnan(value).nonzero()[0] + 50).tolist() == list(range(106, 200))
    assert "silent since" in processor.basis(inputs, "here", 150).note


def test_a_silent_gap_is_no_time_between_events():
    inputs, processor = inputs_of(hourly((0, 100), (200, 300))), NuValue(mc=1, intervals=9)
    assert at(processor, inputs, 203)["value"] == 1
    assert "leaving out 1" in processor.basis(inputs, "here", 203).note


def test_an_old_file_beside_a_live_feed_is_no_silence():
    inputs = inputs_of(hourly((0, 100)), events(range(101, 300), source=1))
    assert spans(inputs, 0, 299) == spans(inputs, 0, 299, "there") == []


def test_a_dead_regional_network_silences_only_its_own_region():
    inputs = inputs_of(hourly((0, 100)), events(range(300), longitude=THERE, source=1))
    assert spans(inputs, 0, 299) == [(100, 299)]
    assert spans(inputs, 0, 299, "there") == []


@given(
    st.lists(
        st.tuples(st.integers(0, 80), st.integers(0, 2), st.sampled_from([HERE, NOWHERE, NOWHERE])),
        min_size=1,
        max_size=25,
    ),
    st.tuples(*[st.integers(1, 12)] * 3),
)
def test_a_region_is_silent_when_all_that_have_reported_in_it_are(rows, limits):
    times, sources, longitudes = zip(*rows, strict=True)
    catalog = events(times, longitude=longitudes, source=sources)
    inputs = inputs_of(catalog, silent_after=[f"{limit}h" for limit in limits])
    hours = Hours(min(times), 100)

    def silent(now):
        past = [row for row in rows if row[0] <= now]
        reporting = {source for _, source, place in past if place == HERE} or {0, 1, 2}
        return not any(s in reporting and now - time < limits[s] for time, s, _ in past)

    assert region_silence(inputs, "here").at(hours.times_us).tolist() == [
        silent(now) for now in hours.numbers
    ]
