import numpy as np
import pytest

from support.corrections import correct, hour_of, kilauea, tokai
from zencho.core.hours import Hours
from zencho.observations.series.flags import Flag

AT = 300


def quiet(count=500):
    return np.random.default_rng(1).uniform(-1, 1, count) + 0.5 * np.arange(count)


def moved(*changes):
    """A quiet record that makes these changes from hour AT on."""
    steps = np.zeros(500)
    steps[AT : AT + len(changes)] = changes
    return quiet() + steps.cumsum()


def flagged(rows, flag):
    flags = np.zeros(500, np.uint8)
    flags[rows] = flag
    return {"x": flags}


def test_an_offset_is_removed_in_its_own_hour_and_shown():
    value, step, known = correct({"x": moved(80)}, remove="steps")
    assert np.abs(value - quiet()).max() < 2
    assert np.flatnonzero(step).tolist() == [AT]
    assert step[AT] == pytest.approx(80, abs=2)
    assert known.all()


def test_a_spike_changes_only_its_own_sample():
    value, step, _ = correct({"x": moved(-80, 80)}, remove="steps")
    assert value[AT] == pytest.approx(quiet()[AT], abs=2)
    assert np.delete(value, AT) == pytest.approx(np.delete(quiet(), AT))
    assert step.sum() == 0


@pytest.mark.parametrize(
    "changes", [(80, 30), (50, 50, 50, 50), (6, 40, 40), (60, -20), (40, -90, 70, -50)]
)
def test_a_run_shows_in_full_from_its_second_hour(changes):
    raw = moved(*changes)
    value, _, _ = correct({"x": raw}, remove="steps")
    assert value[AT + 1 :] == pytest.approx(raw[AT + 1 :])


def test_creep_after_an_offset_is_left_in():
    value, _, _ = correct({"x": moved(900, 30, 20, 10)}, remove="steps")
    assert value == pytest.approx(moved(0, 30, 20, 10), abs=2)


@pytest.mark.parametrize("share", [0.05, 0.2, 0.5, 0.85])
def test_an_offset_that_the_hourly_mean_splits_in_two_is_still_one(share):
    columns = {"x": moved(100 * share, 100 * (1 - share))}
    value, _, _ = correct(columns, last={"x": moved(100)}, remove="steps")
    assert value[AT + 1 :] == pytest.approx(quiet()[AT + 1 :], abs=7)


def test_a_ramp_sampled_by_the_minute_is_not_taken_for_a_split_offset():
    raw = moved(25, 50, 25)
    value, _, _ = correct({"x": raw}, last={"x": moved(50, 50)}, remove="steps")
    assert value[AT + 1 :] == pytest.approx(raw[AT + 1 :])


def test_a_change_across_an_outage_is_left_unless_it_was_maintenance():
    raw = moved(200)
    raw[AT - 5 : AT] = np.nan
    assert correct({"x": raw}, remove="steps")[0] == pytest.approx(raw, nan_ok=True)
    flags = flagged(slice(AT - 5, AT), Flag.MAINTENANCE)
    value, _, _ = correct({"x": raw}, flags=flags, remove="steps")
    assert value[AT:] == pytest.approx(quiet()[AT:], abs=2)


def test_a_new_sensors_zero_is_not_a_step():
    _, step, _ = correct({"x": moved(500)}, flags=flagged(AT, Flag.NEW_SENSOR), remove="steps")
    assert not step.any()


@pytest.mark.parametrize("steps", [{"min_size": 100}, {"threshold": 200}])
def test_a_jump_below_the_settings_is_left(steps):
    assert not correct({"x": moved(80)}, remove="steps", steps=steps)[1].any()


def test_the_ticks_of_a_coarse_sensor_are_not_steps():
    raw = np.floor(np.arange(500) / 20)
    raw[AT:] += 50
    assert np.flatnonzero(correct({"x": raw}, remove="steps")[1]).tolist() == [AT]


def test_a_daily_channel_has_its_offset_removed():
    raw = np.full(500 * 24, np.nan)
    raw[::24] = moved(80)
    assert correct({"x": raw}, remove="steps")[0][::24] == pytest.approx(quiet(), abs=2)


@pytest.mark.parametrize("remove", [["steps"], ["tide", "pressure", "steps"]])
def test_the_real_step_at_higashiizu_is_kept(data, remove):
    hours = Hours(hour_of("2023-03-03T03:00+09:00"), hour_of("2023-03-03T05:00+09:00"))
    value = tokai(data, remove=remove).corrected(["HIGASH"], hours).value[:, 0]
    assert value[-1] - value[0] > 140


def test_no_deflation_of_kilauea_is_lost(data):
    corrector = kilauea(data, remove="steps")
    result = corrector.corrected(["UWD"], corrector.series.span)
    changed = np.flatnonzero(np.abs(result.raw - result.value) > 1e-9)
    assert 0 < len(changed) <= 9
    assert (np.diff(changed) > 1).all()
