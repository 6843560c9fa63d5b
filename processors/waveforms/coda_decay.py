"""Coda Q⁻¹ by single back-scattering (Aki and Chouet 1975).

The energy at frequency f decays with the time t since the origin as t⁻² exp(−2π f t / Q).
"""

from functools import lru_cache

import numpy as np
from scipy.signal import butter, sosfilt

from zencho.core.arrays import FloatArray
from zencho.observations.coda import Band, CodaReading
from zencho.processors.waveforms.record import Recording

BANDS: tuple[Band, ...] = ((1.0, 2.0), (2.0, 4.0), (4.0, 8.0), (8.0, 16.0))
WINDOW_S = (20.0, 60.0)
"""The shortest and the longest window."""
LEAST_SIGNAL_TO_NOISE = 2.0
"""In amplitude, at the window's end."""
LARGEST_ERROR = 0.25
"""The standard error, as a share of Q⁻¹."""
_STEPS = 10
_LARGEST_BURST = 4.0
"""Energy this many times the fitted decay is another event, or a spike."""
_NOISE_S = (2.0, 20.0)


def coda_window(s_s: float) -> tuple[float, float]:
    """Returns seconds after the origin: from twice the S time, for as long again (20 to 60 s).

    Q grows with lapse time, so a window that ran on down to the noise would make it a function of
    magnitude.
    """
    return 2 * s_s, 2 * s_s + min(max(2 * s_s, WINDOW_S[0]), WINDOW_S[1])


def coda_readings(record: Recording) -> list[CodaReading]:
    """Q⁻¹ in each band whose coda is whole, clear of the noise, and decays steadily."""
    from_s, to_s = coda_window(record.s_s)
    quiet_s = record.p_s - 0.5 - 0.05 * record.p_s
    if to_s > record.end_s or quiet_s - record.start_s < _NOISE_S[0]:
        return []
    window, before = record.span(from_s, to_s), record.span(quiet_s - _NOISE_S[1], quiet_s)
    samples = record.samples[:, : window.stop] - record.samples[:, :1]
    edges = np.linspace(from_s, to_s, _STEPS + 1)
    readings = []
    for band in (band for band in BANDS if band[1] <= 0.4 * record.rate_hz):
        passed = sosfilt(_band_pass(*band, record.rate_hz), samples)
        energy = (passed**2).sum(axis=0)
        steps = np.array([part.mean() for part in np.array_split(energy[window], _STEPS)])
        noise = energy[before].mean()
        if steps.min() > LEAST_SIGNAL_TO_NOISE**2 * noise:
            value = inverse_q((edges[1:] + edges[:-1]) / 2, steps - noise, band)
            readings += [CodaReading(record.station, band, value)] if value else []
    return readings


@lru_cache(maxsize=64)
def _band_pass(low_hz: float, high_hz: float, rate_hz: float) -> FloatArray:
    """Designs a filter, once for all stations, since that takes longer than running it."""
    return np.asarray(butter(4, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos"))


def inverse_q(lapse_s: FloatArray, energy: FloatArray, band: Band) -> float | None:
    """Returns Q⁻¹ at the band's geometric centre, from the slope of ln(E t²), if it fits."""
    corrected = np.log(energy * lapse_s**2)
    line, covariance = np.polyfit(lapse_s, corrected, 1, cov=True)
    burst = np.exp(corrected - np.polyval(line, lapse_s)).max()
    if np.sqrt(covariance[0, 0]) >= -LARGEST_ERROR * line[0] or burst > _LARGEST_BURST:
        return None
    return float(-line[0] / (2 * np.pi * np.sqrt(band[0] * band[1])))
