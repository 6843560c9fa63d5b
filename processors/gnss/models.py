"""Fits a rectangle to offsets, and gives it as a model on the globe, with its errors.

Model 1 is a global search, which assumes no mechanism. The others are the most likely rectangles
near a first guess.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from zencho.core.arrays import FloatArray
from zencho.processors.gnss.misfit import (
    DIP,
    EAST,
    LENGTH,
    NORTH,
    RAKE,
    SIZES,
    SLIP,
    STRIKE,
    TOP,
    WIDTH,
    Misfit,
    map_sites,
)
from zencho.processors.gnss.source import Mechanism, Shock, usual_size
from zencho.processors.sce_ua import sce_ua
from zencho.processors.slow_slip.faults import Faults, magnitude
from zencho.regions.coordinates import KM_PER_DEGREE, from_local, wrap_longitude

RIGIDITY_GPA = 30.0
NAMES = ("search", "usual_1", "usual_2", "mechanism_1", "mechanism_2")
"""Models 1 to 5."""
SHALLOWEST_KM = 0.001
"""A fault that breaks the surface is singular along its trace."""
FLATTEST = 1.0
USUAL_SPREAD = (25.0, 15.0, 30.0)
OWN_SPREAD = (10.0, 10.0, 15.0)
"""Standard deviations of strike, dip and rake around a region's mechanism, and an event's own."""
_STEPS = np.array([1e-3, 1e-3, 1e-3, 1e-4, 1e-4, 1e-3, 1e-2, 1e-3, 1e-4])
"""The step in each parameter, for derivatives by differences."""
_DESCENT_STATIONS = 120
FACTOR = 3.0
"""Length, width and slip are sought within this factor of what is usual for the magnitude."""
WIDENING = 0.5
LARGEST_MAGNITUDE, SMALLEST_MAGNITUDE = 9.5, 4.0
_SECTORS = 6
_SEARCH_STATIONS = 80
_EVALUATIONS = 1200
_WORTHWHILE = 0.9
"""A wider search stands if it leaves less than this share of the misfit."""
_SHAPE = ("longitude", "latitude", "depth_km", "strike", "dip", "rake", "length_km", "width_km")


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    latitude: float
    longitude: float
    depth_km: float
    """This, the latitude and the longitude are those of the rectangle's centre."""
    top_km: float
    length_km: float
    width_km: float
    strike: float
    dip: float
    rake: float
    slip_m: float
    mw: float
    residual_reduction: float
    """1 − Σ residual² ÷ Σ offset², unweighted."""
    errors: Mapping[str, float]
    """One standard deviation of each of the above, from `latitude` to `mw`."""
    predicted_m: FloatArray

    @property
    def number(self) -> int:
        return NAMES.index(self.name) + 1

    @property
    def outline(self) -> FloatArray:
        """Longitude and latitude of the corners, the top edge first."""
        shape = {key: getattr(self, key) for key in _SHAPE}
        return np.asarray(Faults.of(**shape).outlines()[0])


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent Gaussians. An infinite spread says nothing."""

    mean: FloatArray
    spread: FloatArray

    @classmethod
    def around(cls, source: Shock, plane: Mechanism, spread: tuple[float, ...]) -> "Prior":
        """A fault of the usual size, within a factor of two, centred on the hypocentre."""
        length, width, slip = usual_size(source.magnitude)
        dip = max(plane.dip, 2 * FLATTEST)
        height = width * np.sin(np.radians(dip))
        top = max(source.depth_km - height / 2, 1.0)
        mean = [0, 0, top, np.log(length), np.log(width), plane.strike, dip, plane.rake]
        across, down, factor = max(length / 2, 10), max(height / 2, 10), np.log(2)
        return cls(
            np.array([*mean, np.log(slip)]),
            np.array([across, across, down, factor, factor, *spread, factor]),
        )


_NO_PRIOR = Prior(np.zeros(9), np.full(9, np.inf))


def _descend(
    misfit: Misfit,
    start: FloatArray,
    limits: tuple[FloatArray, FloatArray],
    prior: Prior = _NO_PRIOR,
    scale: float = 1.0,
    tolerance: float = 1e-7,
) -> FloatArray:
    """The nearest minimum of Σ (residual ÷ scale)² + Σ ((parameter − mean) ÷ spread)²."""

    def residuals(point: FloatArray) -> FloatArray:
        off = (point - prior.mean) / prior.spread
        return np.concatenate([misfit.residuals(point[None])[0] / scale, off])

    def jacobian(point: FloatArray) -> FloatArray:
        return np.vstack([_jacobian(misfit, point) / scale, np.diag(1 / prior.spread)])

    length = np.exp(start[LENGTH]) / 4
    sizes = np.array([length, length, length / 2, 0.5, 0.5, 20, 20, 20, 0.5])
    solution = least_squares(
        residuals,
        start.clip(*limits),
        jacobian,
        limits,
        x_scale=sizes,
        ftol=tolerance,
        max_nfev=100,
    )
    return np.asarray(solution.x)


def guided_models(misfit: Misfit, source: Shock, usual: Mechanism | None) -> Iterator[Model]:
    """Models 2 to 5: both planes of the region's `usual` mechanism, and of the event's own."""
    guides = ((NAMES[1:3], usual, USUAL_SPREAD), (NAMES[3:], source.mechanism, OWN_SPREAD))
    for names, mechanism, spread in guides:
        if mechanism:
            for name, plane in zip(names, (mechanism, mechanism.other_plane()), strict=True):
                prior = Prior.around(source, plane, spread)
                yield describe(name, _most_likely(misfit, prior), prior, misfit, source)


def _most_likely(misfit: Misfit, prior: Prior) -> FloatArray:
    """The maximum of the posterior (Matsu'ura and Hasegawa 1987), with the errors' size unknown.

    One rectangle never fits a large earthquake to within the errors of measurement. Taken at their
    word, they would leave the prior no weight, so they are scaled up to the misfit.
    """
    lower, upper = prior.mean - 6 * prior.spread, prior.mean + 6 * prior.spread
    lower[TOP], lower[DIP], upper[DIP] = SHALLOWEST_KM, FLATTEST, 180 - FLATTEST

    def improbability(point: FloatArray) -> float:
        off = np.square((point - prior.mean) / prior.spread).sum()
        return float(misfit.cost(point) / scale**2 + off)

    # A station on the wrong side of the first guess is a barrier, so start on each side of it too.
    strike = np.radians(prior.mean[STRIKE])
    along = np.array([np.sin(strike), np.cos(strike)])
    across = np.array([np.cos(strike), -np.sin(strike)])
    starts = np.tile(prior.mean, (5, 1))
    starts[1:, [EAST, NORTH]] += prior.spread[EAST] * np.array([along, -along, across, -across]) / 2
    few = misfit.thinned(_DESCENT_STATIONS)
    rough = max(np.sqrt(misfit.cost(prior.mean) / misfit.weight.size), 1)
    minima = [_descend(few, start, (lower, upper), prior, rough, 1e-3) for start in starts]
    scale = min(_error_scale(misfit, point) for point in minima)
    point = min(minima, key=improbability)
    for _ in range(4):
        point = _descend(misfit, point, (lower, upper), prior, scale)
        scale = _error_scale(misfit, point)
    return point


def _error_scale(misfit: Misfit, point: FloatArray) -> float:
    """By how much the errors understate what the data leave open: √(reduced χ² × redundancy).

    Stations that miss alike say one thing many times. If the nearest neighbours' residuals have
    the correlation ρ, and it falls off exponentially, 1 + 2π ÷ ln²ρ stations count as one.
    """
    misses = misfit.residuals(point[None]).reshape(-1, 3)
    count, squares = int(np.count_nonzero(misfit.weight)), np.square(misses).sum() + 1e-12
    alike = (misses * misses[misfit.neighbours[:, 0]]).sum() / squares
    alike = np.clip(alike - 2 / np.sqrt(count), 1e-300, 0.99)  # Less what chance gives.
    redundancy = min(1 + 2 * np.pi / np.log(alike) ** 2, max(len(misses) / len(point), 1))
    return float(np.sqrt(max(squares / max(count - len(point), 1), 1) * redundancy))


def _covariance(misfit: Misfit, point: FloatArray, prior: Prior) -> FloatArray:
    """Returns the linearised posterior's covariance, widened where the residuals call for it.

    The few stations beside a fault settle its shape and also fit worst, which one scale for all
    errors overlooks. The sandwich estimator (Huber 1967) does not.
    """
    scale = _error_scale(misfit, point)
    slopes = (_jacobian(misfit, point) / scale).reshape(-1, 3, len(point))
    misses = misfit.residuals(point[None]).reshape(-1, 3, 1) / scale
    information = (slopes.mT @ slopes).sum(axis=0) + np.diag(prior.spread**-2.0)
    # In coordinates where the posterior is a unit sphere, no axis may get shorter.
    root = np.linalg.inv(np.linalg.cholesky(information)).T
    pulls = (slopes.mT @ misses)[..., 0] @ root
    variances, axes = np.linalg.eigh(pulls.T @ pulls)
    factor = root @ axes * np.sqrt(np.maximum(variances, 1))
    return np.asarray(factor @ factor.T)


def _jacobian(misfit: Misfit, point: FloatArray) -> FloatArray:
    residuals = misfit.residuals(np.vstack([point, point + np.diag(_STEPS)]))
    return np.asarray((residuals[1:] - residuals[0]).T / _STEPS)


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
        smallest = self.smallest - WIDENING * bool(low and self.smallest > SMALLEST_MAGNITUDE)
        largest = self.largest + WIDENING * bool(high and self.largest < LARGEST_MAGNITUDE)
        return Bounds(self.depth_km, smallest, largest)


def _search(misfit: Misfit, bounds: Bounds, seed: int) -> FloatArray:
    """The rectangle of least weighted squares within the bounds.

    A fault and its auxiliary plane fit almost alike, and one population would settle on either by
    chance. So each sector of strike evolves by itself (SCE-UA), and its best is taken downhill.
    """
    lower, upper = bounds.limits
    few = misfit.thinned(_SEARCH_STATIONS)

    def costs(shapes: FloatArray) -> FloatArray:
        return few.with_best_slip(shapes, lower[SLIP], upper[SLIP])[1]

    minima = []
    for sector in range(_SECTORS):
        low, high = lower[:RAKE].copy(), upper[:RAKE].copy()
        low[STRIKE], high[STRIKE] = np.array([sector, sector + 1]) * 360 / _SECTORS
        high[DIP], high[TOP] = 90, max(bounds.depth_km, 5)
        draws = seed * _SECTORS + sector
        best = sce_ua(costs, low, high, seed=draws, complexes=8, max_evaluations=_EVALUATIONS)
        start = few.with_best_slip(best.point[None], lower[SLIP], upper[SLIP])[0][0]
        minima.append(_descend(few, start, bounds.limits, tolerance=1e-4))
    finalists = sorted(minima, key=misfit.cost)[:3]
    return min((_descend(misfit, point, bounds.limits) for point in finalists), key=misfit.cost)


def widening_search(misfit: Misfit, bounds: Bounds, seed: int) -> tuple[FloatArray, Bounds]:
    """Searches within the bounds, and wider for as long as the fit presses on its bounds.

    An early magnitude saturates: that of Tohoku in 2011 was 8.1, for a moment 20 times as large.
    """
    point = _search(misfit, bounds, seed)
    unexplained = np.square(misfit.observed_m * misfit.weight).sum()
    while (wider := bounds.widened(point)) != bounds:
        carried = _descend(misfit, point, wider.limits)
        better = min(carried, _search(misfit, wider, seed), key=misfit.cost)
        # Slip and width trade off without end, to no gain. But far too small a fault gains little
        # from one step, too.
        far_off = misfit.cost(point) > unexplained / 2 and wider.largest > bounds.largest
        if misfit.cost(better) > _WORTHWHILE * misfit.cost(point) and not far_off:
            break
        point, bounds = better, wider
    return point, bounds


def describe(name: str, point: FloatArray, prior: Prior, misfit: Misfit, source: Shock) -> Model:
    """Turns a fitted row of parameters into a model on the globe, with its errors."""
    epicentre = source.longitude, source.latitude
    longitude, latitude = from_local(point[[EAST]], point[[NORTH]], *epicentre)
    true_north = map_sites(longitude, latitude, source)[0, 2]
    plane = Mechanism(point[STRIKE] - true_north, point[DIP], point[RAKE]).normalised()
    length, width, slip = np.exp(point[SIZES])
    dip, moment = np.radians(point[DIP]), RIGIDITY_GPA * 1e15 * length * width * slip
    km_per_degree_east = KM_PER_DEGREE * np.cos(np.radians(latitude[0]))

    axis = np.eye(len(point))
    tilt = np.sin(dip) * axis[WIDTH] + np.radians(np.cos(dip)) * axis[DIP]
    values_and_slopes = {
        "latitude": (latitude[0], axis[NORTH] / KM_PER_DEGREE),
        "longitude": (wrap_longitude(longitude[0]), axis[EAST] / km_per_degree_east),
        "depth_km": (point[TOP] + width / 2 * np.sin(dip), axis[TOP] + width / 2 * tilt),
        "top_km": (point[TOP], axis[TOP]),
        "length_km": (length, length * axis[LENGTH]),
        "width_km": (width, width * axis[WIDTH]),
        "strike": (plane.strike, axis[STRIKE]),
        "dip": (plane.dip, axis[DIP]),
        "rake": (plane.rake, axis[RAKE]),
        "slip_m": (slip, slip * axis[SLIP]),
        "mw": (magnitude(moment), axis[SIZES].sum(axis=0) / (1.5 * np.log(10))),
    }
    spread = _covariance(misfit, point, prior)
    predicted = misfit.predicted_m(point[None])[0]
    left = np.square(predicted - misfit.observed_m)[misfit.weight > 0].sum()
    return Model(
        name,
        **{key: float(value) for key, (value, _) in values_and_slopes.items()},
        residual_reduction=float(1 - left / np.square(misfit.observed_m).sum()),
        errors={key: float(np.sqrt(g @ spread @ g)) for key, (_, g) in values_and_slopes.items()},
        predicted_m=predicted,
    )
