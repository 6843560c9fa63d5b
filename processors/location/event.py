"""A located earthquake, with all that its waveforms say of it."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from zencho.core.hours import SECOND_US, to_datetime
from zencho.observations.coda import CodaReading
from zencho.observations.waveforms.seismogram import Seismogram
from zencho.observations.waveforms.velocity_model import VelocityModel
from zencho.processors.location.ground_motion import (
    is_clipped,
    local_magnitude,
    shaking_ends_s,
    station_record,
)
from zencho.processors.location.hypocentre import Arrival, Hypocentre, Point, expected
from zencho.processors.waveforms.coda_decay import coda_readings
from zencho.processors.waveforms.first_motions import Mechanism, fit_first_motions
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
    mechanism: Mechanism | None = None
    spectrum: SourceSpectrum | None = None
    coda: tuple[CodaReading, ...] = ()

    def apart_from(self, ids: Container[str]) -> "Event":
        """Two events may begin in the same tenth of a second."""
        return replace(self, id=f"{self.id}b").apart_from(ids) if self.id in ids else self

    @property
    def sound_mechanism(self) -> Mechanism | None:
        """One of quality D is shown, but is kept from the rules."""
        return self.mechanism if self.mechanism and self.mechanism.quality != "D" else None


def first_motions(hypocentre: Hypocentre) -> list[Arrival]:
    return [one for one in hypocentre.used if one.pick.phase == "P" and one.pick.first_motion]


def measure(
    hypocentre: Hypocentre,
    seismograms: Sequence[Seismogram],
    model: VelocityModel,
    status: Status = "automatic",
    following: Point | None = None,
) -> Event:
    """At the stations that have a pick, until the `following` event reaches each.

    A quick event gets only its magnitude.
    """
    origin_us = hypocentre.origin_us
    picked = {
        (one.pick.station.code, one.pick.phase): (one.pick.time_us - origin_us) / SECOND_US
        for one in hypocentre.used
    }
    by_code = {one.station.code: one for one in seismograms}
    own = [by_code[code] for code in dict.fromkeys(code for code, _ in picked) if code in by_code]
    stations = [one.station for one in own]
    times, until_s = expected(hypocentre, stations, model), np.full(len(own), np.inf)
    if following:
        until_s = expected(following, stations, model).p_s
        until_s += (following.origin_us - origin_us) / SECOND_US
    records, sizes = [], {False: list[float](), True: list[float]()}
    for row, raw in enumerate(own):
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
    name = f"{to_datetime(origin_us):%Y%m%dT%H%M%S.%f}"[:-5]
    event = Event(name, status, hypocentre, _magnitude(sizes[False], sizes[True]))
    if status == "quick":
        return event
    motions = [
        (one.azimuth, one.takeoff, one.pick.first_motion) for one in first_motions(hypocentre)
    ]
    return replace(
        event,
        mechanism=fit_first_motions(*np.array(motions).T) if motions else None,
        spectrum=fit_source(records, model.vs_at(hypocentre.depth_km)),
        coda=tuple(reading for one in records[:MOST_STATIONS] for reading in coda_readings(one)),
    )


def _magnitude(sound: list[float], clipped: list[float]) -> Magnitude | None:
    if not (sizes := sound or clipped):
        return None
    error = float(np.std(sizes, ddof=1)) if len(sizes) > 1 else None
    return Magnitude(float(np.median(sizes)), error, len(sizes), not sound)
