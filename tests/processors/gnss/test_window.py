from dataclasses import replace

import numpy as np
import pytest

from support.gnss import ORIGIN_US, SOURCE, THRUST, network, offsets_of, tracks_of
from zencho.core.hours import SECOND_US
from zencho.processors.gnss.from_series import measure_offsets
from zencho.processors.gnss.source import Mechanism, Trigger, Window, standing

WINDOW = Window(ORIGIN_US, 7.0)
SECONDS = np.arange(-140, 300)


def test_the_windows_at_magnitude_7_are_the_papers():
    track = replace(tracks_of()[0], moved_m=np.tile(SECONDS[:, None], 3))
    before, after = (track.between(*span).moved_m[:, 0] for span in (WINDOW.before, WINDOW.after))
    assert (before[0], before[-1], after[0], len(after)) == (-131, -11, 137, 121)


def test_offsets_are_measured_and_their_errors_follow_the_scatter_before():
    tracks = tracks_of()
    tracks[0].moved_m[SECONDS < 0] *= 4
    offsets, rejected = measure_offsets(tracks, WINDOW, SOURCE)
    assert not rejected
    assert offsets.offset_m == pytest.approx(
        offsets_of(THRUST, network(24, 50)).offset_m, abs=0.012
    )
    assert np.all(offsets.error_m[0] > 2 * offsets.error_m[1:].mean(axis=0))


def changed(track, rows, value):
    track.moved_m[rows] = value
    return track


FLAWS = {
    "stopped": lambda track: track[SECONDS < 150],
    "no_data": lambda track: track[SECONDS > -15],
    "no_place": lambda track: replace(track, latitude=np.nan),
    "frozen": lambda track: changed(track, SECONDS > 3, track.moved_m[140]),
    "unsteady": lambda track: changed(track, slice(None), np.sin(SECONDS / 15)[:, None] / 3),
    "early": lambda track: changed(track, SECONDS > -9, track.moved_m[SECONDS > -9] + 0.4),
    "jump": lambda track: changed(track, SECONDS > 60, track.moved_m[SECONDS > 60] + 5),
}


@pytest.mark.parametrize("reason", FLAWS)
def test_an_unsound_station_is_listed_with_its_reason(reason):
    tracks = tracks_of()
    tracks[3] = FLAWS[reason](tracks[3])
    offsets, (rejection,) = measure_offsets(tracks, WINDOW, SOURCE)
    assert (rejection.station, rejection.reason) == ("0003", reason)
    assert len(offsets) == len(tracks) - 1


def test_gaps_coarse_rounding_and_a_sudden_true_step_are_borne():
    tracks = tracks_of()
    tracks[0] = tracks[0][(SECONDS < 5) | (SECONDS > 160)]
    tracks[1] = changed(tracks[1], slice(None), tracks[1].moved_m.round(2))
    tracks[2] = changed(tracks[2], SECONDS > 20, tracks[2].moved_m[SECONDS > 20] + [2, 2, 0])
    assert measure_offsets(tracks, WINDOW, SOURCE)[1] == []


def test_nothing_after_the_window_matters():
    whole = tracks_of()
    whole[0].moved_m[SECONDS > 257] = 50
    cut = [track[SECONDS <= 257] for track in whole]
    first, other = (measure_offsets(tracks, WINDOW, SOURCE)[0] for tracks in (whole, cut))
    assert np.array_equal(first.offset_m, other.offset_m)


def trigger(after_s, magnitude, known_s=0, **more):
    origin = ORIGIN_US + after_s * SECOND_US
    source = replace(SOURCE, magnitude=magnitude, mechanism=more.pop("mechanism", None))
    return Trigger(origin, source, origin + known_s * SECOND_US, **more)


def test_a_warning_stands_for_its_event_and_takes_its_mechanism():
    plane = Mechanism(200, 40, 90)
    (kept,) = standing([trigger(0, 7.3, mechanism=plane), trigger(2, 7.0, 60, is_warning=True)])
    assert (kept.is_warning, kept.source.magnitude, kept.source.mechanism) == (True, 7.0, plane)


def test_an_event_far_larger_than_its_warning_gets_a_window_of_its_own():
    both = [trigger(0, 8.1, 100, is_warning=True), trigger(1, 9.0)]
    assert standing(both) == both


def test_a_shock_is_not_given_the_offsets_of_a_larger_one_in_its_window():
    shocks = [trigger(-900, 5), trigger(-100, 5), trigger(0, 7), trigger(60, 6), trigger(900, 6)]
    assert standing(shocks) == shocks[::2]


def test_news_that_comes_after_a_result_does_not_undo_it():
    event, foreshock = trigger(0, 7.3), trigger(-100, 5)
    assert standing([event, trigger(0, 7.0, 5000, is_warning=True)]) == [event]
    assert foreshock in standing([foreshock, trigger(0, 7, 5000)])
