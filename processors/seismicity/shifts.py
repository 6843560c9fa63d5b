"""Shifts in the median stress drop of a region, and in the median coda Q⁻¹ of a station.

The definitions are ours.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Annotated, ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.core.sentences import Sentence
from zencho.observations.catalog import Catalog
from zencho.observations.coda import Band, format_band, parse_band, parse_coda
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Field, Subject
from zencho.processors.medians import running_median
from zencho.processors.seismicity.latest import EventCount, Measured, MeasuredInRegions
from zencho.processors.seismicity.magnitudes import seismic_moment
from zencho.processors.seismicity.sample import EventValues, Sample
from zencho.processors.seismicity.silence import Silence, catalog_silence
from zencho.processors.waveforms.spectrum import USUAL_VS_KM_S, stress_drop
from zencho.regions.coordinates import distance_km


class Spectra(MeasuredInRegions):
    """The latest source spectra. Stress drops are compared, since corners vary with magnitude.

    Where an event has only one of the two, the other follows from its magnitude, taken as Mw.
    """

    name: ClassVar[str] = "spectra"
    what: ClassVar[Sentence] = Sentence("spectra")
    fields: ClassVar[Mapping[str, Field]] = {
        "corner_hz": Field("The median corner frequency of the latest events", "Hz"),
        "stress_drop": Field("The median stress drop of the latest events", "MPa"),
        "change": Field("How far the stress drop is above (+) or below (−) the background's", "%"),
        "z": Field(
            "How far the stress drops rank above (+) or below (−) the background's",
            "standard deviations",
        ),
        "n": Field("The spectra used"),
    }

    events: EventCount = 20
    """How many of the latest spectra are used. With fewer, the values are unknown."""

    def of_catalog(self, catalog: Catalog) -> EventValues:
        rows = np.flatnonzero(catalog.has("spectrum"))
        events = catalog[rows]
        at_one_hz = stress_drop(1, 1, USUAL_VS_KM_S) * seismic_moment(events.magnitude)
        corners, drops = events.corner_hz, events.stress_drop
        given = np.column_stack([corners, drops])
        implied = np.column_stack([np.cbrt(drops / at_one_hz), at_one_hz * corners**3])
        values = np.where(np.isnan(given), implied, given)
        spectra = EventValues(rows, events.time_us + events.spectrum_delay_us, values)
        return spectra[np.asarray(np.isfinite(values).all(axis=1))].in_order()

    def compare(
        self, values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
    ) -> dict[str, FloatArray]:
        corners, drops = values.T
        return {
            "corner_hz": running_median(corners, start, stop),
            "stress_drop": running_median(drops, start, stop),
            **_median_shift(drops, earliest, start, stop),
        }


def _band(value: object) -> Band:
    return parse_band("-".join(map(str, value)) if isinstance(value, list | tuple) else str(value))


class Coda(Measured):
    """Coda Q⁻¹ in one band, at each channel of the kind `seismometer`, from the nearby events."""

    name: ClassVar[str] = "coda"
    subject: ClassVar[Subject] = "channel"
    what: ClassVar[Sentence] = Sentence("coda readings")
    fields: ClassVar[Mapping[str, Field]] = {
        "inverse_q": Field("The median coda 1/Q of the latest events"),
        "change": Field("How far 1/Q is above (+) or below (−) the background's", "%"),
        "z": Field(
            "How far the readings rank above (+) or below (−) the background's",
            "standard deviations",
        ),
        "n": Field("The readings used"),
    }

    band: Annotated[
        Band,
        pydantic.PlainValidator(_band, json_schema_input_type=str | list[float]),
        pydantic.PlainSerializer(format_band),
    ] = (4.0, 8.0)
    """In Hz, as the catalogue has it. `zencho locate` measures 1-2, 2-4, 4-8 and 8-16."""
    events: EventCount = 20
    """How many of the station's latest readings are used. With fewer, the values are unknown."""
    reach_km: float = pydantic.Field(default=60, gt=0)
    """Only epicentres this near count. A farther event's coda is read later, and has a higher Q."""

    def subjects(self, inputs: Inputs) -> tuple[str, ...]:
        return tuple(channel.id for channel in inputs.channels if channel.kind == "seismometer")

    def unknown_hours(self, sample: Sample) -> BoolArray:
        excluded = _excluded(sample.inputs, sample.subjects[0], sample.hours.times_us)
        return super().unknown_hours(sample) | excluded

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        if _excluded(inputs, subject, Hours(hour, hour).times_us).any():
            return Basis(Sentence("{channel} is excluded", channel=subject))
        return super().basis(inputs, subject, hour)

    def measurements(self, inputs: Inputs, subject: str) -> tuple[EventValues, EventValues]:
        catalog = inputs.catalog
        channel = next(channel for channel in inputs.channels if channel.id == subject)
        readings = inputs.cached("coda readings", lambda: _readings(catalog))
        inverse_q = readings.get((channel.station, self.band), {})
        rows = np.array([*inverse_q], np.int64)
        time_us = catalog.time_us[rows] + catalog.coda_delay_us[rows]
        every = EventValues(rows, time_us, np.array([*inverse_q.values()])).in_order()
        epicentres = catalog.longitude[every.rows], catalog.latitude[every.rows]
        km = distance_km(channel.longitude, channel.latitude, *epicentres)
        return every[(km <= self.reach_km) & ~_excluded(inputs, subject, every.time_us)], every

    def silence(self, inputs: Inputs, subject: str) -> Silence:
        return catalog_silence(inputs)

    def compare(
        self, values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
    ) -> dict[str, FloatArray]:
        shift = _median_shift(values, earliest, start, stop)
        return {"inverse_q": running_median(values, start, stop), **shift}


def _excluded(inputs: Inputs, channel: str, time_us: IntArray) -> BoolArray:
    excluded = np.zeros(len(time_us), np.bool_)
    for name, start_us, end_us in inputs.exclusions:
        if name == channel:
            excluded |= (start_us <= time_us) & (time_us <= end_us)
    return excluded


def _readings(catalog: Catalog) -> dict[tuple[str, Band], dict[int, float]]:
    """Returns each coda 1/Q by station and band, and then by row of the catalogue."""
    readings: dict[tuple[str, Band], dict[int, float]] = defaultdict(dict)
    for row in np.flatnonzero(catalog.has("coda")).tolist():
        for station, band, inverse_q in parse_coda(catalog.coda[row]):
            readings[station, band][row] = inverse_q
    return readings


def _median_shift(
    values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
) -> dict[str, FloatArray]:
    """`change` of the median of `start:stop` from that of `earliest:start`, in per cent, and `z`.

    z is Mann and Whitney's (1947): with U the pairs of n latest and m earlier values in which the
    latest is higher, ties counting half, z = (U − n m / 2) / √(n m (n + m + 1) / 12).
    """
    change, z = np.full((2, len(stop)), np.nan)
    for row in np.flatnonzero(earliest < start):
        before = np.sort(values[earliest[row] : start[row]])
        latest = np.sort(values[start[row] : stop[row]])
        n, m = len(latest), len(before)
        twice_u = (before.searchsorted(latest) + before.searchsorted(latest, "right")).sum()
        z[row] = (twice_u - n * m) / (n * m * (n + m + 1) / 3) ** 0.5
        # Both are sorted already, so their medians cost nothing.
        middle = latest[(n - 1) // 2] + latest[n // 2], before[(m - 1) // 2] + before[m // 2]
        change[row] = 100 * (middle[0] / middle[1] - 1)
    return {"change": change, "z": z}
