"""A located earthquake, with all that its waveforms say of it."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import SECOND_US, format_compact
from zencho.observations.coda import CodaReading
from zencho.observations.waveforms.seismogram import Seismogram
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.processors.location.ground_motion import (
    is_clipped,
    local_magnitude,
    shaking_ends_s,
    station_record,
)
from zencho.processors.location.hypocentre import Hypocentre, Point, expected
from zencho.processors.waveforms.coda_decay import coda_readings
from zencho.processors.waveforms.first_motions import FocalMechanism, fit_first_motions
from zencho.processors.waveforms.spectrum import SourceSpectrum, fit_source

Status = Literal["quick", "automatic"]
MOST_STATIONS = 20
"""The magnitude, spectrum and coda are measured at this many, the nearest that serve."""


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
    recordings = [
        by_code[code] for code in dict.fromkeys(code for code, _ in picked) if code in by_code
    ]
    stations = [raw.station for raw in recordings]
    times, until_s = expected(hypocentre, stations, model), np.full(len(recordings), np.inf)
    if following:
        until_s = expected(following, stations, model).p_s
        until_s += (following.origin_us - origin_us) / SECOND_US
    records, sizes = [], {False: list[float](), True: list[float]()}
    for row, raw in enumerate(recordings):
        if len(sizes[False]) >= MOST_STATIONS:
            break
        p_s = picked.get((raw.station.code, "P"), times.p_s[row])
        s_s = picked.get((raw.station.code, "S"), times.s_s[row])
        km = np.hypot(times.distance_km[row], hypocentre.depth_km + raw.station.elevation_m / 1e3)
        if made := station_record(raw, origin_us, km, p_s, s_s, until_s[row]):
            clipped = is_clipped(raw, origin_us, origin_us + round(shaking_ends_s(s_s) * SECOND_US))
            records.append(replace(made[0], passband_hz=None) if clipped else made[0])
            if (size := local_magnitude(*made)) is not None:
                sizes[clipped].append(size)
    name = f"{format_compact(origin_us)[:-1]}.{origin_us % SECOND_US // 100_000}"
    event = Event(name, status, hypocentre, _magnitude(sizes[False], sizes[True]))
    if status == "quick":
        return event
    return replace(
        event,
        mechanism=fit_first_motions(*first_motions(hypocentre)),
        spectrum=fit_source(records, model.vs_at(hypocentre.depth_km)),
        coda=tuple(
            reading for record in records[:MOST_STATIONS] for reading in coda_readings(record)
        ),
    )


def _magnitude(sound: list[float], clipped: list[float]) -> Magnitude | None:
    if not (sizes := sound or clipped):
        return None
    error = float(np.std(sizes, ddof=1)) if len(sizes) > 1 else None
    return Magnitude(float(np.median(sizes)), error, len(sizes), not sound)
