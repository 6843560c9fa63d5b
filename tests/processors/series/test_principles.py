"""What holds for every series processor: one path, no look ahead, and silence is unknown."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.station_series import DAY, START, every, network, noise, note, run
from zencho.core.hours import Hours
from zencho.observations.series.flags import Flag
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.series.band import Band
from zencho.processors.series.difference import Difference
from zencho.processors.series.kalman import Kalman
from zencho.processors.series.radon import Radon
from zencho.processors.series.series import PlainSeries
from zencho.processors.series.sta_lta import StaLta

DAYS = 80
ROWS = DAYS * DAY
FIT_END = 30 * DAY
OUTAGE = slice(60 * DAY, 62 * DAY)
NEW_SENSOR = 55 * DAY
CHANNELS = ("A", "B", "C", "D")
PROCESSORS = {
    "series": PlainSeries(kind="strain"),
    "difference": Difference(trend="8d", groups=[{"stations": ["A", "B", "C"], "share": 0.3}]),
    "sta_lta": StaLta(kind="strain", input="corrected", threshold=1.5, max_step=30),
    "kalman": Kalman(horizon="1d", noise="20d"),
    "band": Band(kind="strain", window="10d"),
    "radon": Radon(kind="strain", window="24d"),
}
each_processor = pytest.mark.parametrize("name", PROCESSORS)


def observed(rows=ROWS, checkpoints=None):
    """Hourly with an outage, 4-hourly, daily, and hourly with a new sensor; all corrected."""
    pressure = noise(DAYS, walk=0.3, white=0.1, seed=1)
    values = 500 + noise(DAYS, 4, walk=0.3) - 2 * pressure
    values[45 * DAY : 47 * DAY] += noise(2, 4, white=8)
    values[OUTAGE, 0] = np.nan
    values[:, 1], values[:, 2] = every(4, values[:, 1]), every(24, values[:, 2])
    values[NEW_SENSOR:, 3] += 1000
    flags = np.zeros((ROWS, 6))
    flags[NEW_SENSOR, 3] = Flag.NEW_SENSOR
    rain = np.where(np.arange(ROWS) % 400 < 12, 2.1, 0.0)
    fit = {"from": "2020-01-01", "to": "2020-01-31T00:00"}
    return network(
        "strain",
        values[:rows],
        flags=flags[:rows],
        corrections=[{"kind": "strain", "remove": "pressure", "fit": fit}],
        checkpoints=checkpoints,
        pressure=1000 + pressure[:rows, 0],
        rain=rain[:rows],
    )


@cache
def replayed(name):
    return run(PROCESSORS[name], observed())


@each_processor
def test_every_field_is_given_at_every_step(name):
    fields = replayed(name)
    assert list(fields) == list(PROCESSORS[name].fields)
    for values in fields.values():
        assert np.isfinite(values[-1]).all()


@pytest.mark.slow
@each_processor
@settings(max_examples=6)
@given(
    first=st.integers(0, ROWS - 50),
    count=st.integers(1, 50),
    subjects=st.lists(st.sampled_from(CHANNELS), min_size=1, unique=True),
)
def test_values_depend_on_no_later_data_and_on_nothing_else_asked_for(name, first, count, subjects):
    hours = Hours(START + first, START + first + count - 1)
    fields = PROCESSORS[name].compute(observed(first + count), tuple(subjects), hours)
    columns = [CHANNELS.index(subject) for subject in subjects]
    for field, values in replayed(name).items():
        np.testing.assert_array_equal(fields[field], values[first : first + count, columns], field)


@pytest.mark.slow
@each_processor
def test_live_runs_that_keep_their_checkpoints_equal_the_replay(name):
    kept = Checkpoints()
    ends = [200, 500, FIT_END - 30, FIT_END - 1, FIT_END + 1, 1090, 1110, 1111, 1330, 1450, 1900]
    for row in ends:
        fields = run(PROCESSORS[name], observed(row + 1, kept), row, row)
        for field, values in replayed(name).items():
            np.testing.assert_array_equal(fields[field][0], values[row], f"{field} at {row}")


@each_processor
def test_silence_and_the_fit_span_are_unknown(name):
    for field, values in replayed(name).items():
        if field not in ("rain_stage", "lta"):
            assert np.isnan(values[OUTAGE, 0]).all(), field
        if field not in ("rain_stage", "raw"):
            assert np.isnan(values[: FIT_END - 1]).all(), field


@pytest.mark.parametrize(
    ("name", "field", "limit"),
    [
        ("difference", "change", 15),
        ("sta_lta", "excluded", 0),
        ("kalman", "z", 6),
        ("band", "z", 6),
    ],
)
def test_a_new_sensor_s_zero_is_no_anomaly(name, field, limit):
    assert np.nanmax(np.abs(replayed(name)[field][NEW_SENSOR:, 3])) <= limit


@each_processor
def test_the_basis_says_what_a_value_rests_on_or_why_it_is_unknown(name):
    inputs = observed()
    notes = [note(PROCESSORS[name], inputs, row) for row in (-5, 100, OUTAGE.start + 5, ROWS - 1)]
    assert "no samples yet" in notes[0]
    assert "no usable sample" in notes[2]
    assert len(set(notes)) == 4
    assert all(text.endswith(".") and "nan" not in text for text in notes)


@each_processor
def test_a_channel_without_samples_is_unknown(name):
    inputs = network("strain", np.full((10, 3), np.nan))
    for values in run(PROCESSORS[name], inputs, 0, 9).values():
        assert np.isnan(values).all()


def test_a_kind_with_no_channels_has_no_subjects():
    assert Radon().subjects(observed(10)) == ()
    assert Radon().compute(observed(10), (), Hours(START, START + 4))["z"].shape == (5, 0)


def test_channels_are_chosen_by_kind_or_by_name():
    inputs = observed(10)
    assert PlainSeries(kind=["rain", "pressure"]).subjects(inputs) == ("pressure", "rain")
    assert Band(channels=["D", "A"]).subjects(inputs) == ("D", "A")
    with pytest.raises(ValueError, match='Did you mean "pressure"'):
        Band(channels="presure").subjects(inputs)
    with pytest.raises(ValueError, match="is a rain channel"):
        Band(kind="strain", channels="rain").subjects(inputs)


def test_a_daily_gauge_s_hours_add_up_to_its_total():
    rain = run(PlainSeries(), network("rain", every(24, np.full(10 * DAY, 48.0))))["value"]
    assert rain[-DAY:].sum() == 48
