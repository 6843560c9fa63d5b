"""Events so close in time, place and size that they may be one earthquake. The limits are ours."""

from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import SECOND_US
from zencho.observations.catalog import NOT_EXISTING, Catalog

EARTH_RADIUS_KM = 6371.0
LARGE = 5.0
"""From this magnitude on, agencies differ more: they place it from afar, or give its centroid."""
NEIGHBOURS = 8
"""How many events either side in time are compared, which keeps the work linear."""


@dataclass(frozen=True)
class Limits:
    seconds: float
    km: float
    magnitude: float


WITHIN_A_SOURCE = Limits(seconds=2, km=10, magnitude=0.5)
ACROSS_SOURCES = Limits(seconds=5, km=30, magnitude=1)
ACROSS_SOURCES_IF_LARGE = Limits(seconds=16, km=100, magnitude=1)
UNCHECKED = Limits(seconds=10, km=100, magnitude=2)
"""For a quick or an automatic solution, which may be far out, after a source whose is neither."""


def within(catalog: Catalog) -> IntArray:
    """The rows that look like an earlier one. The catalogue is in order of origin time."""
    found, origins = [np.empty(0, np.int64)], catalog.origin_us
    earlier = np.arange(len(catalog))
    for step in range(1, NEIGHBOURS + 1):
        earlier = earlier[earlier < len(catalog) - step]
        gaps_us = origins[earlier + step] - origins[earlier]
        earlier = earlier[gaps_us <= WITHIN_A_SOURCE.seconds * SECOND_US]
        alike = np.isfinite(_unlikeness(catalog[earlier], catalog[earlier + step], WITHIN_A_SOURCE))
        found.append(earlier[alike] + step)
    return np.flatnonzero(np.bincount(np.concatenate(found)))


def across(first: Catalog, second: Catalog) -> tuple[IntArray, IntArray]:
    """The rows of each that are one earthquake: the likest pairs first, and no row twice."""
    order = np.argsort(first.origin_us, kind="stable")
    origins = first.origin_us[order]
    nearest = np.searchsorted(origins, second.origin_us)
    candidates = []
    for step in range(-NEIGHBOURS, NEIGHBOURS):
        theirs = np.flatnonzero((nearest + step >= 0) & (nearest + step < len(first)))
        gaps_us = np.abs(origins[nearest[theirs] + step] - second.origin_us[theirs])
        theirs = theirs[gaps_us <= ACROSS_SOURCES_IF_LARGE.seconds * SECOND_US]
        candidates.append(np.array([order[nearest[theirs] + step], theirs]))
    pairs = np.concatenate(candidates, axis=1)
    one, other = first[pairs[0]], second[pairs[1]]
    scores = _unlikeness(one, other, ACROSS_SOURCES)
    large = np.minimum(one.magnitude, other.magnitude) >= LARGE
    scores[large] = _unlikeness(one[large], other[large], ACROSS_SOURCES_IF_LARGE)
    rough = _is_unchecked(other) & ~_is_unchecked(one) & np.isinf(scores)
    # Any pair within the usual limits, whose score is at most 3, goes before these.
    scores[rough] = 3 + _unlikeness(one[rough], other[rough], UNCHECKED)
    partner: dict[int, int] = {}
    taken = set()
    likest = np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()]
    for ours, their in pairs[:, likest].T.tolist():
        if ours not in partner and their not in taken:
            partner[ours] = their
            taken.add(their)
    return np.array([*partner], np.int64), np.array([*partner.values()], np.int64)


def _is_unchecked(catalog: Catalog) -> BoolArray:
    return np.asarray((catalog.status == "quick") | (catalog.status == "automatic"))


def _unlikeness(one: Catalog, other: Catalog, limits: Limits) -> FloatArray:
    """The sum of the gaps as shares of their limits, or infinity if one is past its limit."""
    north, other_north = np.radians(one.latitude), np.radians(other.latitude)
    east = np.radians(one.longitude - other.longitude)
    haversine = np.sin((north - other_north) / 2) ** 2
    haversine += np.cos(north) * np.cos(other_north) * np.sin(east / 2) ** 2
    shares = np.array(
        [
            np.abs(one.origin_us - other.origin_us) / (limits.seconds * SECOND_US),
            2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))) / limits.km,
            np.nan_to_num(np.abs(one.magnitude - other.magnitude) / limits.magnitude, nan=1),
        ]
    )
    exist = (one.type != NOT_EXISTING) & (other.type != NOT_EXISTING)
    return np.where(exist & (shares <= 1 + 1e-9).all(axis=0), shares.sum(axis=0), np.inf)
