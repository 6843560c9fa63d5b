import numpy as np
import pytest

from support.corrections import START, correct, corrector, days, scatter, span
from zencho.processors.corrections.tide import LINES, resolved_lines, tidal_waves

pytestmark = pytest.mark.slow

utide = pytest.importorskip("utide")
NAMES = [line.name for line in LINES]


def peer_waves(hours, names):
    """UTide's f·exp(i(V + u)) for these lines."""
    from utide._ut_constants import constit_index_dict, ut_constants
    from utide.harmonics import ut_E

    rows = np.array([constit_index_dict[name] for name in names])
    time = 719_163 + hours.numbers / 24
    flags = [False] * 4
    return ut_E(time, time.mean(), ut_constants.const.freq[rows], rows, 35.0, flags, None)


def peer_tide(hours):
    """UTide's diurnal and semidiurnal equilibrium lines, with one gain and phase a species."""
    table = utide.ut_constants.const
    rows = np.flatnonzero(np.isfinite(table.doodsonamp) & (table.freq > 0.03) & (table.freq < 0.09))
    answer = np.where(table.freq[rows] < 0.06, 70 * np.exp(-2j), 100 * np.exp(-1j))
    return (peer_waves(hours, table.name[rows]) @ (answer * np.abs(table.doodsonamp[rows]))).real


@pytest.mark.parametrize("name", [name for name in NAMES if name != "S1"])
@pytest.mark.parametrize("year", [-16, -11, -7, 2])
def test_arguments_and_nodal_corrections_agree_with_utide(name, year):
    hours = days(365 * year, 365 * year + 2)
    ours = tidal_waves(hours).view(complex)[:, NAMES.index(name)]
    # UTide adds satellites of the third degree, which depend on latitude and touch the small lines.
    slack = 0.02 if name in ("M2", "S2", "K1", "O1", "P1", "K2", "N2") else 0.1
    slack = 0.35 if name in ("NO1", "2N2", "L2", "OO1") else slack
    assert np.abs(ours - peer_waves(hours, [name])[:, 0]).max() < slack


def test_amplitudes_and_phases_agree_with_utide_on_a_year():
    hours = days(0, 370)
    tide = peer_tide(hours) + np.random.default_rng(0).normal(size=len(hours))
    fit = corrector({"x": tide}, remove="tide", fit=span(0, 370)).fits("x", hours)[0]
    ours = {row.name: row for row in fit.coefficients}
    names = ["M2", "S2", "N2", "K2", "K1", "O1", "P1"]
    times = hours.numbers.astype("datetime64[h]")
    peer = utide.solve(times, tide, lat=35, constit=names, conf_int="none", verbose=False)
    for name, amplitude, phase in zip(peer.name, peer.A, peer.g, strict=True):
        assert ours[name].value == pytest.approx(amplitude, rel=0.02)
        assert ours[name].phase_deg == pytest.approx(phase, abs=1)
        assert not ours[name].note


@pytest.mark.parametrize(("fit_days", "left"), [(15, 0.03), (60, 0.03)])
def test_inference_keeps_the_tide_out_for_a_year_after_a_short_fit(fit_days, left):
    tide = peer_tide(days(0, 430))
    value, _, known = correct({"x": tide}, remove="tide", fit=span(0, fit_days))
    assert scatter(value[known]) < left * scatter(tide)


def test_p1_and_k2_are_inferred_under_183_days():
    def resolved(count):
        return {NAMES[row] for row in resolved_lines(24 * count, 1)}

    assert resolved(15) == {"M2", "S2", "K1", "O1", "OO1", "M3", "M4", "MU2", "SIG1"}
    assert not {"P1", "K2"} & resolved(182)
    assert {"P1", "K2"} <= resolved(183)


def test_four_hourly_samples_lose_their_tide():
    tide = peer_tide(days(0, 200))
    tide[np.arange(len(tide)) % 4 > 0] = np.nan
    value, _, known = correct({"x": tide}, remove="tide")
    assert np.nanstd(value[known]) < 0.05 * np.nanstd(tide)


def test_daily_samples_lose_their_tide_only_when_the_span_unfolds_it():
    hours = days(0, 800)
    tide = np.where(hours.numbers % 24 == START % 24, peer_tide(hours), np.nan)
    short = corrector({"x": tide}, remove="tide")
    assert np.array_equal(short.corrected(["x"], hours).value[:, 0], tide, equal_nan=True)
    assert "resolve no tidal line" in short.fits("x", hours)[0].remarks[0]
    value, _, known = correct({"x": tide}, remove="tide", fit=span(0, 400))
    assert scatter(value[known], 24) < 0.1 * scatter(tide, 24)
