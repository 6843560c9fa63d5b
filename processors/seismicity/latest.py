"""Parameters of a region's last so many events, however long they took."""

from abc import abstractmethod
from collections.abc import Mapping
from datetime import timedelta
from typing import Annotated

import numpy as np
import pydantic

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import format_duration, parse_duration, to_datetime, to_us
from zencho.processors.interface import Basis
from zencho.processors.seismicity.ranges import distinct
from zencho.processors.seismicity.selection import Sample, SeismicityProcessor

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
    """Its fields change only when an event comes, and are unknown while the region is silent."""

    @abstractmethod
    def after(self, sample: Sample, stop: IntArray) -> Mapping[str, FloatArray]:
        """Each field once `stop` events have come."""

    def measure(self, sample: Sample, now_us: IntArray) -> Mapping[str, FloatArray]:
        stop = sample.until(now_us)
        changes, repeats = distinct(stop)
        fields = self.after(sample, stop[changes])
        values = np.array(list(fields.values())).repeat(repeats, axis=1)
        values[:, (now_us < sample.first_us) | sample.silence.at(now_us)] = np.nan
        return dict(zip(fields, values, strict=True))


class AgainstBackground(LatestEvents):
    """Sets the last events against those before them."""

    events: int = pydantic.Field(default=100, ge=FEWEST_EVENTS, le=MOST_EVENTS)
    """How many of the latest events are used. With fewer, the value is unknown."""
    background: SpanOrCount = timedelta(days=365)
    """What they are compared with: a span of time that ends where they start, or a bare number
    of events before them. Less will do, if it holds as many as `events`."""

    def ranges(self, sample: Sample, stop: IntArray) -> tuple[IntArray, IntArray]:
        """Where the background starts, and the latest events. Too thin a background is empty."""
        start = np.maximum(stop - self.events, 0)
        if isinstance(self.background, int):
            earliest = np.maximum(start - self.background, 0)
        elif len(sample.time_us):
            earliest = sample.until(sample.time_us[start] - to_us(self.background))
        else:
            earliest = start
        return np.where(start - earliest >= self._fewest_before, earliest, start), start

    def describe(self, sample: Sample, now_us: int) -> Basis:
        if outage := sample.outage(now_us):
            return sample.basis(outage)
        stops = sample.until(np.array([now_us]))
        earliest, start, stop = (int(row[0]) for row in (*self.ranges(sample, stops), stops))
        if stop < self.events:
            note = f"too few events: {stop} of {self.events} {sample.threshold}"
            return sample.basis(note, start, stop)
        since = to_datetime(sample.time_us[start])
        note = f"the last {self.events} events {sample.threshold}, since {since:%Y-%m-%d %H:%M} UTC"
        if np.isnan(self.after(sample, stops)["value"][0]):
            note += f"; {self.why_no_value(sample)}"
        elif earliest < start:
            note += f", against the {start - earliest} before them"
        else:
            note += f"; the background has fewer than the {self._fewest_before} events it needs"
        return sample.basis(note, start, stop)

    def why_no_value(self, sample: Sample) -> str:
        """Why enough events can still give no value."""
        return "they give no value"

    @property
    def _fewest_before(self) -> int:
        count = self.background if isinstance(self.background, int) else self.events
        return min(count, self.events)
