"""Events so close in time, place and size that they may be one earthquake. The limits are ours."""

from typing import NamedTuple

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import SECOND_US
from zencho.observations.catalog import NOT_EXISTING, Catalog

EARTH_RADIUS_KM = 6371.0
LARGE = 5.0
"""From this magnitude on, agencies differ more: they place it from afar, or give its centroid."""
NEIGHBOURS = 8
"""How many events either side in time are compared, which keeps the work linear."""


class Tolerance(NamedTuple):
    seconds: float
    km: float
    magnitude: float


WITHIN_A_SOURCE = Tolerance(seconds=2, km=10, magnitude=0.5)
ACROSS_SOURCES = Tolerance(seconds=5, km=30, magnitude=1)
ACROSS_SOURCES_IF_LARGE = Tolerance(seconds=16, km=100, magnitude=1)
UNCHECKED = Tolerance(seconds=10, km=100, magnitude=2)
"""For a quick or an automatic solution, which may be far out, after a source whose is neither."""


def within(catalog: Catalog) -> IntArray:
    """Finds the rows that look like an earlier row. The catalogue must be in order of origin."""
    repeats, origins = [np.empty(0, np.int64)], catalog.origin_us
    earlier = np.arange(len(catalog))
    for step in range(1, NEIGHBOURS + 1):
        earlier = earlier[earlier < len(catalog) - step]
        gaps_us = origins[earlier + step] - origins[earlier]
        earlier = earlier[gaps_us <= WITHIN_A_SOURCE.seconds * SECOND_US]
        alike = np.isfinite(_unlikeness(catalog[earlier], catalog[earlier + step], WITHIN_A_SOURCE))
        repeats.append(earlier[alike] + step)
    return np.flatnonzero(np.bincount(np.concatenate(repeats)))


def across(first: Catalog, second: Catalog) -> tuple[IntArray, IntArray]:
    """Pairs the rows of two catalogues that are one earthquake, likest first and no row twice."""
    order = np.argsort(first.origin_us, kind="stable")
    origins = first.origin_us[order]
    nearest = np.searchsorted(origins, second.origin_us)
    candidates = []
    for step in range(-NEIGHBOURS, NEIGHBOURS):
        rows = np.flatnonzero((nearest + step >= 0) & (nearest + step < len(first)))
        gaps_us = np.abs(origins[nearest[rows] + step] - second.origin_us[rows])
        rows = rows[gaps_us <= ACROSS_SOURCES_IF_LARGE.seconds * SECOND_US]
        candidates.append(np.array([order[nearest[rows] + step], rows]))
    pairs = np.concatenate(candidates, axis=1)
    left, right = first[pairs[0]], second[pairs[1]]
    scores = _unlikeness(left, right, ACROSS_SOURCES)
    large = np.minimum(left.magnitude, right.magnitude) >= LARGE
    scores[large] = _unlikeness(left[large], right[large], ACROSS_SOURCES_IF_LARGE)
    rough = _is_unchecked(right) & ~_is_unchecked(left) & np.isinf(scores)
    # Any pair within the usual limits, whose score is at most 3, goes before these.
    scores[rough] = 3 + _unlikeness(left[rough], right[rough], UNCHECKED)
    partner: dict[int, int] = {}
    taken = set()
    likest = np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()]
    for first_row, second_row in pairs[:, likest].T.tolist():
        if first_row not in partner and second_row not in taken:
            partner[first_row] = second_row
            taken.add(second_row)
    return np.array([*partner], np.int64), np.array([*partner.values()], np.int64)


def _is_unchecked(catalog: Catalog) -> BoolArray:
    return np.asarray((catalog.status == "quick") | (catalog.status == "automatic"))


def _unlikeness(first: Catalog, second: Catalog, limits: Tolerance) -> FloatArray:
    """Sums the gaps in time, place and size as shares of their limits. Past a limit it is inf."""
    north, second_north = np.radians(first.latitude), np.radians(second.latitude)
    east = np.radians(first.longitude - second.longitude)
    haversine = np.sin((north - second_north) / 2) ** 2
    haversine += np.cos(north) * np.cos(second_north) * np.sin(east / 2) ** 2
    in_time = np.abs(first.origin_us - second.origin_us) / (limits.seconds * SECOND_US)
    in_place = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))) / limits.km
    in_size = np.nan_to_num(np.abs(first.magnitude - second.magnitude) / limits.magnitude, nan=1)
    shares = np.array([in_time, in_place, in_size])
    exist = (first.type != NOT_EXISTING) & (second.type != NOT_EXISTING)
    return np.where(exist & (shares <= 1 + 1e-9).all(axis=0), shares.sum(axis=0), np.inf)
