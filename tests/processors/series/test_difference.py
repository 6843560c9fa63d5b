import numpy as np
import pytest
from pydantic import ValidationError

from support.station_series import DAY, episodes, every, network, noise, note, run
from zencho.processors.series.difference import Difference

AT = 35 * DAY


def stepped(*sizes):
    """Channels that drift steadily, and step by `sizes` at the hour AT."""
    hour = np.arange(40.0 * DAY)[:, None]
    return 0.7 * hour + (hour >= AT) * np.array(sizes)


def shower(mm):
    rain = np.zeros(40 * DAY)
    rain[AT - 10 : AT] = mm / 10
    return rain


def at_step(processor, values, **others):
    fields = run(processor, network("strain", values, **others), AT, AT)
    return {name: x[0].tolist() for name, x in fields.items()}


@pytest.mark.parametrize("step", [1, 4, 24])
def test_the_change_is_free_of_the_trend_and_lasts_for_the_lag(step):
    change = run(Difference(), network("strain", every(step, stepped(50))))["change"]
    assert change[[AT - 1, AT, AT + 23, AT + 24]] == pytest.approx([0, 50, 50, 0], abs=1e-9)


def test_the_trend_ends_before_the_change():
    values = np.maximum(np.arange(40.0 * DAY) - AT, 0)
    assert run(Difference(lag="4d", trend="3d"), network("strain", values))["change"][AT + 96] == 96


def test_without_a_trend_the_drift_stays():
    assert at_step(Difference(trend=0), stepped(0))["change"] == pytest.approx(0.7 * 24)


def test_levels_2_and_3_are_one_and_a_half_and_two_times_level_1_either_way():
    fields = at_step(Difference(thresholds=30), stepped(29, 30, 44, 45, 60, 900, -29, -45))
    assert fields["level"] == [0, 1, 1, 2, 3, 3, 0, 2]


def test_extension_contraction_and_single_channels_have_thresholds_of_their_own():
    processor = Difference(
        thresholds={"extension": [10, 20, 90], "contraction": 40}, by_channel={"C": 100}
    )
    fields = at_step(processor, stepped(50, -50, 50))
    assert fields["level"] == [2, 1, 0]
    assert fields["threshold"] == [10, 40, 100]


STAGED = Difference(
    thresholds=10, rain_stages=[1, 2, 3, 4, 5, 6], rain_thresholds=[20, 30, 40, 50, 60, 70]
)


@pytest.mark.parametrize("mm", [0, 1, 3, 6, 200])
def test_each_stage_of_rain_has_its_threshold(mm):
    fields = at_step(STAGED, stepped(35), rain=shower(mm))
    assert fields["rain_stage"] == min(mm, 6)
    assert fields["threshold"] == 10 * (min(mm, 6) + 1)
    assert fields["level"] == {0: 3, 1: 2}.get(mm, 0)


def test_a_dead_or_absent_rain_gauge_hides_nothing():
    dead = shower(0)
    dead[AT - 100] = 500
    dead[AT - 99 :] = np.nan
    for fields in (at_step(STAGED, stepped(35), rain=dead), at_step(STAGED, stepped(35))):
        assert fields["level"] == 3
        assert np.isnan(fields["rain_stage"])
    assert "rain unknown" in note(STAGED, network("strain", stepped(35)), AT)


@pytest.mark.slow
@pytest.mark.parametrize("walk", [0, 0.5])
def test_a_calibrated_level_1_is_passed_once_or_twice_a_year(walk):
    level = run(Difference(), network("strain", noise(3 * 365, 24, walk=walk)), 365 * DAY)["level"]
    assert 1 <= episodes(level >= 1) / (2 * 24) <= 2


def test_a_huge_offset_in_the_past_does_not_blind_the_calibration():
    values = noise(200, walk=0.5)
    plain = run(Difference(), network("strain", values))["threshold"][-1]
    values[100 * DAY :] += 1e5 * np.array([[1]] * 50 * DAY + [[0]] * 50 * DAY)
    assert run(Difference(), network("strain", values))["threshold"][-1] < 1.3 * plain


def test_calibration_learns_that_rain_contracts():
    rain = np.where(np.arange(300 * DAY) % 360 < 5, 8.0, 0.0)
    values = noise(300)[:, 0] - np.cumsum(rain * np.random.default_rng(0).uniform(size=len(rain)))
    fields = run(Difference(), network("strain", values, rain=rain), 200 * DAY)
    wet, falling = fields["rain_stage"] == 2, fields["change"] < 0
    assert fields["change"].min() < -20
    assert not fields["level"][wet].any()
    assert fields["threshold"][fields["rain_stage"] == 0].max() < 12
    assert fields["threshold"][wet & ~falling].max() < fields["threshold"][wet & falling].min()


def test_until_it_is_calibrated_the_level_is_unknown_and_says_why():
    inputs = network("strain", noise(14))
    fields = run(Difference(), inputs)
    assert np.isfinite(fields["change"][-1])
    assert np.isnan(fields["level"]).all()
    assert "calibration" in note(Difference(), inputs, 14 * DAY - 1)


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ((12, -12, 0, 12), [1, 1, 0, 0]),
        ((12, 0, 0, 12), [0, 0, 0, 0]),
        ((12, 0, np.nan, 0), [np.nan, 0, np.nan, 0]),
        ((12, 12, np.nan, 0), [1, 1, np.nan, 0]),
    ],
)
@pytest.mark.parametrize("given", [{"thresholds": 10}, {"share": 0.1}])
def test_a_group_alarms_when_enough_stations_pass_its_own_thresholds(sizes, expected, given):
    processor = Difference(thresholds=100, groups=[{"stations": ["A", "B", "C"], **given}])
    np.testing.assert_array_equal(at_step(processor, stepped(*sizes))["group"], expected)


def test_two_components_of_one_station_are_not_a_group():
    values = dict(zip(["A.1", "A.2", "B.1"], stepped(50, 50, 0).T, strict=True))
    processor = Difference(thresholds=10, groups=[{"stations": ["A", "B"]}])
    assert at_step(processor, values)["group"] == [0, 0, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thresholds": [30, 20, 60]}, "larger than the one before"),
        ({"thresholds": [30, 40]}, "all three"),
        ({"thresholds": "high"}, "Write it as 30"),
        ({"thresholds": {"extension": 3, "contraction": -3}}, "above zero"),
        ({"rain_thresholds": [1, 2, 3]}, "for dry weather"),
        ({"thresholds": 3, "rain_thresholds": [4]}, "one for each stage"),
        ({"rain_stages": [1, 2, 3, 4, 5, 6, 7]}, "at most 6"),
        ({"groups": [{"stations": ["A"]}]}, "more than its stations"),
        ({"lag": "60d"}, "600d or longer"),
        ({"trend": "1d"}, "2d or longer"),
    ],
)
def test_options_that_cannot_work_are_refused(options, message):
    with pytest.raises(ValidationError, match=message):
        Difference(**options)


@pytest.mark.parametrize(
    "options", [{"by_channel": {"HINA": 3}}, {"groups": [{"stations": ["HINA"], "at_least": 1}]}]
)
def test_a_misspelt_name_is_refused_with_a_suggestion(options):
    with pytest.raises(ValueError, match='Did you mean "HINO"'):
        Difference(**options).subjects(network("strain", {"HINO": np.zeros(3)}))
