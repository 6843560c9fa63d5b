import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.slow_slip import FIRST, inputs_of, network, noise, run, stack
from zencho.core.hours import Hours
from zencho.observations.channels import Channel
from zencho.processors.slow_slip.episodes import Sightings, find_episodes
from zencho.processors.slow_slip.faults import magnitude
from zencho.regions.coordinates import KM_PER_DEGREE
from zencho.simulation.stations import SlowSlip, with_slow_slip

ALONG_KM = 20.0 * np.arange(20)
APART_KM = np.abs(ALONG_KM[:, None] - ALONG_KM)


def episodes_of(hours, cells, moments=1e17):
    sightings = Sightings(*np.broadcast_arrays(np.array(hours, int), np.array(cells, int), moments))
    return find_episodes(sightings, APART_KM, 48)


def test_the_moments_of_overlapping_lags_add_up_to_the_whole_slip():
    hours = np.arange(1, 240)
    within = (np.minimum(hours, 200) - np.clip(hours - 48, 0, 200)) * 1e16
    (episode,) = episodes_of(hours, 3, within)
    assert episode.mw == pytest.approx(magnitude(np.minimum(hours, 200) * 1e16))
    assert np.isnan(episode.growth[:96]).all()
    assert episode.growth[96:190] == pytest.approx(1)


def test_a_track_gives_its_speed_and_direction():
    (episode,) = episodes_of(np.arange(480), np.arange(480) // 48)
    speed, azimuth = episode.migration(np.full(20, 137.0), 36 - ALONG_KM / KM_PER_DEGREE)
    assert (speed, azimuth) == pytest.approx((10, 180), abs=0.2)


def test_a_lag_of_quiet_or_a_long_way_parts_two_episodes():
    episodes = episodes_of([0, 0, 48, 97], [0, 15, 1, 1])
    assert [(episode.start, episode.end) for episode in episodes] == [(0, 48), (0, 0), (97, 97)]


@given(
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 19)), min_size=1), st.integers(0, 400)
)
def test_later_sightings_change_nothing_earlier(pairs, cut):
    hours, cells = np.array(sorted(pairs)).T
    whole, early = episodes_of(hours, cells), episodes_of(hours[hours <= cut], cells[hours <= cut])
    assert len(early) == sum(episode.start <= cut for episode in whole)
    for part, full in zip(early, whole, strict=False):
        for name in ("hours", "cells", "mw", "growth"):
            np.testing.assert_equal(getattr(part, name), getattr(full, name)[full.hours <= cut])


def simulated(**slip):
    channels, processor = network(), stack(lag="24h", noise=["240h", "24h"])
    values, hours = noise(channels, 440, 2), Hours(FIRST, FIRST + 439)
    cells = processor.plate_cells(inputs_of(channels, values))
    slip = SlowSlip(Hours(FIRST + 260, FIRST + 404), (137.0, 34.85), **slip)
    return processor, inputs_of(channels, with_slow_slip(values, hours, channels, cells, slip))


@pytest.mark.slow
def test_a_migrating_slip_is_one_episode_with_its_speed_and_its_size():
    processor, inputs = simulated(destination=(137.7, 35.1), mw=6.2)
    (episode,) = processor.episodes(inputs, Hours(FIRST + 400, FIRST + 439))
    assert 260 < episode.start - FIRST < 275
    assert 404 < episode.end - FIRST <= 428
    assert episode.mw[-1] == pytest.approx(6.2, abs=0.12)
    speed, azimuth = episode.migration(*processor.positions(inputs).T[:2])
    assert speed == pytest.approx(70 / 6, rel=0.25)
    assert azimuth == pytest.approx(66, abs=15)


@pytest.mark.slow
@pytest.mark.parametrize(("speedup", "growth"), [(1, 1), (4.0**6, 4)])
def test_growth_tells_an_accelerating_slip_from_a_steady_one(speedup, growth):
    processor, inputs = simulated(destination=(137.0, 34.85), mw=6.6, speedup=speedup)
    fields = run(processor, inputs, 404, 404)
    assert np.nanmax(fields["growth"]) == pytest.approx(growth, rel=0.2)
    assert np.array_equal(np.isfinite(fields["duration"]), fields["detected"] == 1)


def test_a_simulated_slip_leaves_other_kinds_and_earlier_hours_alone():
    channels = (*network(), Channel("well", "W", "water_level", 35, 137))
    still, hours = np.zeros((50, 41)), Hours(0, 49)
    cells = stack().plate_cells(inputs_of(channels, still))
    moved = with_slow_slip(
        still, hours, channels, cells, SlowSlip(Hours(10, 40), (137, 35), (137.3, 35))
    )
    assert not moved[:11].any()
    assert not moved[:, -1].any()
    assert moved[40, :-1].all()
    assert moved[49] == pytest.approx(moved[40])
