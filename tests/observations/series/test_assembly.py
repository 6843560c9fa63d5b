from dataclasses import astuple, replace
from datetime import timedelta
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from support.intake import assemble
from support.series_files import START, START_US, said, samples_of, series_of, table_of
from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US, Hours
from zencho.observations.archive import assembling
from zencho.observations.channels import Epoch
from zencho.observations.series.flags import Flag
from zencho.observations.series.health import Health
from zencho.observations.series.samples import Description

nan = np.nan


def first_hours(series, count):
    return series.hourly(["A"], Hours(START, START + count - 1))


def test_an_hour_holds_its_end_and_not_its_start():
    series, problems = series_of([0, 0.5, 1, 1.5], [1, 2, 4, 8])
    assert_array_equal(first_hours(series, 4).value[:, 0], [1, 3, 8, nan])
    assert_array_equal(first_hours(series, 4).last[:, 0], [1, 4, 8, nan])
    assert problems == []


def test_rain_is_summed_and_an_hour_without_samples_is_not_dry():
    series, _ = series_of([0.5, 1, 3], [2, 4, 0], table=table_of("rain"))
    assert_array_equal(first_hours(series, 4).value[:, 0], [nan, 6, nan, 0])


def test_repeats_conflicts_disorder_and_gaps_are_mended_counted_and_told():
    series, problems = series_of(
        [0, 2, 1, 2, 3, 3, 7], [0, 2, 1, 2, 9, 3, 7], table=table_of("rain")
    )
    hourly = first_hours(series, 8)
    assert_array_equal(hourly.value[:, 0], [0, 1, 2, 3, nan, nan, nan, 7])
    assert hourly.flags[3, 0] == Flag.CONFLICT
    assert series.health["A"] == Health(
        7, duplicates=1, conflicts=1, unsorted=1, gaps=1, gap_hours=3
    )
    assert said(problems).count("1 in A") == 4


def test_a_later_file_revises_a_value_but_its_fill_value_does_not():
    files = [samples_of([0, 1], [1, 2]), samples_of([0, 1], [5, nan], [0, Flag.FILL])]
    series, _ = assemble([[samples] for samples in files], table_of())
    assert_array_equal(first_hours(series, 2).value[:, 0], [5, 2])


def test_an_undeclared_fill_value_is_pointed_out_but_a_pressure_of_999_is_not():
    assert "missing: -9999" in said(series_of([0, 1, 2], [10, -9999, 12])[1])
    assert series_of([0, 1, 2], [1001, 999.9, 1000.5], table=table_of("pressure"))[1] == []


def test_each_epoch_has_its_own_unit_and_gain_and_no_hour_mixes_two():
    change_us = START_US + int(1.75 * HOUR_US)
    epochs = [Epoch("urad", 2, START_US + 1, change_us - 1), Epoch("nrad", -0.5, change_us)]
    series, problems = series_of(
        [0, 1, 1.5, 2, 3], [8, 8, 9, 5000, 5500], table=table_of("tilt", epochs)
    )
    hourly = first_hours(series, 4)
    assert_allclose(hourly.value[:, 0], [nan, 4, -10, -11])
    assert_array_equal(hourly.flags[:, 0], [Flag.NO_SENSOR, 0, Flag.NEW_SENSOR, 0])
    assert "no sensor epoch: 1 in A" in said(problems)


def test_an_epoch_that_begins_in_a_gap_is_flagged_and_is_no_sample():
    epochs = [Epoch("urad"), *(Epoch("urad", 1, START_US + n * HOUR_US) for n in (2, 99))]
    series, _ = series_of([0, 4], [1, 50], table=table_of("tilt", epochs))
    assert_array_equal(first_hours(series, 5).sensor[:, 0], [0, 0, 1, 1, 1])
    assert series.span == Hours(START, START + 4)


def test_the_unit_that_a_file_states_is_believed_before_the_tables():
    table = table_of("tilt", [Epoch("urad")])

    def read(unit):
        samples = replace(samples_of([0], [1500]), channels=(Description("A", unit=unit),))
        return assemble([[samples]], table)

    series, problems = read("nrad")
    assert first_hours(series, 1).value == 1.5
    assert "read in nrad" in said(problems)
    with pytest.raises(ZenchoError, match='"hPa" is not a unit of tilt'):
        read("hPa")


def test_latency_delays_a_value():
    series, _ = series_of([0, 1], [1, 2], latency=timedelta(minutes=90))
    assert_array_equal(first_hours(series, 4).value[:, 0], [nan, nan, 1, 2])


def test_channels_without_a_row_and_rows_without_samples_are_named():
    stray = replace(samples_of([0], [1]), channels=(Description("a"),))
    series, problems = assemble([[stray]], table_of())
    assert series.span is None
    assert 'not used: a. Did you mean "A"?' in said(problems)
    assert "without any sample: A" in said(problems)


def test_a_lively_sensor_that_freezes_is_unknown_until_it_moves_again():
    values = np.random.default_rng(0).normal(size=100)
    values[50:80] = values[50]
    series, problems = series_of(np.arange(100), values)
    assert_array_equal(np.flatnonzero(np.isnan(first_hours(series, 100).value)), range(60, 80))
    assert "stuck on one value: 20 in A" in said(problems)
    assert series_of(np.arange(100), values, stuck_after="never")[1] == []
    series, _ = series_of(np.arange(100), values, stuck_after=timedelta(hours=3))
    assert series.health["A"].stuck == 27


def test_a_coarse_slow_sensor_is_not_stuck():
    hours = np.arange(24 * 400 * 6) / 6
    centimetres = np.round(20 * np.sin(2 * np.pi * hours / (24 * 365)))
    assert series_of(hours, centimetres)[0].health["A"].stuck == 0


@pytest.mark.parametrize(("stuck_after", "stuck"), [("auto", 0), (timedelta(hours=24), 6)])
def test_dry_weather_is_never_stuck(stuck_after, stuck):
    rain = np.concatenate([np.arange(20), np.zeros(500), np.full(30, 0.5)])
    series, _ = series_of(np.arange(550), rain, table=table_of("rain"), stuck_after=stuck_after)
    assert series.health["A"].stuck == stuck


def test_a_sensor_that_never_moved_is_pointed_out():
    assert "A has never changed" in said(series_of(np.arange(72), np.ones(72))[1])


@st.composite
def untidy_samples(draw):
    """Irregular and repeated times, flags, and a frozen stretch, in any order."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    steps = random.choice([0, 0.25, 1, 4, 30], 150, p=[0.05, 0.5, 0.3, 0.13, 0.02])
    values = random.normal(size=150).round(1)
    values[draw(st.integers(0, 100)) :][: draw(st.integers(0, 70))] = 0.5
    order = random.permutation(150) if draw(st.booleans()) else np.arange(150)
    return steps.cumsum()[order], values[order], random.random(150) < 0.05


def assert_same(first, second, count):
    for pair in zip(*(astuple(first_hours(s, count)) for s in (first, second)), strict=True):
        assert_array_equal(*pair)


@pytest.mark.slow
@given(untidy_samples(), st.integers(0, 200))
def test_cutting_the_samples_after_an_hour_changes_nothing_up_to_it(samples, cut):
    early = samples[0] <= cut
    assert_same(series_of(*samples)[0], series_of(*(part[early] for part in samples))[0], cut + 1)


@pytest.mark.slow
@given(untidy_samples(), st.integers(1, 40), st.integers(1, 40))
def test_the_size_of_the_pieces_changes_nothing(samples, batch, piece):
    batches = [samples_of(*(p[at : at + batch] for p in samples)) for at in range(0, 150, batch)]
    latency = timedelta(minutes=20)
    with patch.object(assembling, "_SAMPLES_AT_ONCE", piece):
        pieced, _ = assemble([batches], table_of(), latency=latency)
    whole, _ = series_of(*samples, latency=latency)
    assert_same(pieced, whole, 600)
    assert pieced.health == whole.health
