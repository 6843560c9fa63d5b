"""Moment, corner frequency and stress drop, from the displacement spectra of S waves.

At each station Ω(f) = Ω₀ exp(−π f t*) / (1 + (f / fc)²) (Brune 1970). All share one fc, and each
has its own level Ω₀ and attenuation t*.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.processors.waveforms.record import Recording

DENSITY_KG_M3 = 2700.0
USUAL_VS_KM_S = 3.5
RADIATION = 0.63
"""The RMS of the S radiation pattern over the focal sphere (Boore and Boatwright 1984)."""
FREE_SURFACE = 2.0
CROSSOVER_KM = 100.0
"""Beyond this, S is guided in the crust and spreads as 1 / √R (Street et al. 1975)."""
BRUNE_K = 0.3724
LEAST_SIGNAL_TO_NOISE = 3.0
_STEP_DECADES = 0.1
_FEWEST_STEPS = 8
_FEWEST_STATIONS = 3
_WIDEST_CORNER_RANGE = 3.0
"""The ratio of the highest corner frequency that fits to the lowest."""


@dataclass(frozen=True)
class SourceSpectrum:
    moment: float
    """In N m."""
    magnitude_error: float | None
    """The standard deviation of the stations' Mw. None for one station."""
    corner_hz: float | None
    """None if the spectra do not resolve it."""
    stress_drop: float | None
    """In MPa."""
    stations: tuple[str, ...]

    @property
    def magnitude(self) -> float:
        """Mw."""
        return float((np.log10(self.moment) - 9.1) / 1.5)


def stress_drop(moment: float, corner_hz: float, vs_km_s: float) -> float:
    """7 M₀ / (16 r³) in MPa, for a circular crack of radius r = 0.3724 β / fc."""
    return 7 / 16 * moment * (corner_hz / (BRUNE_K * 1000 * vs_km_s)) ** 3 / 1e6


def fit_source(
    records: Iterable[Recording], vs_km_s: float = USUAL_VS_KM_S
) -> SourceSpectrum | None:
    """Fits Brune's model. None if no spectrum is clear of noise, or shows the level below fc.

    M₀ = 4π ρ β³ R Ω₀ / (0.63 × 2), the median over stations. `vs_km_s` is β at the source.
    """
    spectra = {record: spectrum for record in records if (spectrum := s_spectrum(record))}
    if not spectra:
        return None
    lowest = min(hz[0] for hz, _ in spectra.values())
    highest = max(hz[-1] for hz, _ in spectra.values())
    corners = 10 ** np.arange(np.log10(lowest / 3), np.log10(highest * 3), 0.01)
    levels, squares = np.stack([_fit(*spectrum, corners) for spectrum in spectra.values()], axis=1)
    # As a sum of logarithms, a station with a strong resonance counts for less.
    counts = np.array([len(hz) for hz, _ in spectra.values()])
    deviance = counts @ np.log(squares + 1e-6)
    best = deviance.argmin()
    if corners[best] < lowest:
        return None
    # Neighbouring frequencies are not independent, so the 95 % limit of χ², 4, is doubled.
    fitting = corners[deviance <= deviance[best] + 8]
    resolved = fitting[-1] < min(highest, _WIDEST_CORNER_RANGE * fitting[0])
    moments = np.exp(levels[:, best]) * [_to_moment(record, vs_km_s) for record in spectra]
    moment = float(np.exp(np.median(np.log(moments))))
    corner_hz = float(corners[best]) if resolved and len(spectra) >= _FEWEST_STATIONS else None
    error = float(np.log10(moments).std(ddof=1) / 1.5) if len(moments) > 1 else None
    drop = corner_hz and stress_drop(moment, corner_hz, vs_km_s)
    stations = tuple(record.station for record in spectra)
    return SourceSpectrum(moment, error, corner_hz, drop, stations)


def s_spectrum(record: Recording) -> tuple[FloatArray, FloatArray] | None:
    """Frequencies, and the displacement amplitude in m s, over the widest band clear of noise.

    The window opens just before S and lasts 4 s + 0.1 s/km. Noise is from before P.
    """
    length_s = 4 + 0.1 * record.distance_km
    from_s = record.s_s - min(0.1 * length_s, (record.s_s - record.p_s) / 2)
    quiet_s = record.p_s - 0.5 - 0.05 * record.p_s
    signal = record.samples[:, record.span(from_s, from_s + length_s)]
    noise = record.samples[:, record.span(quiet_s - length_s, quiet_s)]
    lacks_noise = noise.shape[1] < max(signal.shape[1] / 4, 8)
    if not record.passband_hz or from_s + length_s > record.end_s or lacks_noise:
        return None
    low = max(2 / length_s, record.passband_hz[0])
    high = min(0.4 * record.rate_hz, record.passband_hz[1])
    edges = 10 ** np.arange(np.log10(low), np.log10(high), _STEP_DECADES)
    if len(edges) <= _FEWEST_STEPS:
        return None
    power = _power(signal, record.rate_hz, edges)
    floor = _power(noise, record.rate_hz, edges) * signal.shape[1] / noise.shape[1]
    clear = power > LEAST_SIGNAL_TO_NOISE**2 * floor
    starts, stops = np.flatnonzero(np.diff(clear, prepend=False, append=False)).reshape(-1, 2).T
    if (stops - starts).max(initial=0) < _FEWEST_STEPS:
        return None
    widest = (stops - starts).argmax()
    band = slice(starts[widest], stops[widest])
    # A missing component is taken to be like the others.
    amplitude = np.sqrt((power - floor)[band] * 3 / len(signal))
    return np.sqrt(edges[1:] * edges[:-1])[band], amplitude


def _power(velocity: FloatArray, rate_hz: float, edges: FloatArray) -> FloatArray:
    """|Ω|² of displacement, summed over components and averaged between the edges."""
    count = velocity.shape[1]
    ramp = np.minimum(np.arange(count), np.arange(count)[::-1]) / (0.05 * count)
    taper = np.sin(np.pi / 2 * np.minimum(ramp, 1)) ** 2
    size = 1 << (4 * max(count, round(2 * rate_hz / edges[0]))).bit_length()
    spectra = np.fft.rfft((velocity - velocity.mean(axis=1, keepdims=True)) * taper, size) / rate_hz
    hz = np.fft.rfftfreq(size, 1 / rate_hz)[1:]
    power = (np.abs(spectra[:, 1:]) ** 2).sum(axis=0) / (2 * np.pi * hz) ** 2
    return np.asarray(np.histogram(hz, edges, weights=power)[0] / np.histogram(hz, edges)[0])


def _fit(hz: FloatArray, amplitude: FloatArray, corners: FloatArray) -> FloatArray:
    """ln Ω₀ and the mean square misfit for each corner frequency, with t* at least zero."""
    path = np.log(amplitude) + np.log1p((hz / corners[:, None]) ** 2)
    centred = hz - hz.mean()
    path -= np.minimum(path @ centred / (centred @ centred), 0)[:, None] * hz
    return np.array([path.mean(axis=1), path.var(axis=1)])


def _to_moment(record: Recording, vs_km_s: float) -> float:
    spreading_km = min(record.distance_km, np.sqrt(record.distance_km * CROSSOVER_KM))
    stiffness = 4 * np.pi * DENSITY_KG_M3 * (1000 * vs_km_s) ** 3
    return float(stiffness * 1000 * spreading_km / (RADIATION * FREE_SURFACE))
