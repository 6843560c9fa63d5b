"""The shuffled complex evolution method, SCE-UA (Duan, Sorooshian and Gupta 1992)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from zencho.core.arrays import FloatArray, IntArray
from zencho.processors.compiled import compiled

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
    eager: bool = False,
) -> Minimum:
    """The least cost within the bounds. The same seed gives the same answer.

    With n free parameters, a random population is dealt by rank into `complexes` (default n + 2)
    of 2n + 1 points. Each evolves for 2n + 1 simplex steps, then all are shuffled together. The
    complexes step side by side, so the objective gets up to one point from each at a call.

    Equal bounds fix a parameter. `start` is a point, or rows of points, to put in the first
    population. The search ends when `patience` shuffles have lowered the best cost by less than
    the share `tolerance`, or at the first shuffle after `max_evaluations`.

    A step tries a reflection, then a contraction, then a random point, until one is better. With
    `eager` the objective gets all three at once, which suits one whose calls cost more than its
    points. The answer is the same, and so is the count, which leaves out the needless points.
    """
    low, high = np.array(lower, dtype=np.float64), np.array(upper, dtype=np.float64)
    if low.ndim != 1 or low.shape != high.shape or not np.all(np.isfinite(high - low)):
        raise ValueError("Give one finite lower and one finite upper bound for each parameter.")
    if np.any(low > high):
        raise ValueError("A lower bound is above its upper bound.")
    free = max(1, int(np.count_nonzero(high > low)))
    complexes, size = complexes or free + 2, 2 * free + 1
    search = _Search(objective, low, high, free, eager, np.random.default_rng(seed))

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
    eager: bool
    random: np.random.Generator
    evaluations: int = 0

    def cost(self, points: FloatArray) -> FloatArray:
        self.evaluations += len(points)
        return np.fmin(self.objective(points), np.inf)

    def evolve(self, points: FloatArray, costs: FloatArray, complexes: int) -> None:
        """Competitive complex evolution, in place, of a population that is sorted by cost."""
        size = len(points) // complexes
        members = np.arange(len(points)).reshape(size, complexes).T.copy()
        # A race of exponential clocks draws ranks by the triangular law, without replacement.
        clocks = self.random.exponential(size=(size, complexes, size)) / np.arange(size, 0, -1)
        draws = np.sort(clocks.argsort(axis=-1)[..., : self.free + 1], axis=-1)
        chances = self.random.random((size, complexes, self.low.size))
        for ranks, chance in zip(draws, chances, strict=True):
            trials, worst = _propose(points, members, ranks, chance, self.low, self.high)
            if self.eager:
                tried = self.objective(trials.reshape(3 * complexes, -1)).reshape(3, -1)
            else:
                tried, failed = np.full((3, complexes), np.inf), np.arange(complexes)
                for turn in range(3):
                    if failed.size:
                        tried[turn, failed] = self.objective(trials[turn, failed])
                        failed = failed[~(tried[turn, failed] < costs[worst[failed]])]
            self.evaluations += _accept(points, costs, members, worst, trials, tried)


@compiled
def _propose(
    points: FloatArray,
    members: IntArray,
    ranks: IntArray,
    chance: FloatArray,
    low: FloatArray,
    high: FloatArray,
) -> tuple[FloatArray, IntArray]:
    """The reflection, contraction and random point of each complex, and the row they may replace.

    `ranks` picks a simplex from each complex's `members`, and its last is the worst. A random
    point lies at `chance` within the box that holds its complex.
    """
    trials, worst = np.empty((3, *chance.shape)), np.empty(len(members), np.int64)
    for number, rows in enumerate(members):
        worst[number], outside = rows[ranks[number, -1]], False
        for axis in range(len(low)):
            total, least, most, old = 0.0, np.inf, -np.inf, points[worst[number], axis]
            for rank in ranks[number, :-1]:
                total += points[rows[rank], axis]
            for row in rows:
                least, most = min(least, points[row, axis]), max(most, points[row, axis])
            centroid = total / (ranks.shape[1] - 1)
            reflected = trials[0, number, axis] = 2 * centroid - old
            trials[1, number, axis] = min(max((centroid + old) / 2, low[axis]), high[axis])
            trials[2, number, axis] = least + chance[number, axis] * (most - least)
            slack = 1e-12 * abs(high[axis])  # rounding must not push a fixed parameter outside
            outside |= reflected < low[axis] - slack or reflected > high[axis] + slack
        for axis in range(len(low)):
            first = trials[2 if outside else 0, number, axis]
            trials[0, number, axis] = min(max(first, low[axis]), high[axis])
    return trials, worst


@compiled
def _accept(
    points: FloatArray,
    costs: FloatArray,
    members: IntArray,
    worst: IntArray,
    trials: FloatArray,
    tried: FloatArray,
) -> int:
    """Replaces each `worst` by its first better trial, else its last, and sorts `members` again.

    Returns how many of the trials' costs, which are `tried`, were needed.
    """
    needed = 0
    for number, rows in enumerate(members):
        turn = 0
        while turn < 2 and not tried[turn, number] < costs[worst[number]]:
            turn += 1
        needed += turn + 1
        for axis in range(points.shape[1]):
            points[worst[number], axis] = trials[turn, number, axis]
        costs[worst[number]] = np.fmin(tried[turn, number], np.inf)
        for end in range(1, len(rows)):  # an insertion sort, which is stable
            place = end
            while place and costs[rows[place]] < costs[rows[place - 1]]:
                rows[place], rows[place - 1] = rows[place - 1], rows[place]
                place -= 1
    return needed
