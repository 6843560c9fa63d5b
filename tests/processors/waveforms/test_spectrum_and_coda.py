from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from support.source_properties import germany_records
from zencho.processors.waveforms.coda_decay import coda_readings
from zencho.processors.waveforms.record import Recording
from zencho.processors.waveforms.spectrum import fit_source, stress_drop

RATE_HZ, START_S = 100.0, -20.0
TIME_S = START_S + np.arange(2**14) / RATE_HZ
HZ = np.fft.rfftfreq(len(TIME_S), 1 / RATE_HZ)


def record(samples, km, noise=1e-10, seed=0):
    samples = samples + noise * np.random.default_rng(seed).standard_normal((3, len(TIME_S)))
    return Recording(f"S{km}", samples, RATE_HZ, START_S, km, km / 6, km / 3.5, (0.1, 45))


def brune(magnitude, corner_hz, km, q=300):
    """Aki and Richards' far-field S pulse, with the mean radiation and a free surface."""
    level = 10 ** (1.5 * magnitude + 9.1) * 0.63 * 2 / (4 * np.pi * 2700 * 3500**3 * 1000 * km)
    spectrum = level / (1 + 1j * HZ / corner_hz) ** 2 * np.exp(-np.pi * HZ * km / 3.5 / q)
    velocity = 2j * np.pi * HZ * spectrum * np.exp(-2j * np.pi * HZ * (km / 3.5 - START_S))
    return record(np.outer([0.6, 0.8, 0], np.fft.irfft(velocity) * RATE_HZ), km)


def coda(q_at_1_hz, seed, km=35):
    """Noise in narrow bands, each decaying as single scattering has it, with Q = Q₁ f^0.8."""
    white = np.fft.rfft(np.random.default_rng(seed).standard_normal((3, len(TIME_S))))
    lapse, total = np.maximum(TIME_S, km / 3.5), 0
    for low in 2 ** np.arange(-1, 5, 0.25):
        part = np.fft.irfft(white * ((low <= HZ) & (low * 2**0.25 > HZ))) / np.sqrt(low)
        total += part * np.exp(-np.pi * (low * 2**0.125) ** 0.2 * lapse / q_at_1_hz) / lapse
    return record(1e-3 * total * (km / 3.5 <= TIME_S), km)


@pytest.fixture(scope="module")
def germany(data):
    pytest.importorskip("obspy")
    return germany_records(data)


@pytest.mark.parametrize(("magnitude", "corner_hz"), [(2, 12), (3, 5), (4, 1.5)])
def test_a_brune_pulse_gives_back_its_moment_and_corner(magnitude, corner_hz):
    source = fit_source([brune(magnitude, corner_hz, km) for km in (15, 30, 60)])
    assert source.magnitude == pytest.approx(magnitude, abs=0.03)
    assert source.corner_hz == pytest.approx(corner_hz, rel=0.08)


def test_a_corner_above_the_band_leaves_a_moment_and_no_stress_drop():
    source = fit_source([brune(1.5, 200, km) for km in (10, 15, 20)])
    assert source.magnitude == pytest.approx(1.5, abs=0.05)
    assert (source.corner_hz, source.stress_drop) == (None, None)


def test_a_corner_below_the_band_gives_no_moment_rather_than_too_small_a_one():
    assert fit_source([brune(6.5, 0.08, km) for km in (15, 20, 30)]) is None


def test_stress_drop_is_that_of_boores_constant():
    """Boore (2003): fc = 4.906e6 β (Δσ / M₀)^⅓, in km/s, bars and dyne cm."""
    corner_hz = 4.906e6 * 3.5 * (100 / 1e22) ** (1 / 3)
    assert stress_drop(1e15, corner_hz, 3.5) == pytest.approx(10, rel=0.002)


def test_noise_and_counts_give_no_spectrum_and_noise_no_coda():
    quiet = record(0, 30, noise=1e-7)
    assert fit_source([quiet, replace(brune(3, 5, 30), passband_hz=None)]) is None
    assert coda_readings(quiet) == []


@pytest.mark.slow
@pytest.mark.parametrize("q_at_1_hz", [60, 100])
def test_a_simulated_coda_gives_back_its_q(q_at_1_hz):
    by_band = defaultdict(list)
    for reading in (
        reading for seed in range(9) for reading in coda_readings(coda(q_at_1_hz, seed))
    ):
        by_band[reading.band].append(reading.inverse_q * q_at_1_hz * np.prod(reading.band) ** 0.4)
    assert [np.median(ratios) for ratios in by_band.values()] == pytest.approx([1] * 4, abs=0.1)


def test_a_coda_that_is_cut_short_or_holds_another_event_is_not_read():
    whole = coda(80, 0)
    assert len(coda_readings(whole)) >= 3
    assert coda_readings(replace(whole, samples=whole.samples[:, : whole.span(0, 35).stop])) == []
    both = whole.samples + np.roll(whole.samples, round(19 * RATE_HZ), axis=1) * (TIME_S > 20)
    assert coda_readings(replace(whole, samples=both)) == []


def test_in_germany_coda_q_rises_with_frequency_and_is_steady_at_a_station(germany):
    q = defaultdict(dict)
    for event, (_, records) in enumerate(germany):
        for reading in (reading for record in records for reading in coda_readings(record)):
            q[reading.band][reading.station, event] = 1 / reading.inverse_q
    low, middle, high = (np.median([*q[band].values()]) for band in sorted(q))
    assert 1.3 * low < middle < high / 1.3
    at_tns = [value for (station, _), value in q[4, 8].items() if station == "TNS"]
    assert len(at_tns) == 4
    assert np.std(at_tns, ddof=1) / np.mean(at_tns) < 0.12
    for name in ("BFO", "BUG"):
        pair = [value for (station, _), value in q[4, 8].items() if station == name]
        assert 1 < max(pair) / min(pair) < 1.3


def test_in_germany_coda_q_is_near_qopens(germany):
    """The decay rates of energy, per second, that Qopen's own tests hold for these records."""
    readings = [
        reading for _, records in germany for record in records for reading in coda_readings(record)
    ]
    for band, hz, decay in [((1, 2), 1.5, 0.029), ((2, 4), 3, 0.038), ((4, 8), 6, 0.047)]:
        ours = np.median([1 / reading.inverse_q for reading in readings if reading.band == band])
        assert ours == pytest.approx(2 * np.pi * hz / decay, rel=0.3)


def test_in_germany_mw_follows_ml_and_lies_below_it(germany):
    ml = np.array([ml for ml, _ in germany])
    mw = np.array([fit_source(records).magnitude for _, records in germany])
    assert np.corrcoef(ml, mw)[0, 1] > 0.8
    assert ((ml - mw > 0.4) & (ml - mw < 1.2)).all()


def test_in_germany_mw_is_near_that_of_the_published_moments(germany):
    """Table 1 of Sens-Schönfelder and Wegler (2006), as Qopen's tests quote it."""
    published = (np.log10([5.4e14, 4.1e15, 1.5e16, 8.8e14, 6.8e15]) - 9.1) / 1.5
    ours = [fit_source(records).magnitude for _, records in germany]
    assert ours == pytest.approx(published, abs=0.3)
