"""The shuffled complex evolution method, SCE-UA (Duan, Sorooshian and Gupta 1992)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray

Objective = Callable[[FloatArray], FloatArray]
"""Takes points × parameters, and gives each point's cost. NaN counts as the worst."""

_COLLAPSED = 1e-7
"""A population that spans less than this share of every range has nowhere left to go."""


@dataclass(frozen=True)
class Minimum:
    point: FloatArray
    cost: float
    evaluations: int
    converged: bool
    """False if the search ran out of evaluations while it was still improving."""


def sce_ua(
    objective: Objective,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    seed: int = 0,
    start: ArrayLike | None = None,
    complexes: int | None = None,
    max_evaluations: int = 50_000,
    tolerance: float = 1e-6,
    patience: int = 10,
) -> Minimum:
    """The least cost within the bounds. The same seed gives the same answer.

    With n free parameters, a random population is dealt by rank into `complexes` (default n + 2)
    of 2n + 1 points. Each evolves for 2n + 1 simplex steps, then all are shuffled together. The
    complexes step side by side, so the objective gets up to one point from each at a call.

    Equal bounds fix a parameter. `start` is a point, or rows of points, to put in the first
    population. The search ends when `patience` shuffles have lowered the best cost by less than
    the share `tolerance`, or at the first shuffle after `max_evaluations`.
    """
    low, high = np.asarray(lower, dtype=np.float64), np.asarray(upper, dtype=np.float64)
    if low.ndim != 1 or low.shape != high.shape or not np.all(np.isfinite(high - low)):
        raise ValueError("Give one finite lower and one finite upper bound for each parameter.")
    if np.any(low > high):
        raise ValueError("A lower bound is above its upper bound.")
    free = max(1, int(np.count_nonzero(high > low)))
    complexes, size = complexes or free + 2, 2 * free + 1
    search = _Search(objective, low, high, free, np.random.default_rng(seed))

    points = search.random.uniform(low, high, (complexes * size, low.size))
    if start is not None:
        given = np.atleast_2d(np.asarray(start, dtype=np.float64))[: len(points)]
        points[: len(given)] = given.clip(low, high)
    costs = search.cost(points)
    best: list[float] = []
    while True:
        order = costs.argsort(kind="stable")
        points, costs = points[order], costs[order]
        best.append(float(costs[0]))
        stalled = len(best) > patience and (
            best[-1 - patience] - best[-1] <= tolerance * abs(best[-1])
        )
        converged = stalled or bool(np.all(np.ptp(points, axis=0) <= _COLLAPSED * (high - low)))
        if converged or search.evaluations >= max_evaluations:
            return Minimum(points[0].copy(), best[-1], search.evaluations, converged)
        search.evolve(points, costs, complexes)


@dataclass
class _Search:
    objective: Objective
    low: FloatArray
    high: FloatArray
    free: int
    random: np.random.Generator
    evaluations: int = 0

    def cost(self, points: FloatArray) -> FloatArray:
        self.evaluations += len(points)
        return np.fmin(self.objective(points), np.inf)

    def evolve(self, points: FloatArray, costs: FloatArray, complexes: int) -> None:
        """Competitive complex evolution, in place, of a population that is sorted by cost."""
        size = len(points) // complexes
        members = np.arange(len(points)).reshape(size, complexes).T
        each = np.arange(complexes)[:, None]
        # A race of exponential clocks draws ranks by the triangular law, without replacement.
        clocks = self.random.exponential(size=(size, complexes, size)) / np.arange(size, 0, -1)
        draws = np.sort(clocks.argsort(axis=-1)[..., : self.free + 1], axis=-1)
        for ranks, chance in zip(
            draws, self.random.random((size, complexes, self.low.size)), strict=True
        ):
            simplex = members[each, ranks]
            worst = simplex[:, -1]
            centroid = points[simplex[:, :-1]].sum(axis=1) / self.free
            old, old_cost = points[worst], costs[worst]

            held = points[members]
            corner = held.min(axis=1)
            mutant = corner + chance * (held.max(axis=1) - corner)
            new = 2 * centroid - old
            slack = 1e-12 * np.abs(self.high)  # rounding must not push a fixed parameter outside
            outside = ((new < self.low - slack) | (new > self.high + slack)).any(axis=1)
            new[outside] = mutant[outside]
            new = np.minimum(np.maximum(new, self.low), self.high)
            new_cost = self.cost(new)
            contracted = np.minimum(np.maximum((centroid + old) / 2, self.low), self.high)
            for fallback in (contracted, mutant):
                failed = (new_cost >= old_cost).nonzero()[0]
                if not failed.size:
                    break
                new[failed] = fallback[failed]
                new_cost[failed] = self.cost(new[failed])

            points[worst], costs[worst] = new, new_cost
            members = members[each, costs[members].argsort(axis=1, kind="stable")]
