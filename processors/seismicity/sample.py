"""Which events a seismicity processor works on: of which types, at which Mc, in which regions.

A region has few events, and NumPy is slow on short arrays. So the regions' events are laid end to
end, and values are worked out only at the hours at which they can change.
"""

from abc import abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import pydantic
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, FloatArray, IntArray, TextArray
from zencho.core.hours import HOUR_US, Hours
from zencho.core.options import Names
from zencho.core.sentences import Instant, Paragraph, Sentence
from zencho.observations.catalogs.event_types import event_type
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis, Processor
from zencho.processors.seismicity.magnitudes import (
    MC_STEP_EVENTS,
    format_magnitude,
    lowest_bin,
    running_maximum_curvature,
    to_bins,
)
from zencho.processors.seismicity.ranges import distinct
from zencho.processors.seismicity.silence import FOREVER_US, Silence, first_event_us, region_silence

ANY_MAGNITUDE = -10.0
"""The lowest Mc that can be asked for. At this one, events without a magnitude can count."""
_START_OF_TIME_US = np.iinfo(np.int64).min


@dataclass(frozen=True, eq=False)
class EventValues:
    """Rows of the catalogue, each with its values and the time from which they count."""

    rows: IntArray
    time_us: IntArray
    values: FloatArray

    def __getitem__(self, keep: BoolArray | IntArray | slice) -> "EventValues":
        return EventValues(self.rows[keep], self.time_us[keep], self.values[keep])

    def in_order(self) -> "EventValues":
        return self[self.time_us.argsort(kind="stable")]


@dataclass(frozen=True, eq=False)
class Sample:
    """Series of events, end to end. A series is one subject's events at or above one Mc.

    One series serves a window and its background, so a change of Mc is no change of rate.
    """

    inputs: Inputs
    subjects: tuple[str, ...]
    hours: Hours
    silence: Silence
    bin: float
    events: EventValues
    """By series, and then in order of time."""
    series: IntArray
    """Each event's series."""
    subject: IntArray
    """Each series' place in `subjects`."""
    mc: IntArray
    """Each series' Mc, in bins."""
    in_force: IntArray
    """Subjects × hours: the series whose Mc is in force."""

    @cached_property
    def bounds(self) -> IntArray:
        """The events of series i are `bounds[i]:bounds[i + 1]`."""
        return self.series.searchsorted(np.arange(len(self.mc) + 1))

    def until(self, series: IntArray, time_us: IntArray) -> IntArray:
        """Returns where the events of each series that are at or before each time stop."""
        return self._keys.searchsorted(series + 1j * time_us, "right")

    @cached_property
    def _keys(self) -> NDArray[np.complex128]:
        """Complex numbers sort as pairs do. They hold each microsecond from 1685 to 2255."""
        return np.asarray(self.series + 1j * self.events.time_us)

    def change_points(self, ages_us: tuple[int, ...], *hourly: NDArray[Any]) -> "ChangePoints":
        """Finds where an event reaches one of the ages, Mc changes, or an hourly array does."""
        marks = np.ones(self.in_force.shape, np.bool_)
        np.not_equal(self.in_force[:, 1:], self.in_force[:, :-1], out=marks[:, 1:])
        for values in hourly:
            marks[:, 1:] |= values[1:] != values[:-1]
        for age_us in ages_us:
            row = -(-(self.events.time_us + age_us) // HOUR_US) - self.hours.first
            inside = (row > 0) & (row < len(self.hours))
            series = self.series[inside]
            cells = self.subject[series] * len(self.hours) + row[inside]
            marks.put(cells[self.in_force.take(cells) == series], True)
        cells = np.flatnonzero(marks)
        lasting = np.diff(cells, append=marks.size)
        return ChangePoints(self, self.in_force.take(cells), cells % len(self.hours), lasting)

    # The rest is for notes, which are on one subject at one hour, and so on one series.

    @property
    def threshold(self) -> str:
        return format_magnitude(self.mc[0], self.bin)

    def basis(self, *notes: str, start: int = 0, stop: int = 0) -> Basis:
        return Basis(Paragraph(notes, "; "), self.inputs.catalog[self.events.rows[start:stop]])

    def outage(self) -> str:
        """Says why no events are coming in. It is empty if they are."""
        now_us = self.hours.first * HOUR_US
        if now_us < first_event_us(self.inputs):
            return Sentence("the catalogue has no events yet")
        if (since_us := self.silence.since(now_us)) is None:
            return ""
        return Sentence("the catalogue has been silent since {time}", time=Instant(since_us))


@dataclass(frozen=True, eq=False)
class ChangePoints:
    """The hours at which a value may differ from the hour before, subject by subject."""

    sample: Sample
    series: IntArray
    row: IntArray
    """Among the sample's hours."""
    lasting: IntArray
    """The hours until the next point."""

    def until(self, age_us: int = 0) -> IntArray:
        """Returns where the events that are at least this old at each point stop."""
        return self.sample.until(self.series, self.sample.hours.times_us[self.row] - age_us)

    @cached_property
    def first(self) -> IntArray:
        """Where the events of each point's series start."""
        return self.sample.bounds[self.series]

    def spread(self, values: FloatArray) -> FloatArray:
        """Turns a value for each point into an array of subjects × hours."""
        return values.repeat(self.lasting).reshape(self.sample.in_force.shape)


def _magnitude_or_auto(value: object) -> float | str:
    if value == "auto":
        return "auto"
    with suppress(ValueError):
        if -10 <= float(str(value)) <= 10:
            return float(str(value))
    raise ValueError(f'"{value}" is not a magnitude. Write a number such as 1.5, or auto.')


MagnitudeOrAuto = Annotated[float | Literal["auto"], pydantic.BeforeValidator(_magnitude_or_auto)]


class SeismicityProcessor(Processor):
    """A parameter of the events in each region."""

    counts_events: ClassVar[bool] = True
    subject_hours_at_once: ClassVar[int] = 150_000
    """The size of one `Sample`, which bounds the memory used."""

    mc: MagnitudeOrAuto = "auto"
    """The smallest magnitude that counts. `auto` is maximum curvature + 0.2, from past events."""
    bin: float = pydantic.Field(default=0.1, ge=0.001, le=1)
    """Magnitudes are rounded to this before they are compared."""
    types: Names = pydantic.Field(default=("earthquake",), min_length=1)
    """The types of event that count, such as `low_frequency`."""

    @pydantic.field_validator("types")
    @classmethod
    def _as_catalogued(cls, types: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(event_type, types))

    @abstractmethod
    def measure(self, sample: Sample) -> Mapping[str, FloatArray]:
        """Returns each field as an array of the sample's subjects × hours."""

    @abstractmethod
    def describe(self, sample: Sample) -> Basis:
        """Says what the fields rest on, for a sample of one subject at one hour."""

    @abstractmethod
    def first_needed(self, time_us: IntArray, now_us: int, silence: Silence) -> int:
        """Returns the first of a series' events that can bear on a field from `now_us` on."""

    def silence(self, inputs: Inputs, subject: str) -> Silence:
        """When the catalogue was not reporting for the subject."""
        return region_silence(inputs, subject)

    def candidates(self, inputs: Inputs, subject: str) -> EventValues:
        """The subject's events that count at some Mc. Here their values are their magnitudes."""
        return self._with_magnitudes(inputs, subject)

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> Mapping[str, FloatArray]:
        fields = {name: np.empty((len(subjects), len(hours))) for name in self.fields}

        def batch(column: int) -> tuple[int, int]:
            """The subjects of a sample share one silence."""
            number = column * len(hours) // self.subject_hours_at_once
            return number, id(self.silence(inputs, subjects[column]))

        for _, group in groupby(range(len(subjects)) if hours else (), batch):
            columns = list(group)
            part = slice(columns[0], columns[-1] + 1)
            for name, values in self.measure(self.sample(inputs, subjects[part], hours)).items():
                fields[name][part] = values
        return {name: values.T for name, values in fields.items()}

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        return self.describe(self.sample(inputs, (subject,), Hours(hour, hour)))

    def is_wanted_type(self, types: TextArray) -> BoolArray:
        return np.asarray(np.logical_or.reduce([types == name for name in self.types]))

    def sample(self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours) -> Sample:
        now_us, silence = hours.times_us, self.silence(inputs, subjects[0])
        series: list[tuple[int, int]] = []
        in_force, parts = np.empty((len(subjects), len(hours)), np.int64), []
        for column, subject in enumerate(subjects):
            since_us, levels = self._mc_history(inputs, subject)
            edges = now_us.searchsorted(np.concatenate([since_us, [FOREVER_US]]))
            lasting = edges[1:] - edges[:-1]
            used = sorted(set(levels[lasting > 0].tolist()))
            in_force[column] = (len(series) + np.searchsorted(used, levels)).repeat(lasting)
            for mc in used:
                events = self._at_or_above(inputs, subject, mc)
                first = self.first_needed(events.time_us, now_us[0], silence)
                parts.append(events[first : events.time_us.searchsorted(now_us[-1], "right")])
                series.append((column, mc))
        arrays = zip(*((part.rows, part.time_us, part.values) for part in parts), strict=True)
        events = EventValues(*map(np.concatenate, arrays))
        numbers = np.arange(len(parts)).repeat([len(part.rows) for part in parts])
        columns, mcs = np.array(series).T
        return Sample(
            inputs, subjects, hours, silence, self.bin, events, numbers, columns, mcs, in_force
        )

    def _at_or_above(self, inputs: Inputs, subject: str, mc: int) -> EventValues:
        def select() -> EventValues:
            magnitude = inputs.catalog.magnitude[events.rows]
            magnitude[np.isnan(magnitude)] = lowest_bin(ANY_MAGNITUDE, self.bin) * self.bin
            return events[np.flatnonzero(to_bins(magnitude, self.bin) >= mc)]

        events = self.candidates(inputs, subject)
        return inputs.cached((events, self.bin, mc), select)

    def _with_magnitudes(self, inputs: Inputs, region: str | None) -> EventValues:
        """The events of the wanted types that have a magnitude, in a region or anywhere."""

        def select() -> EventValues:
            catalog = inputs.catalog
            usable = inputs.cached(
                ("usable events", self.types),
                lambda: self.is_wanted_type(catalog.type) & np.isfinite(catalog.magnitude),
            )
            rows = np.arange(len(catalog)) if region is None else inputs.rows(region)
            rows = rows[usable[rows]]
            return EventValues(rows, catalog.time_us[rows], catalog.magnitude[rows])

        return inputs.cached(("usable events", self.types, region), select)

    def _mc_history(self, inputs: Inputs, subject: str) -> tuple[IntArray, IntArray]:
        """Returns the times at which Mc changed, and each new Mc in bins."""
        if self.mc != "auto":
            return np.array([_START_OF_TIME_US]), np.array([lowest_bin(self.mc, self.bin)])
        # A station has no region, so it takes the whole catalogue's.
        return self._automatic_mc(inputs, subject if self.subject == "region" else None)

    def _automatic_mc(self, inputs: Inputs, region: str | None) -> tuple[IntArray, IntArray]:
        """The history of the automatic Mc, in a region or in the whole catalogue.

        Until a region has enough events it takes the whole catalogue's Mc, and until the
        catalogue has enough, the smallest magnitude so far. So there is always an Mc.
        """

        def trace() -> tuple[IntArray, IntArray]:
            events = self._with_magnitudes(inputs, region)
            fitted = running_maximum_curvature(events.values, self.bin)
            fitted_us = events.time_us[MC_STEP_EVENTS - 1 :: MC_STEP_EVENTS]
            if region is None:
                few = events[:MC_STEP_EVENTS]
                early_us = np.append(_START_OF_TIME_US, few.time_us)
                early = np.append(0, np.minimum.accumulate(to_bins(few.values, self.bin)))
            else:
                early_us, early = self._automatic_mc(inputs, None)
            needed = early_us.searchsorted(fitted_us[0]) if len(fitted) else len(early)
            levels = np.append(early[:needed], fitted)
            changes, _ = distinct(levels)
            return np.append(early_us[:needed], fitted_us)[changes], levels[changes]

        return inputs.cached(("mc", region, self.types, self.bin), trace)
