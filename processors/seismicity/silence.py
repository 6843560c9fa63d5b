"""When a catalogue was not reporting, as opposed to having nothing to report.

A source is silent once its last event, of any type and anywhere, is `silent_after` old. From
then on the whole gap counts as silent. A region is silent when every source that has so far
reported an event in it is silent, or every source if none has.
"""

from collections.abc import Callable, Hashable
from dataclasses import astuple, dataclass
from datetime import timedelta
from functools import reduce
from typing import Literal, Protocol, TypeVar

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.hours import HOUR_US, Hours, to_us
from zencho.observations.catalog import Catalog
from zencho.observations.sources import CatalogSource
from zencho.processors.seismicity.ranges import range_maximum, running_total

FOREVER_US = 2**61
AUTO_EVENTS = 1000
AUTO_FACTOR = 3
AUTO_SHORTEST_US = 6 * HOUR_US

Result = TypeVar("Result")


class Catalogued(Protocol):
    """The part of `Inputs` that silence is judged from."""

    catalog_sources: tuple[CatalogSource, ...]

    @property
    def catalog(self) -> Catalog: ...

    def rows(self, region: str) -> IntArray: ...

    def cached(self, key: Hashable, compute: Callable[[], Result]) -> Result: ...


@dataclass(frozen=True)
class Silence:
    """Gaps in order of time. Each is known to be silent only from `noticed_us` on."""

    start_us: IntArray
    noticed_us: IntArray
    end_us: IntArray

    def __getitem__(self, rows: BoolArray) -> "Silence":
        return Silence(self.start_us[rows], self.noticed_us[rows], self.end_us[rows])

    def at(self, now_us: IntArray) -> BoolArray:
        """Whether it is silent at each of these times."""
        noticed = self.noticed_us.searchsorted(now_us, "right")
        return noticed > self.end_us.searchsorted(now_us, "right")

    def since(self, now_us: int) -> int | None:
        """The start of the gap that is known to be silent at this time, if there is one."""
        starts = self.start_us[(self.noticed_us <= now_us) & (now_us < self.end_us)]
        return int(starts[0]) if len(starts) else None

    def within(self, from_us: IntArray, until_us: IntArray, now_us: IntArray) -> IntArray:
        """How many microseconds of each span were silent, as far as was known at `now_us`."""
        begun = self.start_us.searchsorted(until_us.max(), "right") if from_us.size else 0
        if not begun or self.end_us[begun - 1] <= from_us.min():
            return np.zeros(until_us.shape, np.int64)
        total = running_total(self.end_us - self.start_us)
        known = total[self.noticed_us.searchsorted(now_us, "right")]

        def before(time_us: IntArray) -> IntArray:
            begun = self.start_us.searchsorted(time_us, "right")
            to_come = np.maximum(self.end_us[begun - 1] - time_us, 0) * (begun > 0)
            return np.asarray(np.minimum(total[begun] - to_come, known))

        return before(until_us) - before(from_us)


def source_silence(time_us: IntArray, after: timedelta | Literal["auto", "never"]) -> Silence:
    """The silent gaps of one source. It is also silent before its first event.

    `auto` is three times the longest gap among the last 1,000 events, and at least 6 h.
    """
    gaps = np.diff(time_us, append=FOREVER_US)
    if after == "never":
        rows = limit = np.zeros(0, np.int64)
    elif after == "auto":
        # Only long gaps can be silent or raise the limit, and a dense catalogue has few.
        rows = np.flatnonzero(gaps > AUTO_SHORTEST_US // AUTO_FACTOR)
        earliest = rows.searchsorted(rows - (AUTO_EVENTS - 1))
        longest = range_maximum(gaps[rows].astype(np.float64), earliest, np.arange(len(rows)))
        limit = np.maximum(AUTO_FACTOR * longest, AUTO_SHORTEST_US).astype(np.int64)
    else:
        rows, limit = np.flatnonzero(gaps > to_us(after)), np.array([to_us(after)])
    start = time_us[rows]
    silence = Silence(
        np.append(-FOREVER_US, start),
        np.append(-FOREVER_US, start + limit),
        np.append(time_us[0] if len(time_us) else FOREVER_US, start + gaps[rows]),
    )
    return silence[silence.noticed_us < silence.end_us]


def _both_silent(gaps: Silence, other: Silence) -> Silence:
    """The gaps in which two sources were known to be silent at once."""
    first = other.end_us.searchsorted(gaps.noticed_us, "right")
    overlaps = other.noticed_us.searchsorted(gaps.end_us) - first
    left = np.repeat(np.arange(len(first)), overlaps)
    right = np.arange(len(left)) + (first - running_total(overlaps)[:-1])[left]
    return Silence(
        np.maximum(gaps.start_us[left], other.start_us[right]),
        np.maximum(gaps.noticed_us[left], other.noticed_us[right]),
        np.minimum(gaps.end_us[left], other.end_us[right]),
    )


def first_event_us(inputs: Catalogued) -> int:
    """The time of the catalogue's first event, or `FOREVER_US` if it has none."""
    return int(inputs.catalog.time_us[0]) if len(inputs.catalog) else FOREVER_US


def region_silence(inputs: Catalogued, region: str) -> Silence:
    """The region's silent gaps, after the catalogue's first event."""
    if len(_of_sources(inputs)) == 1:
        return catalog_silence(inputs)
    return inputs.cached(("silence", region), lambda: _of_reporting_sources(inputs, region))


def catalog_silence(inputs: Catalogued) -> Silence:
    """The gaps in which every source was silent, after the catalogue's first event."""

    def combine() -> Silence:
        gaps = reduce(_both_silent, _of_sources(inputs))
        return gaps[gaps.start_us > -FOREVER_US]

    return inputs.cached("catalog silence", combine)


def silent_hours(inputs: Catalogued, silence: Silence, hours: Hours) -> BoolArray:
    """Whether each hour is in a silent gap, or before the catalogue's first event."""
    return silence.at(hours.times_us) | (hours.times_us < first_event_us(inputs))


def silent_spans(inputs: Catalogued, region: str, hours: Hours) -> list[tuple[int, int]]:
    """The start and end, in microseconds, of each silent span, cut to these hours.

    They are as known at the last of the hours, and include any time before the first event.
    """
    first, last = hours.first * HOUR_US, hours.last * HOUR_US
    silence = region_silence(inputs, region)
    silence = silence[silence.noticed_us <= last]
    starts = [-FOREVER_US, *silence.start_us.tolist()]
    ends = [first_event_us(inputs), *silence.end_us.tolist()]
    spans = zip(starts, ends, strict=True)
    return [(max(start, first), min(end, last)) for start, end in spans if end > first]


def _of_sources(inputs: Catalogued) -> list[Silence]:
    def find() -> list[Silence]:
        catalog = inputs.catalog
        limits = [source.silent_after for source in inputs.catalog_sources]
        limits += ["auto"] * (int(catalog.source.max(initial=0)) + 1 - len(limits))
        return [
            source_silence(catalog.time_us[catalog.source == number], after)
            for number, after in enumerate(limits)
        ]

    return inputs.cached("source silence", find)


def _of_reporting_sources(inputs: Catalogued, region: str) -> Silence:
    """The gaps in which every source that had so far reported in the region was silent."""
    sources, rows = _of_sources(inputs), inputs.rows(region)
    numbers, firsts = np.unique(inputs.catalog.source[rows], return_index=True)
    joining = [sources[number] for number in numbers[firsts.argsort()]]
    edges = [-FOREVER_US, *inputs.catalog.time_us[rows[np.sort(firsts)]], FOREVER_US]
    pieces = []
    for count in range(len(joining) + 1):
        gaps = reduce(_both_silent, joining[:count] or sources)
        gaps = Silence(gaps.start_us, gaps.noticed_us, np.minimum(gaps.end_us, edges[count + 1]))
        current = (gaps.end_us > edges[count]) & (gaps.noticed_us < gaps.end_us)
        pieces.append(gaps[current & (gaps.start_us > -FOREVER_US)])
    return Silence(*np.hstack([astuple(piece) for piece in pieces]))
