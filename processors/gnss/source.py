"""What is known of an earthquake before its offsets are, and whether and when it starts a model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray
from zencho.core.hours import SECOND_US
from zencho.regions.coordinates import distance_km

RUPTURE_KM_S = 3.0
USUAL_WITHIN_KM = 250.0
_DEPTH_WEIGHT = 3.0
"""Faulting changes faster with depth, from crust to plate boundary to slab, than along the map."""
_SAME_EVENT_US, _SAME_EVENT_KM = 20 * SECOND_US, 150.0
"""An early warning of an earthquake offshore can be this far out."""
_SHADOW_KM = 500.0
"""Another earthquake within this may move the same stations."""
_OUTGROWN = 0.5
"""A warning this far below its event's magnitude may have too short a window for the rupture."""
LONGEST_WAIT_US = 3600 * SECOND_US


class Mechanism(NamedTuple):
    """One nodal plane, in Aki and Richards' angles."""

    strike: float
    dip: float
    rake: float

    def normalised(self) -> "Mechanism":
        """The same slip with the strike from 0 to 360, the dip to 90 and the rake within ±180."""
        strike, dip, rake = self
        if dip > 90:
            strike, dip, rake = strike + 180, 180 - dip, -rake
        return Mechanism(strike % 360, dip, 180 - (180 - rake) % 360)

    def other_plane(self) -> "Mechanism":
        """The plane whose normal is this one's slip, and whose slip is this one's normal."""
        strike, dip, rake = np.radians(self)
        along = np.array([np.sin(strike), np.cos(strike), 0])
        right, up = np.array([np.cos(strike), -np.sin(strike), 0]), np.array([0, 0, 1])
        slip = np.sin(dip) * right + np.cos(dip) * up
        normal = np.cos(rake) * along + np.sin(rake) * np.cross(slip, along)
        strike = np.arctan2(-normal[1], normal[0])
        along = np.array([np.sin(strike), np.cos(strike), 0])
        dip = np.arccos(normal[2].clip(-1, 1))
        rake = np.arctan2(slip @ np.cross(normal, along), slip @ along)
        return Mechanism(*np.degrees([strike, dip, rake]).tolist()).normalised()


@dataclass(frozen=True)
class Shock:
    latitude: float
    longitude: float
    depth_km: float
    magnitude: float
    mechanism: Mechanism | None = None

    def km_to(self, longitude: ArrayLike, latitude: ArrayLike) -> FloatArray:
        return distance_km(self.longitude, self.latitude, longitude, latitude)

    def usual_mechanism(self, path: Path | None = None) -> Mechanism | None:
        """That of the nearest place in a table, by default Japan's, within `USUAL_WITHIN_KM`."""
        from zencho.observations.positions.usual_mechanisms import read_usual_mechanisms

        table = read_usual_mechanisms(path)
        down = _DEPTH_WEIGHT * (table.depth_km - self.depth_km)
        apart = np.hypot(self.km_to(table.longitude, table.latitude), down)
        nearest = Mechanism(*table.angles[apart.argmin()].tolist())
        return nearest if apart.min() <= USUAL_WITHIN_KM else None


class Size(NamedTuple):
    length_km: float
    width_km: float
    slip_m: float


def usual_size(magnitude: float) -> Size:
    """log₁₀ L = 0.5 M − 1.8, W = L ÷ 2, log₁₀ slip = 0.5 M − 3.3 (Utsu 2001)."""
    length_km = math.pow(10, 0.5 * magnitude - 1.8)
    return Size(length_km, length_km / 2, math.pow(10, 0.5 * magnitude - 3.3))


@dataclass(frozen=True)
class Window:
    """The two spans whose medians give an offset. Each includes both its ends."""

    origin_us: int
    magnitude: float

    @property
    def wait_s(self) -> int:
        """Two minutes for the waves to pass the stations, and the time that the rupture takes."""
        return round(120 + usual_size(self.magnitude).length_km / RUPTURE_KM_S)

    @property
    def settled_km(self) -> float:
        """How far from the epicentre the S wave has passed when the wait ends."""
        return RUPTURE_KM_S * self.wait_s

    @property
    def before(self) -> tuple[int, int]:
        return self.origin_us - 131 * SECOND_US, self.origin_us - 11 * SECOND_US

    @property
    def after(self) -> tuple[int, int]:
        start = self.origin_us + self.wait_s * SECOND_US
        return start, start + 121 * SECOND_US - 1

    @property
    def span(self) -> tuple[int, int]:
        return self.before[0], self.after[1]


@dataclass(frozen=True)
class Trigger:
    origin_us: int
    source: Shock
    known_us: int
    """When the warning was issued, or the catalogue had the event."""
    is_warning: bool = False

    @property
    def window(self) -> Window:
        return Window(self.origin_us, self.source.magnitude)

    @property
    def ready_us(self) -> int:
        return max(self.known_us, self.window.after[1])

    def with_mechanism(self, mechanism: Mechanism | None) -> "Trigger":
        return replace(self, source=replace(self.source, mechanism=mechanism))

    def is_same_event(self, other: "Trigger") -> bool:
        near = abs(self.origin_us - other.origin_us) <= _SAME_EVENT_US
        return near and self.km_to(other) <= _SAME_EVENT_KM

    def outgrows(self, warning: "Trigger") -> bool:
        """Whether this is the warning's event in the catalogue, with a far larger magnitude."""
        larger = round(self.source.magnitude - warning.source.magnitude, 2) >= _OUTGROWN
        return warning.is_warning and not self.is_warning and larger and self.is_same_event(warning)

    def km_to(self, other: "Trigger") -> float:
        return float(self.source.km_to(other.source.longitude, other.source.latitude))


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
    times = np.array([trigger.origin_us for trigger in ordered])
    starts, stops = times.searchsorted([times - LONGEST_WAIT_US, times + LONGEST_WAIT_US])
    return [
        (trigger, ordered[starts[row] : row] + ordered[row + 1 : stops[row]])
        for row, trigger in enumerate(ordered)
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
    return trigger.with_mechanism(largest.source.mechanism)


def _overshadows(other: Trigger, trigger: Trigger) -> bool:
    size, window = trigger.source.magnitude, trigger.window
    larger = (other.source.magnitude, -other.origin_us) > (size, -trigger.origin_us)
    # The medians take in a movement unless it is over, or yet to come, for half of their window.
    inside = sum(window.before) // 2 < other.window.after[0] and other.origin_us < window.after[1]
    in_time = larger and inside and other.known_us <= trigger.ready_us
    return in_time and trigger.km_to(other) <= _SHADOW_KM and not other.outgrows(trigger)
