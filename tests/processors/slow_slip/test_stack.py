import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from support.checkpoints import AsOnDisk
from support.slow_slip import FIRST, Slip, inputs_of, network, noise, run, stack
from zencho.core.hours import Hours, format_hour
from zencho.observations.series.flags import Flag
from zencho.processors.corrections.options import Correction
from zencho.processors.slow_slip import scan

CHANNELS = network()
BOTH = pytest.mark.parametrize("weights", ["covariance", "equal"])
# Short spans keep these tests quick. The first value comes at row 120.
SHORT = {"lag": "24h", "noise": ["240h", "24h"]}
SLIP = Slip(137.42, 34.97, 5.8)


def slipped(first=280, last=304, slip=SLIP, hours=340, seed=1):
    return slip.added_to(noise(CHANNELS, hours, seed), CHANNELS, first, last)


def fields(values, first, last, flags=None, **options):
    return run(stack(**SHORT | options), inputs_of(CHANNELS, values, flags), first, last)


def apart(slip=SLIP):
    return slip.distances(stack(), inputs_of(CHANNELS, noise(CHANNELS, 1)))


def span(first, last):
    return {"from": format_hour(FIRST + first), "to": format_hour(FIRST + last)}


def key_channels(count):
    felt = np.abs(SLIP.changes(CHANNELS)) / np.diff(noise(CHANNELS, 340, 1), axis=0).std(axis=0)
    return np.argsort(-felt)[:count]


@cache
def eventful(weights):
    """Two slips, gaps and a step; and all the values from one unbroken run."""
    values = SLIP.added_to(slipped(170, 200, hours=300), CHANNELS, 250, 290)
    values[np.random.default_rng(0).random(values.shape) < 0.003] = np.nan
    values[270:285, key_channels(8)] = np.nan
    values[230:, 5] += 400
    return values, fields(values, 0, 299, weights=weights, size_km=[20, 40])


@pytest.mark.slow
@BOTH
@settings(max_examples=4)
@given(cuts=st.lists(st.integers(150, 299), min_size=3, max_size=3), seed=st.integers(0, 99))
def test_live_hours_with_only_the_past_equal_the_replay(weights, cuts, seed):
    values, whole = eventful(weights)
    processor, kept = stack(**SHORT, weights=weights, size_km=[20, 40]), {}
    for now in sorted(cuts):
        inputs = inputs_of(CHANNELS, values[: now + 1], **kept)
        kept = {"checkpoints": inputs.checkpoints}
        columns = np.random.default_rng(seed).permutation(len(apart()))[:20]
        subjects = tuple(np.array(processor.subjects(inputs))[columns])
        live = processor.compute(inputs, subjects, Hours(FIRST + now - 2, FIRST + now))
        for name, hourly in live.items():
            expected = whole[name][now - 2 : now + 1, columns]
            np.testing.assert_allclose(hourly, expected, rtol=1e-8, atol=1e-10, err_msg=name)
    assert np.nansum(whole["detected"][150:]) > 50


@pytest.mark.slow
def test_a_watch_learns_a_days_weights_once_unless_late_data_outdate_them(monkeypatch):
    values, checkpoints, learnt, learn = slipped(), AsOnDisk(), [], scan.shared_noise
    midnight = 288 - FIRST % 24

    def cycle(now):
        checkpoints.outdate(FIRST + now)
        expected = fields(values[: now + 1], now, now)
        with monkeypatch.context() as patch:
            patch.setattr(scan, "shared_noise", lambda quiet: learnt.append(now) or learn(quiet))
            inputs = inputs_of(CHANNELS, values[: now + 1], checkpoints=checkpoints)
            for name, hourly in run(stack(**SHORT), inputs, now, now).items():
                np.testing.assert_array_equal(hourly, expected[name], name)

    for now in range(midnight + 1, midnight + 5):
        cycle(now)
    assert set(learnt) == {midnight + 1}
    values[200:210, 0] += 5 * values[:, 0].std()
    checkpoints.outdate(FIRST + 200)
    cycle(midnight + 5)
    assert midnight + 5 in learnt


@BOTH
def test_a_slip_is_detected_where_it_is_and_at_its_size(weights):
    result = fields(slipped(), 260, 304, weights=weights)
    assert not result["detected"][:20].any()
    (centre,) = np.flatnonzero(result["centre"][-1])
    assert apart()[centre] < 15
    assert result["mw"][-1, centre] == pytest.approx(5.8, abs=0.1)
    assert result["fit"][-1, centre] > 0.9


@BOTH
def test_a_distant_cell_whose_stack_also_rises_is_not_detected(weights):
    result = fields(slipped(slip=SLIP.sized(6.2)), 304, 304, weights=weights)
    distant = apart() > 60
    assert result["z"][0, distant].max() > 8
    assert not result["detected"][0, distant].any()


def test_equal_weights_give_what_the_papers_steps_give_when_written_out():
    values, cell = slipped(), apart().argmin()
    processor, inputs = stack(**SHORT, weights="equal"), inputs_of(CHANNELS, values)
    result = {name: x[0, cell] for name, x in run(processor, inputs, 304, 304).items()}
    predicted = Slip(*processor.positions(inputs)[cell, :2], mw=5).changes(CHANNELS)
    quiet = values[49:265] - values[25:241]
    scatter = quiet.std(axis=0)
    order = np.argsort(-np.abs(predicted) / scatter)

    def ratio(count):
        coefficients = (np.sign(predicted) / scatter)[order[:count]]
        return (
            predicted[order[:count]] @ coefficients / (quiet[:, order[:count]] @ coefficients).std()
        )

    kept = order[: max(range(12, 31), key=ratio)]
    x, y = (
        (predicted / scatter)[kept],
        ((values[304] - values[280] - quiet.mean(0)) / scatter)[kept],
    )
    assert result["limit_mw"] == pytest.approx(5 + np.log10(3 / ratio(len(kept))) / 1.5, abs=0.005)
    assert result["z"] == pytest.approx(
        ratio(len(kept)) * (y @ np.sign(x)) / abs(x).sum(), rel=0.03
    )
    assert result["fit"] == pytest.approx((x @ y) ** 2 / (x @ x) / (y @ y), abs=0.01)
    assert result["mw"] == pytest.approx(5 + np.log10(x @ y / (x @ x)) / 1.5, abs=0.01)


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize("silent_hours", [8, 30])
def test_channels_that_drop_out_and_return_with_an_offset_raise_nothing(weights, silent_hours):
    values, lost = noise(CHANNELS, 340, 1), key_channels(6)
    values[280 : 280 + silent_hours, lost] = np.nan
    without_offset = fields(values, 279, 339, weights=weights)
    values[280:, lost] += 5 * SLIP.changes(CHANNELS)[lost]
    result = fields(values, 279, 339, weights=weights)
    assert not result["detected"].any()
    assert result["z"] == pytest.approx(without_offset["z"], abs=0.3)
    assert result["limit_mw"][1, apart().argmin()] > result["limit_mw"][0, apart().argmin()] + 0.1


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize("how", ["flagged", "listed", "new sensor"])
def test_an_offset_made_during_maintenance_is_not_slip(weights, how):
    values, flags, options = slipped(280, 282), np.zeros((340, 40), np.uint8), {}
    if how == "flagged":
        values[281:283], flags[281:283] = np.nan, Flag.MAINTENANCE
    elif how == "listed":
        options["maintenance"] = {"channels": [f"S{n}" for n in range(20)], **span(280, 282)}
    else:
        flags[281:283] = Flag.NEW_SENSOR
    result = fields(values, 279, 339, flags, weights=weights, **options)
    assert not (result["detected"] == 1).any()
    assert np.isnan(result["z"][10]).all()
    assert np.isfinite(result["z"][-1]).all()


@pytest.mark.slow
@pytest.mark.parametrize("whole_station", [False, True])
@pytest.mark.parametrize("size", [1, 10])
def test_a_step_at_one_station_is_not_slip_even_in_the_pattern_of_one(whole_station, size):
    values, (key,) = noise(CHANNELS, 340, 1), key_channels(1)
    stepped = [key, key ^ 1] if whole_station else [key]
    values[290:, stepped] += size * SLIP.changes(CHANNELS)[stepped]
    assert not fields(values, 280, 330)["detected"].any()


def test_a_wild_channel_hides_no_slip_and_is_named():
    values = slipped()
    values[295:, 0] += 5000
    processor, inputs = stack(**SHORT), inputs_of(CHANNELS, values)
    assert run(processor, inputs, 304, 304)["detected"][0, apart().argmin()] == 1
    note = processor.basis(inputs, "any", FIRST + 304).note
    assert "39 of 40 channels" in note
    assert "moving alone: S0.0" in note


@pytest.mark.slow
def test_a_storm_that_moves_every_channel_its_own_way_is_seldom_slip():
    values, random = noise(CHANNELS, 340, 1), np.random.default_rng(0)
    usual, alarms = (values[24:] - values[:-24]).std(axis=0), []
    processor, inputs = stack(**SHORT), inputs_of(CHANNELS, values)
    run(processor, inputs, 288, 288)
    for _ in range(20):
        stormy = values + np.outer(
            np.clip(np.arange(340) - 290, 0, 12) / 12, random.normal(0, 4 * usual)
        )
        result = run(
            processor, inputs_of(CHANNELS, stormy, checkpoints=inputs.checkpoints), 302, 302
        )
        alarms.append(result["detected"].any())
    assert sum(alarms) <= 3


@BOTH
def test_losing_the_channels_that_see_a_slip_gives_no_all_clear(weights):
    values = slipped(250, 340, SLIP.sized(5.9))
    values[300:, key_channels(28)] = np.nan
    detected = fields(values, 299, 339, weights=weights)["detected"][:, apart().argmin()]
    assert detected[0] == 1
    assert np.isnan(detected[1:]).any()
    assert not (detected == 0).any()


def test_one_station_which_could_detect_nothing_gives_no_all_clear():
    values = noise(CHANNELS, 220, 1)
    values[210:, [channel.station != CHANNELS[0].station for channel in CHANNELS]] = np.nan
    result = fields(values, 209, 219)
    assert (result["detected"][0] == 0).all()
    assert np.isnan(result["detected"][1:]).all()
    assert np.isfinite(result["z"]).all()


@BOTH
def test_without_data_or_before_enough_of_it_all_is_unknown(weights):
    values = noise(CHANNELS, 200, 1)
    values[190:] = np.nan
    result = fields(values, -30, 230, weights=weights)
    known = np.isfinite(result["z"]).any(axis=1)
    assert (np.flatnonzero(known)[[0, -1]] - 30).tolist() == [120, 189]
    assert all(np.isnan(x[~known]).all() for name, x in result.items() if name != "depth")


@BOTH
@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_a_tiny_or_dead_network_gives_no_error_and_no_alarm(weights, count):
    values = noise(CHANNELS, 200, 1)[:, :count]
    values[:, 1:2] = 7.0
    result = run(stack(**SHORT, weights=weights), inputs_of(CHANNELS[:count], values), 199, 199)
    assert np.isfinite(result["z"]).all() == (count > 0)
    assert not (result["detected"] == 1).any()


def test_two_slips_at_once_are_both_detected():
    other = Slip(138.1, 35.15, 5.5)
    result = fields(other.added_to(slipped(), CHANNELS, 280, 304), 304, 304)
    centres = result["centre"][0] == 1
    assert centres.sum() == 2
    assert apart()[centres].min() < 15
    assert apart(other)[centres].min() < 15


def test_a_larger_size_gives_a_wide_slip_its_moment():
    wide = Slip(137.42, 34.8, 6.3, size_km=60)
    result = fields(slipped(slip=wide), 304, 304, size_km=[20, 60])
    assert np.nanmax(result["episode_mw"]) == pytest.approx(6.3, abs=0.12)


@pytest.mark.slow
def test_each_of_two_lags_finds_what_the_other_misses():
    values = SLIP.sized(5.9).added_to(noise(CHANNELS, 1500, 1), CHANNELS, 1260, 1500)
    short, both = (
        fields(values, 1499, 1499, lag=lag, noise=["1200h", "300h"])
        for lag in ("3h", ["3h", "240h"])
    )
    cell = apart().argmin()
    assert (short["detected"][0, cell], both["detected"][0, cell]) == (0, 1)
    assert both["mw"][0, cell] == pytest.approx(5.9, abs=0.15)
    assert both["limit_mw"][0, cell] == short["limit_mw"][0, cell]


def test_a_listed_slip_is_left_out_of_the_noise():
    # This one comes before the stack has begun, so it cannot have been detected.
    values, cell = slipped(70, 94), apart().argmin()
    quiet, spoilt, listed = (
        fields(given, 300, 300, **options)["limit_mw"][0, cell]
        for given, options in [
            (noise(CHANNELS, 340, 1), {}),
            (values, {}),
            (values, {"not_noise": span(70, 94)}),
        ]
    )
    assert spoilt > quiet + 0.25
    assert listed == pytest.approx(quiet, abs=0.1)


@pytest.mark.slow
@BOTH
def test_the_trend_has_a_span_of_its_own(weights):
    values = noise(CHANNELS, 460, 1) + np.outer(np.maximum(np.arange(460) - 300, 0), np.ones(40))
    usual, recent = (
        fields(values, 459, 459, weights=weights, noise=["400h", "200h"], **options)["z"]
        for options in ({}, {"trend": {"from": "120h", "to": "24h"}})
    )
    assert np.abs(recent).max() < 5 < 10 < np.abs(usual).max()


def test_channels_are_unknown_until_their_corrections_are_fitted():
    entry = {"kind": ["strain", "tilt", "volume_strain"], "remove": "tide", "fit": span(0, 230)}
    inputs = inputs_of(CHANNELS, slipped(), corrections=(Correction.model_validate(entry),))
    z = run(stack(**SHORT), inputs, 200, 250)["z"]
    assert np.isnan(z[:30]).all()
    assert np.isfinite(z[40:]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise": ["5d", "2d"]}, "at least 3 lags long, which is 6d"),
        ({"noise": "30d"}, r"as in \[30d, 7d\]"),
        ({"lag": "90min"}, "whole number of hours"),
        ({"not_noise": span(5, 1)}, "Swap them"),
        ({"kind": "radon"}, "volume_strain"),
    ],
)
def test_a_bad_option_says_how_to_mend_it(options, message):
    with pytest.raises(ValidationError, match=message):
        stack(**options)


@pytest.mark.parametrize(
    "options", [{"channels": "S1.2"}, {"maintenance": {"channels": "S1.2", **span(0, 1)}}]
)
def test_a_misspelt_channel_is_refused_before_any_data_is_read(options):
    with pytest.raises(ValueError, match=r"S1\.2.*Did you mean"):
        stack(**options).subjects(inputs_of(CHANNELS, noise(CHANNELS, 1)))


def test_importing_the_processor_loads_nothing_heavy():
    code = (
        "import sys, zencho.processors.slow_slip.stack; print(*{'numba', 'scipy'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
