"""Parameters of a region's last so many events, however long they took."""

from abc import abstractmethod
from collections.abc import Mapping
from datetime import timedelta
from typing import Annotated

import numpy as np
import pydantic

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import format_duration, parse_duration, to_us
from zencho.core.sentences import Instant, Sentence
from zencho.processors.interface import Basis
from zencho.processors.seismicity.sample import ChangePoints, Sample
from zencho.processors.seismicity.selection import SeismicityProcessor
from zencho.processors.seismicity.silence import Silence, silent_hours

FEWEST_EVENTS = 2
MOST_EVENTS = 1_000_000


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


def _written(value: timedelta | int) -> str | int:
    return format_duration(value) if isinstance(value, timedelta) else value


SpanOrCount = Annotated[
    timedelta | int,
    pydantic.PlainValidator(_span_or_count, json_schema_input_type=str | int),
    pydantic.PlainSerializer(_written),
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

    def unknown_hours(self, sample: Sample) -> BoolArray:
        """Whether each of the sample's hours is unknown, whatever events there are."""
        return silent_hours(sample.inputs, sample.silence, sample.hours)


class AgainstBackground(LatestEvents):
    """Sets the last events against those before them."""

    events: int = pydantic.Field(default=100, ge=FEWEST_EVENTS, le=MOST_EVENTS)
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
        if outage := sample.outage():
            return sample.basis(outage)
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
        if count:
            return [
                Sentence("{phrase}, against the {count} before them", phrase=latest, count=count)
            ]
        count = self._fewest_before
        return [
            latest,
            Sentence("the background has fewer than the {count} events it needs", count=count),
        ]

    def why_no_value(self, sample: Sample) -> Sentence:
        """Says why enough events can still give no value."""
        return Sentence("they give no value")

    @property
    def _fewest_before(self) -> int:
        count = self.background if isinstance(self.background, int) else self.events
        return min(count, self.events)
