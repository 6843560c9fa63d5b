"""What alarms are scored against: main shocks, or episodes that someone has listed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.hours import DAY_US, HOUR_US, Hours
from zencho.engine.definition.survey import holding
from zencho.observations.catalog import EARTHQUAKE, Catalog
from zencho.regions.coordinates import distance_km
from zencho.regions.region_set import RegionSet

MAIN_SHOCK_KM = 100
MAIN_SHOCK_DAYS = 30
# So that a magnitude that was read as 4.999999 is a 5.
_SLACK = 1e-6


def hour_before(time_us: IntArray) -> IntArray:
    """The last hour that cannot have seen each instant: 06:00 for 06:30, and for 07:00 too."""
    return (time_us - 1) // HOUR_US


@dataclass(frozen=True, eq=False)
class Targets:
    """The targets of a span, by `hour_before` their times, so that adjoining spans share none."""

    hours: Hours
    regions: tuple[str, ...]
    time_us: IntArray
    end_us: IntArray
    """The same as `time_us`, but for an episode that lasts."""
    inside: BoolArray
    """Targets × regions: whether the region holds the target."""
    names: tuple[str, ...]

    @classmethod
    def among(
        cls,
        hours: Hours,
        regions: tuple[str, ...],
        time_us: IntArray,
        inside: BoolArray,
        names: Sequence[str],
        end_us: IntArray | None = None,
    ) -> "Targets":
        """Keeps the candidates that lie in these hours and in some region, in order of time."""
        rows = _rows_within(hours, time_us, inside)
        rows = rows[np.argsort(time_us[rows], kind="stable")]
        ends = time_us if end_us is None else end_us
        kept = tuple(names[row] for row in rows.tolist())
        return cls(hours, regions, time_us[rows], ends[rows], inside[rows], kept)

    @classmethod
    def none(cls, hours: Hours, regions: tuple[str, ...]) -> "Targets":
        """No targets at all, so that every alarm is false."""
        never = np.zeros(0, dtype=np.int64)
        return cls(hours, regions, never, never, np.zeros((0, len(regions)), dtype=bool), ())

    def during(self, hours: Hours) -> "Targets":
        """The targets of a part of the span."""
        return self.among(hours, self.regions, self.time_us, self.inside, self.names, self.end_us)

    def __len__(self) -> int:
        return len(self.time_us)

    @cached_property
    def first(self) -> IntArray:
        """The first hour at which an alarm hits each target: the last hour before it."""
        return hour_before(self.time_us)

    @cached_property
    def last(self) -> IntArray:
        """The last hour at which an alarm hits each target: `first`, unless the target lasts."""
        return np.minimum(hour_before(self.end_us), self.hours.last)

    @cached_property
    def groups(self) -> dict[tuple[tuple[int, ...], int], list[int]]:
        """The targets' rows, grouped by the columns of their regions and their length in hours."""
        groups: dict[tuple[tuple[int, ...], int], list[int]] = {}
        for row, length in enumerate((self.last - self.first + 1).tolist()):
            columns = tuple(np.flatnonzero(self.inside[row]).tolist())
            groups.setdefault((columns, length), []).append(row)
        return groups


def _rows_within(hours: Hours, time_us: IntArray, inside: BoolArray) -> IntArray:
    before = hour_before(time_us)
    return np.flatnonzero((before >= hours.first) & (before <= hours.last) & inside.any(axis=1))


def at_least(events: Catalog, magnitude: float) -> BoolArray:
    """Whether each event is an earthquake of this magnitude or more."""
    large = np.asarray(events.magnitude >= magnitude - _SLACK)
    large[large] = events.type[large] == EARTHQUAKE
    return large


def main_shocks(catalog: Catalog, regions: RegionSet, hours: Hours, magnitude: float) -> Targets:
    """Finds earthquakes with no equal or larger one within 100 km in the 30 days before.

    That other one may lie outside the regions and before `hours`. Distances are between epicentres,
    and times are origin times: a source's latency delays the alarms, and not the earthquake.
    """
    events = catalog[at_least(catalog, magnitude)]
    events = events[np.lexsort((-events.magnitude, events.origin_us))]
    inside = holding(regions, events.longitude, events.latitude, events.depth_km)
    starts = events.origin_us.searchsorted(events.origin_us - MAIN_SHOCK_DAYS * DAY_US)
    for row in _rows_within(hours, events.origin_us, inside):
        as_large = events.magnitude[starts[row] : row] >= events.magnitude[row] - _SLACK
        others = starts[row] + np.flatnonzero(as_large)
        epicentre = events.longitude[row], events.latitude[row]
        apart_km = distance_km(*epicentre, events.longitude[others], events.latitude[others])
        inside[row] &= not (apart_km <= MAIN_SHOCK_KM).any()
    pairs = zip(events.magnitude.tolist(), events.place, strict=True)
    names = [f"M{round(size, 2)} {place}".strip() for size, place in pairs]
    return Targets.among(hours, regions.ids, events.origin_us, inside, names)
