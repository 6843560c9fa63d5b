"""From offsets to the five fault models (Nishimura, Imakiire and Tobita 2010, section 3.1).

Offsets must stand out of the noise, and those that no fault can have made are left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.errors import Problem
from zencho.observations.positions.offsets import Offsets
from zencho.observations.positions.track import PositionTrack
from zencho.processors.gnss.misfit import DIP, EAST, NORTH, SIZES, STRIKE, TOP, Misfit
from zencho.processors.gnss.models import Bounds, Model, describe, guided_models, widening_search
from zencho.processors.gnss.source import Mechanism, Shock, Window, usual_size
from zencho.processors.medians import median

FEWEST_STATIONS = 3
"""Nine parameters need nine numbers, and one or two stations that move may just be wrong."""
SIGNIFICANT = 4.0
"""In standard errors. Gaussian noise in three components gets this far once in 900 stations."""
_MODEL_ERROR = 0.2
USUAL_ERROR_M = (0.01, 0.01, 0.02)
"""East, north and up, for offsets that come without errors."""
_LEAST_ERROR_M = 0.001
_AS_GOOD = 0.02
"""Models within this much residual reduction of the best fit about as well."""
Reason = Literal["no_data", "no_place", "stopped", "frozen", "unsteady", "early", "jump", "misfit"]


@dataclass(frozen=True)
class Rejection:
    station: str
    reason: Reason
    size_m: float = np.nan
    """Of the scatter, the jump or the offset."""
    at_s: float = np.nan
    """When it happened, after the origin."""


@dataclass(frozen=True, eq=False)
class Estimate:
    source: Shock
    offsets: Offsets
    """The offsets of the stations that were kept."""
    rejected: tuple[Rejection, ...]
    models: tuple[Model, ...] = ()
    """Empty if no offset was detected."""
    searched: tuple[float, float] | None = None
    """The magnitudes that the search was widened to, if it had to be."""
    window: Window | None = None
    """When the offsets were measured, if that was from series."""
    tracks: Sequence[PositionTrack] = ()
    """Those series, of every station."""
    unread: Sequence[Problem] = ()
    """The files of positions that could not be read."""

    @property
    def is_known(self) -> bool:
        """Whether enough stations reported to say anything, even that they did not move."""
        return len(self.offsets) >= FEWEST_STATIONS

    @property
    def preferred(self) -> Model | None:
        """The model of most usual proportions, among those that fit about as well as any.

        Stations on one side of a fault cannot tell it from its auxiliary plane, which then fits
        with a narrow fault and a huge slip.
        """
        top = max((model.residual_reduction for model in self.models), default=0)
        close = (model for model in self.models if model.residual_reduction >= top - _AS_GOOD)
        return min(close, key=_oddness, default=None)

    @property
    def distance_km(self) -> FloatArray:
        """The distance of each kept station from the epicentre."""
        return self.source.km_to(self.offsets.longitude, self.offsets.latitude)


def estimate_fault(
    offsets: Offsets,
    source: Shock,
    usual: Mechanism | None = None,
    seed: int = 0,
    rejected: Sequence[Rejection] = (),
) -> Estimate:
    """Fits as many of the five models as there are mechanisms for, or none below the noise.

    `usual` is the region's mechanism. `rejected` are stations that were left out beforehand.
    """
    errors = np.where(np.isnan(offsets.error_m), USUAL_ERROR_M, offsets.error_m)
    offsets = replace(offsets, error_m=np.maximum(errors, _LEAST_ERROR_M))
    offsets = offsets[np.argsort(offsets.station, kind="stable")]
    empty = np.isfinite(offsets.offset_m).sum(axis=1) == 0
    left_out = [*rejected, *(Rejection(name, "no_data") for name in offsets.station[empty])]
    offsets = offsets[~empty]
    if _witnesses(offsets, source).sum() < FEWEST_STATIONS:
        return Estimate(source, offsets, tuple(left_out))

    misfit = Misfit.of(offsets, source)
    given = Bounds(source.depth_km, source.magnitude, source.magnitude)
    point, bounds = widening_search(_tolerant(misfit), given, seed)
    false = _false_offsets(offsets, misfit, point)
    for name, size in zip(offsets.station[false], lengths(offsets.offset_m[false]), strict=True):
        left_out.append(Rejection(name, "misfit", float(size)))
    offsets = offsets[~false]
    nothing = Estimate(source, offsets, tuple(left_out))
    if (witness := _witnesses(offsets, source)).sum() < FEWEST_STATIONS:
        return nothing

    misfit = Misfit.of(offsets, source)
    point, bounds = widening_search(misfit, bounds, seed)
    first = describe("search", point, bounds.prior, misfit, source)
    if not _shows_fault(offsets, witness, first.predicted_m):
        return nothing
    widened = bounds != given
    sized = replace(source, magnitude=first.mw) if widened else source
    searched = (bounds.smallest, bounds.largest) if widened else None
    return replace(nothing, models=(first, *guided_models(misfit, sized, usual)), searched=searched)


def _oddness(model: Model) -> float:
    size = (model.length_km, model.width_km, model.slip_m)
    return float(np.square(np.log(np.divide(size, usual_size(model.mw)))).sum())


def moved(offsets: Offsets) -> BoolArray:
    """Whether each offset is well beyond both its error and the shaking that was still going on."""
    noise = np.hypot(offsets.error_m, offsets.sway_m)
    return np.asarray(lengths(offsets.offset_m / noise) > SIGNIFICANT)


def _witnesses(offsets: Offsets, source: Shock) -> BoolArray:
    """Marks the stations that moved, and are near enough for the waves to have passed them."""
    away_km = source.km_to(offsets.longitude, offsets.latitude)
    return moved(offsets) & (away_km <= Window(0, source.magnitude).settled_km)


def _shows_fault(offsets: Offsets, witness: BoolArray, predicted_m: FloatArray) -> bool:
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


def _tolerant(misfit: Misfit) -> Misfit:
    """Returns the misfit with errors that grow with each offset, so no station captures the fit."""
    size = lengths(misfit.observed_m)[:, None]
    return replace(misfit, weight=misfit.weight / np.hypot(1, _MODEL_ERROR * size * misfit.weight))


def _false_offsets(offsets: Offsets, misfit: Misfit, point: FloatArray) -> BoolArray:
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
