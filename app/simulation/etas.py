"""A seeded ETAS catalogue (Ogata 1988), and anomalies to plant in it.

It shares no code with the processors, so that they can be tested against it. Events are drawn
generation by generation: each has a Poisson number of children, later by the Omori-Utsu law.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import DAY_US
from zencho.observations.catalog import Catalog

Span = tuple[int, int]
"""From and until, in microseconds since 1970."""

_KM_PER_DEGREE = 111.2
_BIN = 0.1
_TIME, _LONGITUDE, _LATITUDE, _DEPTH, _MAGNITUDE = range(5)
"""The columns of a table of events. Its times are days since 1970."""
_PLACE = slice(_LONGITUDE, _DEPTH + 1)
_NESTS = 30
_NESTED_SHARE = 0.6
_NEST_WIDTH = 0.03
"""As a share of the box."""


@dataclass(frozen=True)
class Box:
    """In degrees and km. To cross 180°, let `east` exceed it."""

    west: float
    east: float
    south: float
    north: float
    top_km: float = 0.0
    bottom_km: float = 30.0

    def __post_init__(self) -> None:
        if not (self.size > 0).all():
            raise ValueError("A box needs west < east, south < north and top < bottom.")

    @property
    def corner(self) -> FloatArray:
        return np.array([self.west, self.south, self.top_km], np.float64)

    @property
    def size(self) -> FloatArray:
        return np.array([self.east, self.north, self.bottom_km], np.float64) - self.corner

    def holds(self, longitude: FloatArray, latitude: FloatArray, depth_km: FloatArray) -> BoolArray:
        offset = np.column_stack([longitude, latitude, depth_km]) - self.corner
        offset[:, 0] %= 360
        return np.asarray(((offset >= 0) & (offset < self.size)).all(axis=1))


@dataclass(frozen=True)
class Etas:
    """The laws of magnitude and of triggering."""

    b: float = 1.0
    min_magnitude: float = 1.0
    max_magnitude: float = 5.5
    branching: float = 0.4
    """The mean number of an event's direct aftershocks."""
    alpha: float = 0.9
    """That number grows as 10^(alpha × magnitude)."""
    c_days: float = 0.02
    p: float = 1.15

    def __post_init__(self) -> None:
        if not (self.b > 0 and self.min_magnitude < self.max_magnitude):
            raise ValueError("It needs b > 0 and min_magnitude < max_magnitude.")
        if not (0 <= self.branching < 1 and self.p > 1 and self.c_days > 0):
            raise ValueError("Sequences die out only with branching < 1, p > 1 and c_days > 0.")

    def magnitudes(self, rng: np.random.Generator, count: int) -> FloatArray:
        levels, shares = self._gutenberg_richter()
        return rng.choice(levels, count, p=shares)

    def children(self, magnitude: FloatArray) -> FloatArray:
        """The mean number of direct aftershocks of each magnitude."""
        levels, shares = self._gutenberg_richter()
        mean = float(shares @ 10 ** (self.alpha * levels))
        return self.branching * 10 ** (self.alpha * magnitude) / mean

    def _gutenberg_richter(self) -> tuple[FloatArray, FloatArray]:
        bins = np.arange(round(self.min_magnitude / _BIN), round(self.max_magnitude / _BIN) + 1)
        levels = np.round(bins.astype(np.float64) * _BIN, 1)
        weights = 10 ** (-self.b * levels)
        return levels, weights / weights.sum()


ORDINARY = Etas()


def simulate(box: Box, span: Span, per_day: float, *, seed: int, model: Etas = ORDINARY) -> Catalog:
    """Draws `per_day` background events, many in nests, and their aftershocks within the box."""
    rng = np.random.default_rng(seed)
    nests = rng.uniform(0.1, 0.9, (_NESTS, 3))
    events = _poisson(rng, span, per_day, model)
    nested = rng.normal(nests[rng.integers(_NESTS, size=len(events))], _NEST_WIDTH)
    anywhere = rng.random((len(events), 3))
    shares = np.where(rng.random((len(events), 1)) < _NESTED_SHARE, nested, anywhere)
    events[:, _PLACE] = box.corner + box.size * shares
    catalog = _catalog(np.vstack([events, _descendants(rng, events, span[1], model)]))
    return catalog[box.holds(catalog.longitude, catalog.latitude, catalog.depth_km)]


def plant_swarm(catalog: Catalog, box: Box, span: Span, per_day: float, *, seed: int) -> Catalog:
    """Adds events round the middle of the box. None stands out, and none triggers another."""
    rng = np.random.default_rng(seed)
    largest = ORDINARY.min_magnitude + 2.5
    events = _poisson(rng, span, per_day, replace(ORDINARY, max_magnitude=largest))
    events[:, _PLACE] = box.corner + box.size * rng.beta(8, 8, (len(events), 3))
    return Catalog.concat([catalog, _catalog(events)]).in_order()


def plant_main_shock(
    catalog: Catalog, box: Box, span: Span, magnitude: float, *, seed: int
) -> Catalog:
    """Adds a shock in the middle of the box as the span starts, and aftershocks until it ends.

    They are all smaller than it, and may fall outside the box.
    """
    rng = np.random.default_rng(seed)
    shock = np.array([[span[0] / DAY_US, *(box.corner + box.size / 2), magnitude]])
    aftershocks = _descendants(rng, shock, span[1], ORDINARY)
    smaller = aftershocks[:, _MAGNITUDE] < magnitude
    return Catalog.concat([catalog, _catalog(np.vstack([shock, aftershocks[smaller]]))]).in_order()


def plant_b_drop(catalog: Catalog, box: Box, span: Span, b: float, *, seed: int) -> Catalog:
    """Draws the magnitudes in the box and span again with this b, and changes nothing else.

    A planted shock above the ordinary largest magnitude keeps its own.
    """
    chosen = box.holds(catalog.longitude, catalog.latitude, catalog.depth_km)
    chosen &= (span[0] <= catalog.time_us) & (catalog.time_us < span[1])
    chosen &= catalog.magnitude <= ORDINARY.max_magnitude
    magnitude = catalog.magnitude.copy()
    rng = np.random.default_rng(seed)
    magnitude[chosen] = replace(ORDINARY, b=b).magnitudes(rng, int(chosen.sum()))
    return replace(catalog, magnitude=magnitude)


def _poisson(rng: np.random.Generator, span: Span, per_day: float, model: Etas) -> FloatArray:
    first, last = span[0] / DAY_US, span[1] / DAY_US
    events = np.zeros((rng.poisson(per_day * (last - first)), 5))
    events[:, _TIME] = rng.uniform(first, last, len(events))
    events[:, _MAGNITUDE] = model.magnitudes(rng, len(events))
    return events


def _descendants(
    rng: np.random.Generator, parents: FloatArray, until_us: int, model: Etas
) -> FloatArray:
    generations = [parents[:0]]
    while len(parents):
        days_left = np.maximum(until_us / DAY_US - parents[:, _TIME], 0)
        in_time = 1 - (1 + days_left / model.c_days) ** (1 - model.p)
        counts = rng.poisson(model.children(parents[:, _MAGNITUDE]) * in_time)
        events = parents.repeat(counts, axis=0)
        share = rng.uniform(0, in_time.repeat(counts))
        events[:, _TIME] += model.c_days * ((1 - share) ** (1 / (1 - model.p)) - 1)
        # About a quarter of the parent's rupture length, and the error of a location.
        spread_km = 0.5 + 10 ** (0.5 * events[:, _MAGNITUDE] - 2.4)
        east, north, down = rng.normal(0, spread_km, (3, len(events)))
        parallel = np.maximum(np.cos(events[:, _LATITUDE] * (math.pi / 180)), 0.01)
        events[:, _LONGITUDE] += east / (_KM_PER_DEGREE * parallel)
        events[:, _LATITUDE] = np.clip(events[:, _LATITUDE] + north / _KM_PER_DEGREE, -90, 90)
        events[:, _DEPTH] = np.abs(events[:, _DEPTH] + down / 2)
        events[:, _MAGNITUDE] = model.magnitudes(rng, len(events))
        generations.append(parents := events)
    return np.vstack(generations)


def _catalog(events: FloatArray) -> Catalog:
    """Rounds events to the precision of a good network, so that a file holds them exactly."""
    events = events[events[:, _TIME].argsort(kind="stable")]
    time_us = np.rint(events[:, _TIME] * (DAY_US // 1000)).astype(np.int64) * 1000
    blank = np.full(len(events), "", object)
    return Catalog(
        time_us=time_us,
        origin_us=time_us,
        latitude=events[:, _LATITUDE].round(4),
        longitude=((events[:, _LONGITUDE] + 180) % 360 - 180).round(4),
        depth_km=events[:, _DEPTH].round(2),
        magnitude=events[:, _MAGNITUDE].copy(),
        magnitude_type=blank,
        type=np.full(len(events), "earthquake", object),
        id=blank,
        place=blank,
        source=np.zeros(len(events), np.int64),
    )
