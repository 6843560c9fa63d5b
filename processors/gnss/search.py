"""Model 1: a global search for the rectangle, which assumes no mechanism."""

from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.processors.gnss.likelihood import Prior, descend
from zencho.processors.gnss.misfit import (
    DIP,
    EAST,
    FLATTEST,
    NORTH,
    RAKE,
    SHALLOWEST_KM,
    SIZES,
    SLIP,
    STRIKE,
    TOP,
    Misfit,
)
from zencho.processors.gnss.source import usual_size
from zencho.processors.sce_ua import sce_ua

FACTOR = 3.0
"""Length, width and slip are sought within this factor of what is usual for the magnitude."""
WIDENING = 0.5
LARGEST_MAGNITUDE, SMALLEST_MAGNITUDE = 9.5, 4.0
_SECTORS = 6
_SEARCH_STATIONS = 80
_EVALUATIONS = 1200
_WORTHWHILE = 0.9
"""A wider search stands if it leaves less than this share of the misfit."""


@dataclass(frozen=True)
class Bounds:
    """Where to look for the fault of an earthquake whose magnitude is in this range."""

    depth_km: float
    smallest: float
    largest: float

    @property
    def limits(self) -> tuple[FloatArray, FloatArray]:
        """The least and the greatest of each parameter. Angles go round, so they have none."""
        large = usual_size(self.largest)
        # An early epicentre may be 20 km out, however small the earthquake.
        across, deepest = max(large.length_km, 20), max(self.depth_km, 0) + 20
        lower = np.array([-across, -across, SHALLOWEST_KM, 0, 0, -np.inf, FLATTEST, -np.inf, 0])
        upper = np.array([across, across, deepest, 0, 0, np.inf, 180 - FLATTEST, np.inf, 0])
        lower[SIZES] = np.log(usual_size(self.smallest)) - np.log(FACTOR)
        upper[SIZES] = np.log(large) + np.log(FACTOR)
        return lower, upper

    @property
    def prior(self) -> Prior:
        """The bounds as Gaussians, which keep the error of an unresolved parameter finite."""
        lower, upper = (np.nan_to_num(limit, posinf=180, neginf=-180) for limit in self.limits)
        return Prior((lower + upper) / 2, (upper - lower) / np.sqrt(12))

    def widened(self, point: FloatArray) -> "Bounds":
        """Returns bounds that are wider on any side that the rectangle presses on."""
        lower, upper = self.limits
        margin = 0.02 * (upper - lower)
        place = [EAST, NORTH]
        high = np.any(upper[SIZES] - point[SIZES] < margin[SIZES])
        high |= np.any(upper[place] - np.abs(point[place]) < margin[place])
        low = np.any(point[SIZES] - lower[SIZES] < margin[SIZES])
        return replace(
            self,
            smallest=self.smallest - WIDENING * bool(low and self.smallest > SMALLEST_MAGNITUDE),
            largest=self.largest + WIDENING * bool(high and self.largest < LARGEST_MAGNITUDE),
        )


def search(misfit: Misfit, bounds: Bounds, seed: int) -> FloatArray:
    """The rectangle of least weighted squares within the bounds.

    A fault and its auxiliary plane fit almost alike, and one population would settle on either by
    chance. So each sector of strike evolves by itself (SCE-UA), and its best is taken downhill.
    """
    lower, upper = bounds.limits
    few = misfit.thinned(_SEARCH_STATIONS)

    def completed(shapes: FloatArray) -> tuple[FloatArray, FloatArray]:
        return few.with_best_slip(shapes, lower[SLIP], upper[SLIP])

    minima = []
    for sector in range(_SECTORS):
        low, high = lower[:RAKE].copy(), upper[:RAKE].copy()
        low[STRIKE], high[STRIKE] = np.array([sector, sector + 1]) * 360 / _SECTORS
        high[DIP], high[TOP] = 90, max(bounds.depth_km, 5)
        best = sce_ua(
            lambda shapes: completed(shapes)[1],
            low,
            high,
            seed=seed * _SECTORS + sector,
            complexes=8,
            max_evaluations=_EVALUATIONS,
        )
        minima.append(descend(few, completed(best.point[None])[0][0], lower, upper, tolerance=1e-4))
    finalists = sorted(minima, key=misfit.cost)[:3]
    return min((descend(misfit, point, lower, upper) for point in finalists), key=misfit.cost)


def widening_search(misfit: Misfit, bounds: Bounds, seed: int) -> tuple[FloatArray, Bounds]:
    """Searches within the bounds, and wider for as long as the fit presses on its bounds.

    An early magnitude saturates: that of Tohoku in 2011 was 8.1, for a moment 20 times as large.
    """
    point = search(misfit, bounds, seed)
    unexplained = np.square(misfit.observed_m * misfit.weight).sum()
    while (wider := bounds.widened(point)) != bounds:
        carried = descend(misfit, point, *wider.limits)
        better = min(carried, search(misfit, wider, seed), key=misfit.cost)
        # Slip and width trade off without end, to no gain. But far too small a fault gains little
        # from one step, too.
        far_off = misfit.cost(point) > unexplained / 2 and wider.largest > bounds.largest
        if misfit.cost(better) > _WORTHWHILE * misfit.cost(point) and not far_off:
            break
        point, bounds = better, wider
    return point, bounds
