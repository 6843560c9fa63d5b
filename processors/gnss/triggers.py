"""Which earthquakes start a fault model, and from when its result can be known."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

from zencho.core.hours import SECOND_US
from zencho.processors.gnss.source import Source, Window
from zencho.regions.coordinates import distance_km

_SAME_EVENT_US, _SAME_EVENT_KM = 20 * SECOND_US, 150.0
"""An early warning of an earthquake offshore can be this far out."""
_SHADOW_KM = 500.0
"""Another earthquake within this may move the same stations."""
_OUTGROWN = 0.5
"""A warning this far below its event's magnitude may have too short a window for the rupture."""
LONGEST_WAIT_US = 3600 * SECOND_US


@dataclass(frozen=True)
class Trigger:
    origin_us: int
    source: Source
    known_us: int
    """When the warning was issued, or the catalogue had the event."""
    is_warning: bool = False

    @property
    def window(self) -> Window:
        return Window(self.origin_us, self.source.magnitude)

    @property
    def ready_us(self) -> int:
        return max(self.known_us, self.window.after[1])

    def without_mechanism(self) -> "Trigger":
        return replace(self, source=replace(self.source, mechanism=None))

    def is_same_event(self, other: "Trigger") -> bool:
        near = abs(self.origin_us - other.origin_us) <= _SAME_EVENT_US
        return near and self.km_to(other) <= _SAME_EVENT_KM

    def outgrows(self, warning: "Trigger") -> bool:
        """Whether this is the warning's event in the catalogue, with a far larger magnitude."""
        larger = round(self.source.magnitude - warning.source.magnitude, 2) >= _OUTGROWN
        return warning.is_warning and not self.is_warning and larger and self.is_same_event(warning)

    def km_to(self, other: "Trigger") -> float:
        here, there = self.source, other.source
        return float(distance_km(here.longitude, here.latitude, there.longitude, there.latitude))


def standing(candidates: Sequence[Trigger]) -> list[Trigger]:
    """The triggers that are worth a model, in order of origin time.

    A warning stands for its event in the catalogue, and takes its mechanism. If the event outgrows
    it, both stand: the warning is sooner and the event better. A shock with a larger one inside its
    window is dropped, since the offsets would be that one's. Only what is known when a trigger is
    ready can drop it, so that later news changes no earlier hour.
    """
    ordered = sorted(candidates, key=lambda trigger: trigger.origin_us)
    events = [
        _with_mechanism(trigger, near)
        for trigger, near in _with_neighbours(ordered)
        if not any(_replaces(other, trigger) for other in near)
    ]
    return [
        trigger
        for trigger, near in _with_neighbours(events)
        if not any(_overshadows(other, trigger) for other in near)
    ]


def _with_neighbours(ordered: list[Trigger]) -> list[tuple[Trigger, list[Trigger]]]:
    times = [trigger.origin_us for trigger in ordered]
    spans = (
        (bisect_left(times, time - LONGEST_WAIT_US), bisect_left(times, time + LONGEST_WAIT_US))
        for time in times
    )
    return [
        (ordered[row], ordered[start:row] + ordered[row + 1 : stop])
        for row, (start, stop) in enumerate(spans)
    ]


def _replaces(other: Trigger, trigger: Trigger) -> bool:
    if other.is_warning == trigger.is_warning or not trigger.is_same_event(other):
        return False
    warning, event = (trigger, other) if trigger.is_warning else (other, trigger)
    return not event.outgrows(warning) and (warning.known_us <= event.ready_us) == other.is_warning


def _with_mechanism(trigger: Trigger, near: list[Trigger]) -> Trigger:
    same = [other for other in near if other.source.mechanism and trigger.is_same_event(other)]
    if not trigger.is_warning or not same:
        return trigger
    largest = max(same, key=lambda other: other.source.magnitude)
    return replace(trigger, source=replace(trigger.source, mechanism=largest.source.mechanism))


def _overshadows(other: Trigger, trigger: Trigger) -> bool:
    larger = (other.source.magnitude, trigger.origin_us) > (
        trigger.source.magnitude,
        other.origin_us,
    )
    # The medians take in a movement unless it is over, or yet to come, for half of their window.
    shaking_ends_us = other.window.after[0]
    inside = (
        sum(trigger.window.before) // 2 < shaking_ends_us
        and other.origin_us < trigger.window.after[1]
    )
    in_time = larger and inside and other.known_us <= trigger.ready_us
    return in_time and trigger.km_to(other) <= _SHADOW_KM and not other.outgrows(trigger)
