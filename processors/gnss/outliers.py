"""Which offsets stand out of the noise, and which of those no fault can have made."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.observations.positions.offsets import Offsets
from zencho.processors.gnss.misfit import DIP, EAST, NORTH, SIZES, STRIKE, TOP, Misfit
from zencho.processors.gnss.source import Source, Window
from zencho.processors.medians import median
from zencho.regions.coordinates import distance_km

FEWEST_STATIONS = 3
"""Nine parameters need nine numbers, and one or two stations that move may just be wrong."""
SIGNIFICANT = 4.0
"""In standard errors. Gaussian noise in three components gets this far once in 900 stations."""
_MODEL_ERROR = 0.2

Reason = Literal["no_data", "no_place", "stopped", "frozen", "unsteady", "early", "jump", "misfit"]


@dataclass(frozen=True)
class Rejection:
    station: str
    reason: Reason
    size_m: float = np.nan
    """Of the scatter, the jump or the offset."""
    at_s: float = np.nan
    """When it happened, after the origin."""


def moved(offsets: Offsets) -> BoolArray:
    """Whether each offset is well beyond both its error and the shaking that was still going on."""
    noise = np.hypot(offsets.error_m, offsets.sway_m)
    return np.asarray(lengths(offsets.offset_m / noise) > SIGNIFICANT)


def witnesses(offsets: Offsets, source: Source) -> BoolArray:
    """Marks the stations that moved, and are near enough for the waves to have passed them."""
    away_km = distance_km(source.longitude, source.latitude, offsets.longitude, offsets.latitude)
    return moved(offsets) & (away_km <= Window(0, source.magnitude).settled_km)


def shows_fault(offsets: Offsets, witness: BoolArray, predicted_m: FloatArray) -> bool:
    """Whether the prediction halves most witnesses' weighted squares, and beats a common shift.

    A bad orbit, or a jump of the fixed station, moves all stations alike, and so would a giant
    fault far away.
    """

    def squares(expected_m: FloatArray | float) -> FloatArray:
        return lengths((offsets.offset_m - expected_m) / offsets.error_m) ** 2

    left, shifted = squares(predicted_m), squares(median(offsets.offset_m))
    agreeing = np.count_nonzero((left < squares(0) / 2) & witness)
    is_most = agreeing >= max(FEWEST_STATIONS, witness.sum() / 2)
    return bool(is_most and left[witness].sum() < shifted[witness].sum() / 2)


def tolerant(misfit: Misfit) -> Misfit:
    """Returns the misfit with errors that grow with each offset, so no station captures the fit."""
    size = lengths(misfit.observed_m)[:, None]
    return replace(misfit, weight=misfit.weight / np.hypot(1, _MODEL_ERROR * size * misfit.weight))


def false_offsets(offsets: Offsets, misfit: Misfit, point: FloatArray) -> BoolArray:
    """Marks the offsets that neither this rectangle nor the neighbours allow.

    A station is false when it misses the prediction by much more than its error, than its
    neighbours miss theirs, and than a real fault's uneven slip could account for. That allowance
    is the size of the prediction far from the fault, and rises to twice the slip beside it.
    """
    predicted = misfit.predicted_m(point[None])[0]
    residual = offsets.offset_m - predicted
    miss, around = lengths(residual), misfit.neighbours
    _, width, slip = np.exp(point[SIZES])
    beside = 2 * slip / (1 + _distance_km(misfit.sites, point) / min(width / 2, 10)) ** 3
    expected = np.maximum(lengths(predicted), np.median(lengths(predicted)[around], axis=1))
    allowed = np.maximum(0.75 * expected + beside, 4 * np.median(miss[around], axis=1))
    noisy = lengths(residual / np.hypot(offsets.error_m, offsets.sway_m)) < 1.5 * SIGNIFICANT
    return np.asarray((miss > allowed) & ~noisy)


def _distance_km(sites: FloatArray, point: FloatArray) -> FloatArray:
    """Returns the distance from each station to the nearest part of the rectangle."""
    length, width, _ = np.exp(point[SIZES])
    strike, dip = np.radians(point[[STRIKE, DIP]])
    along = np.array([np.sin(strike), np.cos(strike), 0])
    down = np.array([np.cos(strike) * np.cos(dip), -np.sin(strike) * np.cos(dip), -np.sin(dip)])
    above = np.full(len(sites), point[TOP] + width / 2 * np.sin(dip))
    away = np.column_stack([sites[:, :2] - point[[EAST, NORTH]], above])
    for axis, size in ((along, length), (down, width)):
        away -= np.outer(np.clip(away @ axis, -size / 2, size / 2), axis)
    return lengths(away)


def lengths(vectors: FloatArray) -> FloatArray:
    """Returns the length of each vector along the last axis, without its unknown components."""
    return np.asarray(np.sqrt(np.nansum(np.square(vectors), axis=-1)))
