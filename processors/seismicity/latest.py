"""Parameters of the last so many events, however long they took, against the events before them.

The events are all those of a region, or only those with a mechanism, a spectrum or a coda.
"""

from abc import abstractmethod
from collections.abc import Mapping
from datetime import timedelta
from typing import Annotated, ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import HOUR_US, Hours, format_duration, parse_duration, to_us
from zencho.core.sentences import Instant, Sentence
from zencho.observations.catalog import Catalog
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis
from zencho.processors.seismicity.sample import (
    ANY_MAGNITUDE,
    ChangePoints,
    EventValues,
    MagnitudeOrAuto,
    Sample,
    SeismicityProcessor,
)
from zencho.processors.seismicity.silence import FOREVER_US, Silence, silent_hours, source_silence

FEWEST_EVENTS = 2
MOST_EVENTS = 1_000_000
EventCount = Annotated[int, pydantic.Field(ge=FEWEST_EVENTS, le=MOST_EVENTS)]


def _span_or_count(value: object) -> timedelta | int:
    if str(value).isdecimal():
        if not FEWEST_EVENTS <= int(str(value)) <= MOST_EVENTS:
            raise ValueError(
                f"A number of events must be from {FEWEST_EVENTS} to {MOST_EVENTS}. "
                "For a span of time add a unit, as in 1y."
            )
        return int(str(value))
    span = value if isinstance(value, timedelta) else parse_duration(str(value))
    if span <= timedelta(0):
        raise ValueError("It must be longer than zero, such as 1y.")
    return span


SpanOrCount = Annotated[
    timedelta | int,
    pydantic.PlainValidator(_span_or_count, json_schema_input_type=str | int),
    pydantic.PlainSerializer(lambda span: span if isinstance(span, int) else format_duration(span)),
]


class LatestEvents(SeismicityProcessor):
    """A parameter that changes only when an event comes, and is unknown during silence."""

    @abstractmethod
    def after(self, points: ChangePoints, stop: IntArray) -> Mapping[str, FloatArray]:
        """Returns each field at each point, where the events that have come end at `stop`."""

    def measure(self, sample: Sample) -> Mapping[str, FloatArray]:
        unknown = self.unknown_hours(sample)
        points = sample.change_points((0,), unknown)
        return {
            name: points.spread(np.where(unknown[points.row], np.nan, values))
            for name, values in self.after(points, points.until()).items()
        }

    def basis(self, inputs: Inputs, subject: str, hour: int) -> Basis:
        sample = self.sample(inputs, (subject,), Hours(hour, hour))
        return sample.basis(sample.outage()) if sample.outage() else self.describe(sample)

    def unknown_hours(self, sample: Sample) -> BoolArray:
        """Whether each of the sample's hours is unknown, whatever events there are."""
        return silent_hours(sample.inputs, sample.silence, sample.hours)


class AgainstBackground(LatestEvents):
    """Sets the last events against those before them."""

    events: EventCount = 100
    """How many of the latest events are used. With fewer, the value is unknown."""
    background: SpanOrCount = timedelta(days=365)
    """What they are compared with: a span of time that ends where they start, or a bare number
    of events before them. Less will do, if it holds as many as `events`."""

    def first_needed(self, time_us: IntArray, now_us: int, silence: Silence) -> int:
        start = max(int(time_us.searchsorted(now_us, "right")) - self.events, 0)
        if isinstance(self.background, int):
            return max(start - self.background, 0)
        return start and int(time_us.searchsorted(time_us[start] - to_us(self.background)))

    def ranges(self, points: ChangePoints, stop: IntArray) -> tuple[IntArray, IntArray]:
        """Where the background starts, and the latest events. Too thin a background is empty."""
        start, time_us = np.maximum(stop - self.events, points.first), points.sample.events.time_us
        if isinstance(self.background, int):
            earliest = np.maximum(start - self.background, points.first)
        elif len(time_us):
            from_us = time_us.take(start, mode="clip") - to_us(self.background)
            earliest = points.sample.until(points.series, from_us)
        else:
            earliest = start
        return np.where(start - earliest >= self._fewest_before, earliest, start), start

    def describe(self, sample: Sample) -> Basis:
        earliest, start, stop = self.range_at_one_hour(sample)
        count, mc = self.events, sample.threshold
        if stop < count:
            note = Sentence(
                "too few events: {count} of {needed} at {mc} or more",
                count=stop,
                needed=count,
                mc=mc,
            )
            return sample.basis(note, start=start, stop=stop)
        since = Instant(sample.events.time_us[start])
        note = Sentence(
            "the last {count} events at {mc} or more, since {time}", count=count, mc=mc, time=since
        )
        if np.isnan(self.measure(sample)["value"].item()):
            return sample.basis(note, self.why_no_value(sample), start=start, stop=stop)
        return sample.basis(*self.compared(note, start - earliest), start=start, stop=stop)

    def range_at_one_hour(self, sample: Sample) -> tuple[int, int, int]:
        """Returns `ranges` and the stop, for a sample of one subject at one hour."""
        points = sample.change_points(())
        earliest, start = self.ranges(points, stop := points.until())
        return earliest.item(), start.item(), stop.item()

    def compared(self, latest: Sentence, count: int) -> list[Sentence]:
        """Adds to a note on the latest events that their background holds `count`."""
        against = Sentence("{phrase}, against the {count} before them", phrase=latest, count=count)
        fewest = self._fewest_before
        thin = Sentence("the background has fewer than the {count} events it needs", count=fewest)
        return [against] if count else [latest, thin]

    def why_no_value(self, sample: Sample) -> Sentence:
        """Says why enough events can still give no value."""
        return Sentence("they give no value")

    @property
    def _fewest_before(self) -> int:
        count = self.background if isinstance(self.background, int) else self.events
        return min(count, self.events)


class Measured(AgainstBackground):
    """A parameter of values measured on events. It is also unknown once they stop coming."""

    subject_hours_at_once: ClassVar[int] = 1
    """A sample has one subject, since a station's values stop coming at times of its own."""
    what: ClassVar[Sentence]
    """What the values are called, as in "the last 20 mechanisms"."""

    mc: MagnitudeOrAuto = ANY_MAGNITUDE
    """The smallest magnitude that counts, or `auto`. By default all count, even without one."""

    @abstractmethod
    def measurements(self, inputs: Inputs, subject: str) -> tuple[EventValues, EventValues]:
        """Returns the subject's values, and all those whose coming shows that measuring goes on."""

    @abstractmethod
    def compare(
        self, values: FloatArray, earliest: IntArray, start: IntArray, stop: IntArray
    ) -> dict[str, FloatArray]:
        """Returns the fields but `n`, for full ranges `start:stop`. A background may be empty."""

    def candidates(self, inputs: Inputs, subject: str) -> EventValues:
        return self._selected(inputs, subject)[0]

    def after(self, points: ChangePoints, stop: IntArray) -> dict[str, FloatArray]:
        earliest, start = self.ranges(points, stop)
        fields = {name: np.full(len(stop), np.nan) for name in self.fields}
        if (full := stop - start >= self.events).any():
            ranges = earliest[full], start[full], stop[full]
            for name, values in self.compare(points.sample.events.values, *ranges).items():
                fields[name][full] = values
        return fields | {"n": (stop - start).astype(np.float64)}

    def unknown_hours(self, sample: Sample) -> BoolArray:
        _, lapses = self._selected(sample.inputs, *sample.subjects)
        return super().unknown_hours(sample) | lapses.at(sample.hours.times_us)

    def describe(self, sample: Sample) -> Basis:
        what, (_, lapses) = self.what, self._selected(sample.inputs, *sample.subjects)
        if (since_us := lapses.since(sample.hours.first * HOUR_US)) is not None:
            if since_us == -FOREVER_US:
                return sample.basis(Sentence("no {what} have come yet", what=what))
            since = Instant(since_us)
            return sample.basis(Sentence("no {what} have come since {time}", what=what, time=since))
        earliest, start, stop = self.range_at_one_hour(sample)
        count = self.events
        if stop < count:
            notes = [
                Sentence("too few {what}: {count} of {needed}", what=what, count=stop, needed=count)
            ]
        else:
            since = Instant(sample.events.time_us[start])
            note = Sentence(
                "the last {count} {what}, since {time}", count=count, what=what, time=since
            )
            notes = self.compared(note, start - earliest)
        if self.mc != ANY_MAGNITUDE:
            notes.append(Sentence("only events at {mc} or more count", mc=sample.threshold))
        return sample.basis(*notes, start=start, stop=stop)

    def _selected(self, inputs: Inputs, subject: str) -> tuple[EventValues, Silence]:
        """The subject's values of the wanted types, and when such values had stopped coming."""

        def select() -> tuple[EventValues, Silence]:
            events, every = self.measurements(inputs, subject)
            lapses = inputs.cached((every, "lapses"), lambda: source_silence(every.time_us, "auto"))
            return events[self.is_wanted_type(inputs.catalog.type[events.rows])], lapses

        return inputs.cached((self, subject), select)


class MeasuredInRegions(Measured):
    """A region's measured values. Values from anywhere show that the measuring goes on."""

    @abstractmethod
    def of_catalog(self, catalog: Catalog) -> EventValues:
        """Returns every event that has such values, in the order in which they start to count."""

    def measurements(self, inputs: Inputs, subject: str) -> tuple[EventValues, EventValues]:
        every = inputs.cached(("measured", self.name), lambda: self.of_catalog(inputs.catalog))
        return every[np.isin(every.rows, inputs.rows(subject))], every
