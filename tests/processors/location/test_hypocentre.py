from dataclasses import replace

import numpy as np
import pytest

from support.seismograms import VP, VS, Network, Quake, place
from zencho.observations.waveforms.picks import Pick
from zencho.observations.waveforms.stations import Station
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.processors.location.hypocentre import fit_hypocentre
from zencho.processors.location.locator import associate

MODEL = VelocityModel(np.zeros(1), np.array([VP]), np.array([VS]))


def picks_of(quake, count=10, error_s=0.0, seed=0):
    network, rng, picks = Network(count), np.random.default_rng(seed), []
    for code, at in zip(network.codes, network.places, strict=True):
        station = Station(code, *place(at.real, at.imag)[::-1])
        km = np.hypot(abs(at - complex(quake.east_km, quake.north_km)), quake.depth_km)
        for phase, speed in (("P", VP), ("S", VS)):
            time_s = quake.at_s + km / speed + rng.normal(0, error_s)
            picks.append(Pick(station, phase, round(time_s * 1e6), max(error_s, 0.05), 1))
    return picks


def test_a_quarter_of_the_picks_may_be_wrong_even_the_first():
    picks, wrong = picks_of(Quake(100)), {0: -40, 3: 2, 8: -1.5, 11: 3, 14: 3600}
    for row, seconds in wrong.items():
        picks[row] = replace(picks[row], time_us=picks[row].time_us + round(seconds * 1e6))
    fit = fit_hypocentre(picks, MODEL)
    assert Quake(100).miss_km(vars(fit)) < 0.2
    assert fit.depth_km == pytest.approx(9, abs=0.3)
    assert {arrival.pick for arrival in fit.arrivals if not arrival.weight} == {
        picks[row] for row in wrong
    }


@pytest.mark.slow
def test_the_errors_match_the_scatter_of_repeated_trials():
    fits = [fit_hypocentre(picks_of(Quake(100), 10, 0.2, seed), MODEL) for seed in range(25)]
    north_km = np.std([fit.latitude for fit in fits]) * 111.2
    assert 0.5 < north_km / np.median([fit.north_error_km for fit in fits]) < 1.4
    depth_km = np.std([fit.depth_km for fit in fits])
    assert 0.5 < depth_km / np.median([fit.depth_error_km for fit in fits]) < 1.4


def test_a_network_across_the_date_line_locates_alike():
    def moved(pick):
        longitude = (pick.station.longitude + 40.5 + 180) % 360 - 180
        return replace(pick, station=replace(pick.station, longitude=longitude))

    fit = fit_hypocentre([*map(moved, picks_of(Quake(100)))], MODEL)
    assert fit.longitude == pytest.approx(place(2, -3)[0] + 40.5 - 360, abs=0.003)


def test_a_station_correction_is_added_to_the_time_read():
    picks = picks_of(Quake(100), 4)
    station = replace(picks[0].station, p_correction_s=-0.5)
    picks[0] = replace(picks[0], station=station, time_us=picks[0].time_us + 500_000)
    fit = fit_hypocentre(picks, MODEL)
    assert len(fit.used) == 8
    assert fit.rms_s < 0.02


def test_two_stations_locate_nothing():
    assert fit_hypocentre(picks_of(Quake(100), 2), MODEL) is None


def test_loose_picks_of_two_interleaved_events_are_sorted_out():
    quakes = Quake(100, -12, 5), Quake(103, 10, -8)
    fits = associate([pick for quake in quakes for pick in picks_of(quake)], MODEL)
    for quake, fit in zip(quakes, sorted(fits, key=lambda fit: fit.origin_us), strict=True):
        assert quake.miss_km(vars(fit)) < 0.3
        assert len(fit.used) == 20
