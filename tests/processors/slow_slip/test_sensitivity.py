"""Reduced forms of the studies in benchmarks/."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from support.slip_trials import cost_of_an_earlier_slip, event_trials, quiet_trial, tokai_trial
from support.slow_slip import Slip, inputs_of, network, run, stack
from zencho.core.hours import Hours
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import load_project

pytestmark = pytest.mark.slow


def test_slips_at_three_tenths_above_the_limit_are_found_in_place_and_in_size():
    trials = [trial for seed in (0, 1) for trial in event_trials(seed, 3, on_cell=True)]
    assert np.mean([trial.detected for trial in trials]) >= 0.9
    assert np.median([trial.error_km for trial in trials]) <= 20
    assert np.median([abs(trial.error_mw) for trial in trials]) <= 0.15


def test_z_keeps_its_scatter_and_its_false_alarm_rate_on_noise_it_has_not_seen():
    alarms, scatter = quiet_trial(0, 150)
    assert alarms < 0.01
    assert scatter == pytest.approx(1, abs=0.15)


def test_an_earlier_slip_in_the_noise_span_costs_under_a_tenth():
    assert cost_of_an_earlier_slip(0) < 0.1


def test_a_slip_of_years_is_found_in_daily_gnss_with_a_long_lag():
    channels = [
        replace(channel, kind="displacement", azimuth=90.0 * (n % 2))
        for n, channel in enumerate(network())
    ]
    days, random, slip = 7 * 365, np.random.default_rng(0), Slip(137.42, 34.9, 6.8, 50)
    daily = random.normal(0, 1.5, (days, 40)) + random.normal(0, 0.05, (days, 40)).cumsum(axis=0)
    daily += np.outer(np.arange(days) / 365, random.normal(0, 20, 40))
    daily[random.random(daily.shape) < 0.05] = np.nan
    values = np.full((days * 24, 40), np.nan)
    values[::24] = slip.added_to(daily, channels, days - 2 * 365, days)
    processor = stack(lag="1y", noise=["5y", "1y"], average="30d", size_km=50)
    inputs = inputs_of(channels, values)
    fields = run(processor, inputs, (days - 2 * 365) * 24, (days - 1) * 24)
    assert not (fields["detected"][0] == 1).any()
    (centre,) = np.flatnonzero(fields["centre"][-1])
    assert slip.distances(processor, inputs)[centre] < 20
    assert fields["episode_mw"][-1, centre] == pytest.approx(6.8, abs=0.15)


def test_on_the_real_tokai_month_covariance_beats_the_published_stack(data):
    equal, covariance = (
        tokai_trial(data, weights, lag="24h", slips=20, every=27)
        for weights in ("equal", "covariance")
    )
    assert covariance.passing_mw[0.05] <= equal.passing_mw[0.05] - 0.3
    assert covariance.limit_mw <= equal.limit_mw - 0.3


def test_the_cascadia_slip_of_2008_travels_north_west_with_about_its_published_size(
    data, monkeypatch
):
    monkeypatch.setenv("ZENCHO_DATA", str(data))
    project = load_project(Path(__file__).parents[3] / "examples" / "cascadia-stack")
    processor, whole = project.parameters["slip"].processor, read_inputs(project, print)
    hours = Hours(
        *(int(np.datetime64(day, "h").astype(int)) for day in ("2007-03-10", "2008-07-01"))
    )
    values = whole.series.hourly([channel.id for channel in whole.channels], hours).value
    inputs = inputs_of(whole.channels, values, first=hours.first)
    episode = max(processor.episodes(inputs, hours), key=lambda episode: len(episode.hours))
    assert abs(episode.start - np.datetime64("2008-05-11", "h").astype(int)) < 14 * 24
    assert episode.mw[-1] == pytest.approx(6.55, abs=0.25)
    speed, azimuth = episode.migration(*processor.positions(inputs).T[:2])
    assert 2 < speed < 10
    assert 290 < azimuth < 360
