"""From offsets to the five fault models (Nishimura, Imakiire and Tobita 2010, section 3.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import Problem
from zencho.observations.positions.offsets import Offsets
from zencho.observations.positions.track import Track
from zencho.processors.gnss.likelihood import OWN_SPREAD, USUAL_SPREAD, Prior, most_likely
from zencho.processors.gnss.misfit import Misfit
from zencho.processors.gnss.models import NAMES, Model, describe
from zencho.processors.gnss.outliers import (
    FEWEST_STATIONS,
    Rejection,
    false_offsets,
    lengths,
    shows_fault,
    tolerant,
    witnesses,
)
from zencho.processors.gnss.search import Bounds, widening_search
from zencho.processors.gnss.source import Mechanism, Source, Window, usual_size
from zencho.regions.coordinates import distance_km

USUAL_ERROR_M = (0.01, 0.01, 0.02)
"""East, north and up, for offsets that come without errors."""
_LEAST_ERROR_M = 0.001
_AS_GOOD = 0.02
"""Models within this much residual reduction of the best fit about as well."""


@dataclass(frozen=True, eq=False)
class Estimate:
    source: Source
    offsets: Offsets
    """The offsets of the stations that were kept."""
    rejected: tuple[Rejection, ...]
    models: tuple[Model, ...] = ()
    """Empty if no offset was detected."""
    searched: tuple[float, float] | None = None
    """The magnitudes that the search was widened to, if it had to be."""
    window: Window | None = None
    """When the offsets were measured, if that was from series."""
    tracks: Sequence[Track] = ()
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
        source, at = self.source, self.offsets
        return distance_km(source.longitude, source.latitude, at.longitude, at.latitude)


def estimate_fault(
    offsets: Offsets,
    source: Source,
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
    if witnesses(offsets, source).sum() < FEWEST_STATIONS:
        return Estimate(source, offsets, tuple(left_out))

    misfit = Misfit.of(offsets, source)
    given = Bounds(source.depth_km, source.magnitude, source.magnitude)
    point, bounds = widening_search(tolerant(misfit), given, seed)
    false = false_offsets(offsets, misfit, point)
    sizes = lengths(offsets.offset_m[false])
    left_out += [
        Rejection(name, "misfit", float(size))
        for name, size in zip(offsets.station[false], sizes, strict=True)
    ]
    offsets = offsets[~false]
    nothing = Estimate(source, offsets, tuple(left_out))
    if (witness := witnesses(offsets, source)).sum() < FEWEST_STATIONS:
        return nothing

    misfit = Misfit.of(offsets, source)
    point, bounds = widening_search(misfit, bounds, seed)
    first = describe(NAMES[0], point, bounds.prior, misfit, source)
    if not shows_fault(offsets, witness, first.predicted_m):
        return nothing
    widened = bounds != given
    sized = replace(source, magnitude=first.mw) if widened else source
    others = (
        describe(name, most_likely(misfit, prior), prior, misfit, source)
        for name, prior in _priors(sized, usual)
    )
    searched = (bounds.smallest, bounds.largest) if widened else None
    return replace(nothing, models=(first, *others), searched=searched)


def _oddness(model: Model) -> float:
    size = (model.length_km, model.width_km, model.slip_m)
    return float(np.square(np.log(np.divide(size, usual_size(model.mw)))).sum())


def _priors(source: Source, usual: Mechanism | None) -> Iterator[tuple[str, Prior]]:
    pairs = ((NAMES[1:3], usual, USUAL_SPREAD), (NAMES[3:], source.mechanism, OWN_SPREAD))
    for names, mechanism, spread in pairs:
        if mechanism:
            for name, plane in zip(names, (mechanism, mechanism.other_plane()), strict=True):
                yield name, Prior.around(source, plane, spread)
