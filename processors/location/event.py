"""A located earthquake, with all that its waveforms say of it.

ML = log₁₀ A + 1.11 log₁₀ R + 0.00189 R − 2.09 (Hutton and Boore 1987, in IASPEI's form), where A
is the peak in nm on a Wood–Anderson seismometer of unit gain, and R the hypocentral distance in km.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np
from scipy import fft

from zencho.core.arrays import FloatArray
from zencho.core.hours import SECOND_US, format_compact
from zencho.observations.coda import CodaReading
from zencho.observations.waveforms.seismogram import Seismogram, runs
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.processors.location.hypocentre import Hypocentre, Point
from zencho.processors.location.picking import indices
from zencho.processors.waveforms.coda_decay import coda_readings, coda_window
from zencho.processors.waveforms.first_motions import FocalMechanism, fit_first_motions
from zencho.processors.waveforms.record import Recording
from zencho.processors.waveforms.spectrum import SourceSpectrum, fit_source

Status = Literal["quick", "automatic"]
MOST_STATIONS = 20
"""The magnitude, spectrum and coda are measured at this many, the nearest that serve."""
WOOD_ANDERSON_S, WOOD_ANDERSON_DAMPING = 0.8, 0.7
LEAST_SIGNAL_TO_NOISE = 2.0
_NOISE_S = 25.0
_LOWEST_HZ = 0.05
_WEAKEST = 0.03
"""Below this share of its gain at 5 Hz, a sensor is not trusted."""


@dataclass(frozen=True)
class Magnitude:
    """ML: the median of the stations'."""

    value: float
    error: float | None
    """The stations' standard deviation."""
    n: int
    is_clipped: bool
    """Whether every station was clipped, so that the true one is larger."""


@dataclass(frozen=True)
class Event:
    id: str
    status: Status
    hypocentre: Hypocentre
    magnitude: Magnitude | None = None
    mechanism: FocalMechanism | None = None
    spectrum: SourceSpectrum | None = None
    coda: tuple[CodaReading, ...] = ()

    def apart_from(self, ids: Container[str]) -> "Event":
        """Returns it with an id not among these, as two may begin in the same tenth of a second."""
        return replace(self, id=f"{self.id}b").apart_from(ids) if self.id in ids else self

    @property
    def sound_mechanism(self) -> FocalMechanism | None:
        """The mechanism, unless its quality is D: that is shown, but kept from the rules."""
        return self.mechanism if self.mechanism and self.mechanism.quality != "D" else None


def first_motions(hypocentre: Hypocentre) -> FloatArray:
    """Returns three rows: the azimuth, take-off angle and sign of each P with a first motion."""
    motions = [
        (arrival.azimuth, arrival.takeoff, arrival.pick.first_motion)
        for arrival in hypocentre.used
        if arrival.pick.phase == "P" and arrival.pick.first_motion
    ]
    return np.reshape(motions, (-1, 3)).T


def measure(
    hypocentre: Hypocentre,
    seismograms: Sequence[Seismogram],
    model: VelocityModel,
    status: Status = "automatic",
    following: Point | None = None,
) -> Event:
    """Measures the magnitude, mechanism, spectrum and coda. A quick one gets only the first.

    It reads the stations that have a pick, until the `following` event reaches each.
    """
    origin_us = hypocentre.origin_us
    picked = {
        (pick.station.code, pick.phase): (pick.time_us - origin_us) / SECOND_US
        for pick in hypocentre.used_picks
    }
    by_code = {raw.station.code: raw for raw in seismograms}
    recordings = [*{code: by_code[code] for code, _ in picked if code in by_code}.values()]
    stations = [raw.station for raw in recordings]
    times, until_s = hypocentre.expected(stations, model), np.full(len(recordings), np.inf)
    if following:
        until_s = following.expected(stations, model).p_s
        until_s += (following.origin_us - origin_us) / SECOND_US
    records, sizes = [], {False: list[float](), True: list[float]()}
    for row, raw in enumerate(recordings):
        if len(sizes[False]) >= MOST_STATIONS:
            break
        p_s = picked.get((raw.station.code, "P"), times.p_s[row])
        s_s = picked.get((raw.station.code, "S"), times.s_s[row])
        km = np.hypot(times.distance_km[row], hypocentre.depth_km + raw.station.elevation_m / 1e3)
        if made := station_record(raw, origin_us, km, p_s, s_s, until_s[row]):
            clipped = _is_clipped(raw, origin_us, s_s)
            records.append(replace(made[0], passband_hz=None) if clipped else made[0])
            if (size := local_magnitude(*made)) is not None:
                sizes[clipped].append(size)
    name = f"{format_compact(origin_us)[:-1]}.{origin_us % SECOND_US // 100_000}"
    magnitude = _magnitude(sizes[False], sizes[True])
    if status == "quick":
        return Event(name, status, hypocentre, magnitude)
    mechanism = fit_first_motions(*first_motions(hypocentre))
    spectrum = fit_source(records, model.vs_at(hypocentre.depth_km))
    coda = tuple(reading for record in records[:MOST_STATIONS] for reading in coda_readings(record))
    return Event(name, status, hypocentre, magnitude, mechanism, spectrum, coda)


def _magnitude(sound: list[float], clipped: list[float]) -> Magnitude | None:
    if not (sizes := sound or clipped):
        return None
    error = float(np.std(sizes, ddof=1)) if len(sizes) > 1 else None
    return Magnitude(float(np.median(sizes)), error, len(sizes), not sound)


def station_record(
    raw: Seismogram, origin_us: int, distance_km: float, p_s: float, s_s: float, until_s: float
) -> tuple[Recording, slice] | None:
    """Cuts the unbroken stretch about P, in m/s if responses are known, and its horizontal rows.

    `distance_km` is from the hypocentre, and the seconds are after the origin.
    """
    last_s = min(coda_window(s_s)[1] + 3, until_s)
    first, at, after, last = indices(raw, origin_us, p_s - _NOISE_S, p_s, s_s + 1, last_s)
    whole = np.isfinite(raw.counts[:, at:after].sum(axis=1))
    counts = raw.counts[whole, first:last]
    holding = [
        (start, end)
        for start, end in runs(np.isfinite(counts.sum(axis=0))).tolist()
        if start + 2 * raw.rate_hz < at - first < end
    ]
    if not (whole.any() and holding):
        return None
    (start, end), rate_hz = holding[0], raw.rate_hz
    samples, passband = counts[:, start:end], None
    responses = [channel.response for channel in compress(raw.channels, whole)]
    if all(response and np.isfinite(response(np.ones(1))).all() for response in responses):
        size = fft.next_fast_len(round(1.2 * (end - start)), real=True)
        hz = fft.rfftfreq(size, 1 / rate_hz).clip(1e-3)
        gains = np.array([response(hz) for response in responses if response])
        share = np.abs(gains / gains[:, [np.searchsorted(hz, min(5, rate_hz / 4))]]).min(axis=0)
        trusted = hz[(share > _WEAKEST) & (hz > _LOWEST_HZ)]
        passband = 1.5 * float(trusted[0]), min(float(trusted[-1]) / 1.2, 0.4 * rate_hz)
        window = np.interp(hz, [trusted[0], *passband, 1.2 * passband[1]], [0, 1, 1, 0])
        quiet = samples[:, : at - first - start].mean(axis=1, keepdims=True)
        steps = np.arange(end - start)
        taper = np.minimum(np.minimum(steps, steps[::-1]) / rate_hz, 1)
        spectra = fft.rfft((samples - quiet) * taper, size)
        spectra *= np.divide(window, gains, out=np.zeros_like(gains), where=window > 0)
        samples = fft.irfft(spectra, size)[:, : end - start]
    start_s = (raw.time_us(first + start) - origin_us) / SECOND_US
    record = Recording(raw.station.code, samples, rate_hz, start_s, distance_km, p_s, s_s, passband)
    return record, slice(int(whole[raw.verticals].sum()), None)


def _is_clipped(raw: Seismogram, origin_us: int, s_s: float) -> bool:
    """Whether a channel stays at its extreme, as one does at the end of its range."""
    for samples in raw.counts[:, slice(*indices(raw, origin_us, 0, _shaking_ends_s(s_s)))]:
        samples = samples[np.isfinite(samples)]
        if len(np.unique(samples)) > 50:
            margin = 1e-3 * np.ptp(samples)
            extreme = (samples >= samples.max() - margin) | (samples <= samples.min() + margin)
            if extreme.sum() > 7:
                return True
    return False


def local_magnitude(record: Recording, horizontals: slice) -> float | None:
    """Returns ML: the mean of the horizontals that are clear of noise, or else the vertical's."""
    if not record.passband_hz or record.end_s < record.s_s + 1:
        return None
    velocity = record.samples[horizontals] if len(record.samples[horizontals]) else record.samples
    size = fft.next_fast_len(velocity.shape[1] + round(2 * record.rate_hz), real=True)
    s, natural = 2j * np.pi * fft.rfftfreq(size, 1 / record.rate_hz), 2 * np.pi / WOOD_ANDERSON_S
    pendulum = s / (s**2 + 2 * WOOD_ANDERSON_DAMPING * natural * s + natural**2)
    written = np.abs(fft.irfft(fft.rfft(velocity, size) * pendulum, size))[:, : velocity.shape[1]]
    peaks = written[:, record.span(record.p_s, _shaking_ends_s(record.s_s))].max(axis=1, initial=0)
    noise = written[:, record.span(record.p_s - 3, record.p_s - 0.5)].max(axis=1, initial=0)
    # A dead component shows a little of the event, by crosstalk.
    peaks = peaks[(peaks > LEAST_SIGNAL_TO_NOISE * noise) & (peaks > 0.1 * peaks.max())]
    if not len(peaks):
        return None
    km = max(record.distance_km, 1.0)
    return float(np.log10(1e9 * peaks).mean() + 1.11 * np.log10(km) + 0.00189 * km - 2.09)


def _shaking_ends_s(s_s: float) -> float:
    """Returns the seconds after the origin by which Lg, the strongest wave far off, has passed."""
    return 1.4 * s_s + 5
