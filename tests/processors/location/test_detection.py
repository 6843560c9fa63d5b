"""On simulated traces, always with the default settings."""

import numpy as np
import pytest

from support.seismograms import START_US, Network, Quake
from zencho.observations.double_couple import kagan_angle, vectors
from zencho.observations.waveforms.seismogram import seismograms
from zencho.observations.waveforms.station_files import read_stations
from zencho.observations.waveforms.velocity_model import read_model
from zencho.observations.waveforms.waveform import Waveform
from zencho.processors.location.event import measure
from zencho.processors.location.locator import detect
from zencho.processors.location.picking import BandTrace, onsets

pytestmark = pytest.mark.slow


@pytest.fixture
def traces(tmp_path):
    def made(network, counts):
        network.describe(tmp_path)
        waves = [
            Waveform(f"XX.{code}..HH{letter}", START_US, network.rate_hz, samples.round())
            for code, components in zip(network.codes, counts, strict=True)
            for letter, samples in zip("ZNE", components, strict=True)
        ]
        return [*map(BandTrace, seismograms(waves, read_stations([tmp_path / "stations.xml"]))[0])]

    return made


@pytest.fixture
def events(traces, tmp_path):
    def located(network, counts):
        recorded, model = traces(network, counts), read_model(tmp_path / "model.csv")
        hypocentres, raw = detect(recorded, model), [trace.raw for trace in recorded]
        pairs = zip(hypocentres, [*hypocentres[1:], None], strict=False)
        return [measure(hypocentre, raw, model, following=later) for hypocentre, later in pairs]

    return located


@pytest.mark.parametrize(
    ("network", "quake", "length_s", "km"),
    [
        (Network(6, 2, 500), Quake(10, 0.3, 0.5, 1.5, 0.5), 20, 0.1),
        (Network(4, 15, 200), Quake(10), 30, 0.5),
        (Network(5, 60, 40), Quake(10, 10, 10, 12, 3), 60, 1),
        (Network(8, 200, 20), Quake(10, 40, -30, 15, 4.5), 150, 2),
        (Network(8, 25, 100), Quake(10, 90, 40, 12, 3.5), 70, 5),
        (Network(12, 80, 50), Quake(10, 10, 10, 150, 4.5), 100, 2),
    ],
    ids=["a mine", "four stations", "40 Hz", "regional", "outside", "deep"],
)
def test_one_event_is_found_at_any_rate_and_distance(events, network, quake, length_s, km):
    (event,) = events(network, network.record([quake], length_s))
    assert quake.miss_km(vars(event.hypocentre)) < km
    assert event.hypocentre.depth_km == pytest.approx(quake.depth_km, abs=km)
    assert (event.hypocentre.origin_us - START_US) / 1e6 == pytest.approx(10, abs=0.2)


def test_the_mechanism_and_the_moment_are_those_of_the_source(events):
    network = Network(36, 35, 50)
    (event,) = events(network, network.record([Quake(15, mw=4)], 70))
    plane = event.sound_mechanism
    assert kagan_angle(vectors(plane.strike, plane.dip, plane.rake), vectors(0, 45, 90)) < 20
    assert event.spectrum.magnitude == pytest.approx(4, abs=0.25)


def test_a_foreshock_neither_hides_the_main_shock_nor_takes_its_magnitude(events):
    network = Network(12, 30)
    first, second = events(network, network.record([Quake(10, mw=2), Quake(16, 5, 5, mw=4)], 50))
    assert first.magnitude.value < 2.6
    assert second.magnitude.value > 3.8


def test_a_station_with_a_wrong_clock_does_not_move_the_event(events):
    network = Network(10)
    counts = network.record([Quake(15)], 40)
    counts[1], counts[4] = np.roll(counts[1], 300, 1), np.roll(counts[4], -150, 1)
    (event,) = events(network, counts)
    assert Quake(15).miss_km(vars(event.hypocentre)) < 0.5


def test_a_magnitude_from_clipped_traces_says_that_it_is_too_small(events):
    network = Network(6)
    counts = network.record([Quake(10, mw=5)], 40)
    (whole,), (clipped,) = events(network, counts), events(network, counts.clip(-2e5, 2e5))
    assert (whole.magnitude.is_clipped, clipped.magnitude.is_clipped) == (False, True)
    assert clipped.spectrum is None


@pytest.mark.parametrize("fill", [np.nan, 0, -(2**31), 5000])
def test_neither_edge_of_a_gap_triggers_and_a_later_burst_does(traces, fill):
    network = Network(1)
    counts = network.record([], 800)
    counts[..., 6000:12000] = fill
    counts[..., 72000:72300] += np.random.default_rng(0).normal(0, 300, 300)
    (onset,) = onsets(*traces(network, counts))
    assert (onset.pick.time_us - START_US) / 1e6 == pytest.approx(720, abs=0.05)


def test_a_spike_and_a_short_run_of_zeros_do_not_trigger(traces):
    network = Network(1)
    counts = network.record([], 60)
    counts[..., 2000], counts[..., 4000:4020] = 8e6, 0
    assert onsets(*traces(network, counts)) == []


def gaps(counts, rng):
    for samples in counts:
        samples[:, 3000 + rng.integers(200) : 9000 + rng.integers(200)] = np.nan


def spike(counts, rng):
    counts[2, :, 5000:5010] = 8e6


def traffic(counts, rng):
    for samples in counts:
        for at in rng.integers(0, 29_000, 5):
            samples[:, at : at + 300] += rng.normal(0, 300, (3, 300)) * np.exp(
                -np.arange(300) / 100
            )


def shared_glitch(counts, rng):
    counts[..., 5000:] += 3000
    counts[..., 8000:8003] += 1e5


def teleseism(counts, rng):
    wave = 3000 * np.sin(np.arange(1500) * 0.09) * np.exp(-np.arange(1500) / 400)
    for samples, at in zip(counts, Network().places, strict=True):
        samples[0, 3000 + round(100 * at.real / 18) :][:1500] += wave


@pytest.mark.parametrize("spoil", [gaps, spike, traffic, shared_glitch, teleseism])
def test_noise_makes_no_event_even_with(events, spoil):
    counts = Network().record([], 300)
    spoil(counts, np.random.default_rng(0))
    assert events(Network(), counts) == []
