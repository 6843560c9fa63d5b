"""The events that a seismicity processor works on, for several regions at once.

A region has few events, and NumPy is slow on short arrays. So the regions' events are laid end to
end, and values are worked out only at the hours at which they can change.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import HOUR_US, Hours
from zencho.core.sentences import Instant, Paragraph, Sentence
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Basis
from zencho.processors.seismicity.magnitudes import format_magnitude
from zencho.processors.seismicity.silence import Silence, first_event_us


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
    bins: IntArray
    """Each event's magnitude, in bins."""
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
