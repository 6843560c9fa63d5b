import pickle
import subprocess
import sys
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.checkpoints import AsOnDisk
from support.corrections import (
    START,
    correct,
    corrector,
    days,
    hour_of,
    oman,
    plain_tide,
    red_noise,
    scatter,
    soaked,
    span,
    tokai,
    weather,
)
from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours
from zencho.core.wording import Clock
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import Series
from zencho.processors.checkpoints import Checkpoints
from zencho.reports.i18n.language import Language

COUNT = 24 * 130
ALL = Hours(START, START + COUNT - 1)
AIR = weather(COUNT)
GROUND = 0.3 * np.arange(COUNT) + 0.2 * np.random.default_rng(3).normal(size=COUNT).cumsum()
PRESSED = GROUND - 5 * AIR["p"]
RAW = PRESSED + plain_tide(COUNT) + 2 * AIR["t"] + 0.1 * AIR["g"] - 1.5 * soaked(AIR["r"])
TERMS = ["tide", "pressure", "geomagnetic", "temperature", "rain"]


def without(values, *gaps):
    values = values.copy()
    for first, last in gaps:
        values[first:last] = np.nan
    return values


def coefficients(fitted):
    return {row.name: row for row in fitted.fits("x", ALL)[0].coefficients}


def busy(cut=COUNT, checkpoints=None):
    """Every feature at once: gaps, a backup, an offset and refits."""
    raw = without(RAW + 300 * (np.arange(COUNT) > 2000), (900, 950))
    columns = {"x": raw, "y": -raw, **AIR, "p2": without(1.05 * AIR["p"], (1550, 1600))}
    columns["p"] = without(AIR["p"], (1400, 1600))
    columns = {name: values[:cut] for name, values in columns.items()}
    entry = {"fit": span(5, 35), "refit": "25d", "rain_model": "autoregressive"}
    return corrector(columns, checkpoints=checkpoints, remove=[*TERMS, "steps"], **entry)


@pytest.fixture(scope="module")
def replay():
    return busy().corrected(["x", "y"], ALL)


def test_all_five_terms_are_told_apart_and_the_drift_stays():
    fitted = corrector({"x": RAW, **AIR}, remove=TERMS)
    rows = coefficients(fitted)
    for name, truth in {"p": -5, "t": 2, "g": 0.1, "rate": 7.2}.items():
        assert rows[name].value == pytest.approx(truth, rel=0.15)
    result = fitted.corrected(["x"], ALL)
    assert scatter(result.value[1440:, 0] - GROUND[1440:], 24) < 0.1 * scatter(RAW, 24)
    assert sum(fitted.terms("x", ALL).values()) == pytest.approx((result.raw - result.value)[:, 0])


def test_standard_errors_cover_the_truth_in_red_noise():
    misses = []
    for seed in range(60):
        noise = 10 * red_noise(np.random.default_rng(100 + seed), COUNT, 30)
        row = coefficients(corrector({"x": PRESSED + noise, "p": AIR["p"]}, remove="pressure"))["p"]
        misses.append((row.value + 5) / row.error)
    assert 0.7 < np.sqrt(np.mean(np.square(misses))) < 1.3


def test_offsets_a_new_sensor_and_a_barometers_glitch_do_not_pull_the_fit():
    raw, pressure, flags = PRESSED.copy(), AIR["p"].copy(), np.zeros(COUNT, np.uint8)
    raw[300:] += 2000
    raw[700:] -= 1e7
    flags[700], pressure[500] = Flag.NEW_SENSOR, 0
    fitted = corrector({"x": raw, "p": pressure}, flags={"x": flags}, remove="pressure")
    assert coefficients(fitted)["p"].value == pytest.approx(-5, abs=0.1)


def test_a_daily_mean_is_corrected_with_hourly_pressure():
    daily = np.full(COUNT, np.nan)
    daily[23::24] = PRESSED.reshape(-1, 24).mean(axis=1)
    value, _, known = correct({"x": daily, "p": AIR["p"]}, remove="pressure")
    assert scatter(value[known], 24) < 0.1 * scatter(daily, 24)


def test_values_are_known_from_the_end_of_the_fit_span():
    fitted = corrector({"x": PRESSED, "p": AIR["p"]}, remove="pressure")
    result = fitted.corrected(["x", "p"], ALL)
    assert result.known[:, 0].argmax() == 60 * 24
    assert np.isfinite(result.value).all()
    assert result.known[:, 1].all()
    assert (result.value[:, 1] == AIR["p"]).all()
    assert "until their fit span ends, at 2022-03-02T00:00:00Z" in fitted.note("x", START + 9)


@settings(max_examples=15)
@given(st.integers(0, COUNT - 1), st.integers(1, 900), st.integers(0, COUNT - 1))
def test_values_do_not_depend_on_the_hours_or_channels_asked_for(replay, first, count, other):
    fitted, hours = busy(), Hours(START + first, START + first + count).overlap(ALL)
    fitted.corrected(["y"], Hours(START + other, START + other + 200).overlap(ALL))
    result = fitted.corrected(["y"], hours)
    for field in ("value", "step", "known"):
        expected = getattr(replay, field)[ALL.rows(hours), 1:]
        assert np.array_equal(getattr(result, field), expected, equal_nan=True)


@settings(max_examples=8)
@given(st.sets(st.sampled_from([839, 840, 1440, 1441, 1601, 2001]) | st.integers(0, COUNT - 1)))
def test_live_runs_on_the_data_so_far_equal_the_replay(replay, rows):
    checkpoints = Checkpoints()
    for row in sorted(rows):
        result = busy(row + 1, checkpoints).corrected(["x"], Hours(START, START + row))
        assert (result.known == replay.known[: row + 1, :1]).all()
        if result.known.any():
            assert np.array_equal(result.value, replay.value[: row + 1, :1], equal_nan=True)


def test_a_channel_is_corrected_alike_beside_others_that_start_and_refit_at_other_hours():
    late = {"y": without(-RAW, (0, 333)), "z": without(RAW, (0, 1000)), "dead": RAW * np.nan}
    columns, entry = {"x": RAW, **late, **AIR}, {"remove": [*TERMS, "steps"], "refit": "12d"}
    names, checkpoints = ["z", "dead", "x", "y"], AsOnDisk()
    alone = [corrector(columns, **entry).corrected([name], ALL) for name in names]
    for row in (1500, 1800, 2500, COUNT - 1):
        so_far = {name: values[: row + 1] for name, values in columns.items()}
        fitted = corrector(so_far, checkpoints=checkpoints, **entry)
        together = fitted.corrected(names, Hours(START, START + row))
        for column, expected in enumerate(alone):
            assert (together.known[:, column] == expected.known[: row + 1, 0]).all()
            if together.known[-1, column]:
                np.testing.assert_array_equal(
                    together.value[:, column], expected.value[: row + 1, 0]
                )
        checkpoints.outdate(START + row + 1)


def test_a_note_is_worded_in_the_readers_language_and_zone():
    fitted = corrector({"x": PRESSED, "p": np.full(COUNT, 1000.0)}, remove="pressure")
    notes = pickle.loads(pickle.dumps([fitted.note("x", hour) for hour in (START, ALL.last)]))
    early, failed = (Language("ja").note(note, Clock(ZoneInfo("Asia/Tokyo"))) for note in notes)
    assert "2022-03-02 09:00 JST" in early
    assert "p の気圧が変化していない" in failed


def test_a_live_hour_reads_only_the_recent_past(monkeypatch):
    checkpoints, read, hourly = Checkpoints(), [], Series.hourly
    busy(COUNT - 1, checkpoints).corrected(["x"], Hours(ALL.last - 1, ALL.last - 1))

    def watched(series, names, hours):
        read.append(hours.first)
        return hourly(series, names, hours)

    monkeypatch.setattr(Series, "hourly", watched)
    busy(COUNT, checkpoints).corrected(["x"], Hours(ALL.last, ALL.last))
    assert min(read) >= ALL.last - 2 * 720


def test_late_data_in_the_fit_span_outdates_the_states_within_it():
    checkpoints = AsOnDisk()
    correct({"x": without(RAW, (1000, 1400)), **AIR}, checkpoints=checkpoints, remove="pressure")
    checkpoints.outdate(START + 1000)
    again = corrector({"x": RAW, **AIR}, checkpoints=checkpoints, remove="pressure")
    fresh = correct({"x": RAW, **AIR}, remove="pressure")[0]
    assert (again.corrected(["x"], days(100, 101)).value[:, 0] == fresh[2400:2425]).all()


def test_a_backup_takes_over_and_hands_back_without_a_step():
    backup = AIR["p"] - 40 + 0.01 * np.arange(COUNT)  # higher up, and drifting
    columns = {"x": PRESSED, "p": without(AIR["p"], (2000, 2600)), "p2": backup}
    value, step, _ = correct(columns, remove="pressure")
    assert np.abs(np.diff(value - GROUND)).max() < 0.2
    assert not step.any()


def test_without_a_reference_the_value_is_unknown_and_says_why():
    pressure = without(AIR["p"], (2000, 2100))
    fitted = corrector({"x": PRESSED, "p": pressure}, remove="pressure")
    value = fitted.corrected(["x"], ALL).value[:, 0]
    assert (np.isnan(value) == np.isnan(pressure)).all()
    assert np.nanstd(value - GROUND) < 0.5
    assert fitted.note("x", START + 2050) == "There is no pressure from p to correct with."
    assert fitted.note("x", START + 2150) == ""


@pytest.mark.parametrize("gap", [0, 100])
def test_a_new_barometer_makes_no_step(gap):
    pressure, flags = without(AIR["p"], (2000 - gap, 2000)), np.zeros(COUNT, np.uint8)
    pressure[2000:] += 30
    flags[2000] = Flag.NEW_SENSOR
    value, _, _ = correct({"x": PRESSED, "p": pressure}, flags={"p": flags}, remove="pressure")
    assert abs(value[2000] - value[1999 - gap]) < (15 if gap == 0 else 1e-6)


def test_refits_follow_a_changed_response_without_a_step():
    anomaly = AIR["p"] - AIR["p"][1000]
    raw = GROUND + np.where(np.arange(COUNT) < 1000, -5, -9) * anomaly
    once, _, _ = correct({"x": raw, "p": AIR["p"]}, remove="pressure", fit=span(0, 30))
    value, _, _ = correct(
        {"x": raw, "p": AIR["p"]}, remove="pressure", fit=span(0, 30), refit="10d"
    )
    assert scatter(value[-400:]) < 0.5 * scatter(once[-400:])
    turns = np.arange(24 * 40, COUNT - 1, 240)
    assert (np.abs(np.diff(value - GROUND)) <= 4.5 * np.abs(np.diff(anomaly)) + 0.3)[turns].all()


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        (
            {"x": without(PRESSED, (100, 1441)), "p": AIR["p"]},
            "4.2 days of data, and a fit needs 14",
        ),
        ({"x": PRESSED, "p": without(AIR["p"], (0, 1400))}, "data with pressure from p"),
        ({"x": PRESSED, "p": np.full(COUNT, 1000.0)}, "pressure at p never changes"),
    ],
)
def test_too_little_to_fit_on_gives_unknown_with_the_reason(columns, reason):
    fitted = corrector(columns, remove="pressure")
    result = fitted.corrected(["x"], ALL)
    assert np.isnan(result.value).all()
    assert not result.known.any()
    assert reason in fitted.note("x", ALL.last)


@pytest.mark.parametrize("fit", [{"to": "2021-06-01"}, span(-300, -200), span(200, 300)])
def test_a_span_outside_the_data_gives_unknown(fit):
    value, _, known = correct({"x": RAW, **AIR}, remove=TERMS, fit=fit)
    assert np.isnan(value).all()
    assert not known.any()


@pytest.mark.parametrize("level", [np.nan, 7.0])
def test_a_silent_or_constant_channel_breaks_nothing(level):
    raw = np.full(COUNT, level)
    value, _, _ = correct({"x": raw, **AIR}, remove=[*TERMS, "steps"])
    assert value == pytest.approx(raw, nan_ok=True)


def test_a_missing_kind_of_reference_is_an_error():
    with pytest.raises(ZenchoError, match="no pressure channel to correct x"):
        correct({"x": RAW}, remove="pressure")


def test_importing_the_corrector_loads_no_heavy_library():
    code = (
        "import sys, zencho.processors.corrections.corrector;"
        "sys.exit(bool({'numba', 'scipy', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def tokai_left(data, **entry):
    fitted = tokai(data, **entry)
    late = Hours(hour_of("2023-03-16T00:00+09:00"), hour_of("2023-03-31T23:00+09:00"))
    strain = [name for name, channel in fitted.channels.items() if channel.kind == "volume_strain"]
    result = fitted.corrected(strain, late)
    reporting = np.isfinite(result.raw).any(axis=0)
    assert reporting.sum() == 24
    assert result.known[:, reporting].all()
    return np.median(scatter(result.value[:, reporting]) / scatter(result.raw[:, reporting]))


def test_tide_and_pressure_leave_under_a_third_of_tokais_scatter_out_of_sample(data):
    assert tokai_left(data, remove=["tide", "pressure"]) <= 0.28


@pytest.mark.parametrize("model", ["tank", "autoregressive"])
def test_a_rain_model_fitted_on_one_shower_does_tokai_no_harm(data, model):
    assert tokai_left(data, remove=["tide", "pressure", "rain"], rain_model=model) <= 0.28


@pytest.mark.parametrize("model", ["tank", "autoregressive"])
def test_a_rain_model_takes_some_recharge_out_of_the_oman_well(data, model):
    def left(remove):
        fitted = oman(data, remove=remove, rain_model=model, fit={"to": "2019-05-15"})
        hours = Hours(hour_of("2019-05-16"), hour_of("2020-02-25"))
        return scatter(fitted.corrected(["water_level"], hours).value, 24)

    assert left(["tide", "pressure", "rain"]) < 0.98 * left(["tide", "pressure"])


def test_when_a_refit_fails_the_fit_before_it_stands():
    hours = days(0, 420)
    pressure = weather(len(hours))["p"]
    raw = without(-5 * pressure, (24 * 31, 24 * 415))
    fitted = corrector({"x": raw, "p": pressure}, remove="pressure", fit=span(0, 30), refit="380d")
    first, second = fitted.fits("x", hours)
    assert second.levels == first.levels
    assert "refit at 2023-02-15T00:00:00Z failed" in second.refit_problem
    assert np.ptp(fitted.corrected(["x"], days(416, 420)).value) < 1e-3
