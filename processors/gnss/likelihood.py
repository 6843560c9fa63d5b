"""The most likely rectangle near a first guess (Matsu'ura and Hasegawa 1987), and its errors."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from zencho.core.arrays import FloatArray
from zencho.processors.gnss.misfit import (
    DIP,
    EAST,
    FLATTEST,
    NORTH,
    SHALLOWEST_KM,
    SIZES,
    STRIKE,
    TOP,
    Misfit,
)
from zencho.processors.gnss.source import Mechanism, Source, usual_size

USUAL_SPREAD = (25.0, 15.0, 30.0)
OWN_SPREAD = (10.0, 10.0, 15.0)
"""Standard deviations of strike, dip and rake around a region's mechanism, and an event's own."""
_STEPS = np.array([1e-3, 1e-3, 1e-3, 1e-4, 1e-4, 1e-3, 1e-2, 1e-3, 1e-4])
"""The step in each parameter, for derivatives by differences."""
_SEARCH_STATIONS = 120


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent Gaussians. An infinite spread says nothing."""

    mean: FloatArray
    spread: FloatArray

    @classmethod
    def around(cls, source: Source, plane: Mechanism, spread: tuple[float, ...]) -> "Prior":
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


NO_PRIOR = Prior(np.zeros(9), np.full(9, np.inf))


def descend(
    misfit: Misfit,
    start: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    prior: Prior = NO_PRIOR,
    scale: float = 1.0,
    tolerance: float = 1e-7,
) -> FloatArray:
    """The nearest minimum of Σ (residual ÷ scale)² + Σ ((parameter − mean) ÷ spread)²."""

    def residuals(point: FloatArray) -> FloatArray:
        off = (point - prior.mean) / prior.spread
        return np.concatenate([misfit.residuals(point[None])[0] / scale, off])

    def jacobian(point: FloatArray) -> FloatArray:
        return np.vstack([_jacobian(misfit, point) / scale, np.diag(1 / prior.spread)])

    length = np.exp(start[SIZES[0]]) / 4
    solution = least_squares(
        residuals,
        start.clip(lower, upper),
        jacobian,
        (lower, upper),
        x_scale=np.array([length, length, length / 2, 0.5, 0.5, 20, 20, 20, 0.5]),
        ftol=tolerance,
        max_nfev=100,
    )
    return np.asarray(solution.x)


def most_likely(misfit: Misfit, prior: Prior) -> FloatArray:
    """The maximum of the posterior, with the size of the data's errors as one more unknown.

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
    few = misfit.thinned(_SEARCH_STATIONS)
    rough = max(np.sqrt(misfit.cost(prior.mean) / misfit.weight.size), 1)
    minima = [descend(few, start, lower, upper, prior, rough, 1e-3) for start in starts]
    scale = min(error_scale(misfit, point) for point in minima)
    point = min(minima, key=improbability)
    for _ in range(4):
        point = descend(misfit, point, lower, upper, prior, scale)
        scale = error_scale(misfit, point)
    return point


def error_scale(misfit: Misfit, point: FloatArray) -> float:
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


def covariance(misfit: Misfit, point: FloatArray, prior: Prior) -> FloatArray:
    """Returns the linearised posterior's covariance, widened where the residuals call for it.

    The few stations beside a fault settle its shape and also fit worst, which one scale for all
    errors overlooks. The sandwich estimator (Huber 1967) does not.
    """
    scale = error_scale(misfit, point)
    slopes = (_jacobian(misfit, point) / scale).reshape(-1, 3, len(point))
    misses = misfit.residuals(point[None]).reshape(-1, 3, 1) / scale
    information = (slopes.mT @ slopes).sum(axis=0) + np.diag(prior.spread**-2.0)
    # In coordinates where the posterior is a unit sphere, no axis may get shorter.
    root = np.linalg.inv(np.linalg.cholesky(information)).T
    pulls = (slopes.mT @ misses)[..., 0] @ root
    variances, axes = np.linalg.eigh(pulls.T @ pulls)
    factor = root @ axes * np.sqrt(np.maximum(variances, 1))
    widened: FloatArray = factor @ factor.T
    return widened


def _jacobian(misfit: Misfit, point: FloatArray) -> FloatArray:
    residuals = misfit.residuals(np.vstack([point, point + np.diag(_STEPS)]))
    return np.asarray((residuals[1:] - residuals[0]).T / _STEPS)
