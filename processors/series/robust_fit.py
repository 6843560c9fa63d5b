"""Regression that a minority of wild values cannot pull: Tukey's biweight."""

import numpy as np
from numba import njit

from zencho.core.arrays import FloatArray
from zencho.processors.kernels import at_rank, dot
from zencho.processors.medians import SIGMA_PER_MAD

BIWEIGHT_SIGMAS = 4.685
REWEIGHTINGS = 3
SAMPLES_PER_TERM = 3
FEWEST_SAMPLES = 12
RIDGE = 1e-6
NO_SCATTER = 1e-5
_SAMPLES_AT_ONCE = 256
"""So few stay in the processor's nearest cache."""


@njit(cache=True, error_model="numpy")
def robust_fit(terms: FloatArray, values: FloatArray) -> tuple[FloatArray, float]:
    """Fits `values` by `terms` (terms × samples). Returns the coefficients, and the spread.

    The spread is the standard deviation of a new value about the fit, from the median absolute
    residual. Both are NaN with too few samples, or with no scatter.

    The first term must be 1. Samples with any NaN are passed over, and a term that does not vary
    gets no weight: daily samples show no daily cycle. The values are taken to be logarithms, or
    otherwise of the order of 1.
    """
    unknown = np.full(len(terms), np.nan), np.nan
    table = _complete_samples(terms, values)
    count, rank, centres = table.shape[1], 1, np.zeros(len(table))
    if count < FEWEST_SAMPLES:
        return unknown
    for term in range(1, len(terms)):
        centres[term] = dot(table[term], table[0]) / count
        rank += _centre(table[term], centres[term])
    centres[-1] = at_rank(table[-1].copy(), count // 2)
    table[-1] -= centres[-1]
    residual, solution = table[-1].copy(), np.zeros(len(terms))
    for _ in range(REWEIGHTINGS):
        deviation = max(at_rank(np.abs(residual), count // 2), NO_SCATTER)
        solution = _reweighted(table, residual, BIWEIGHT_SIGMAS * SIGMA_PER_MAD * deviation)
        residual = table[-1].copy()
        for term, coefficient in enumerate(solution):
            for sample in range(count):
                residual[sample] -= coefficient * table[term, sample]
    spread = SIGMA_PER_MAD * at_rank(np.abs(residual), count // 2)
    if count < SAMPLES_PER_TERM * rank or not spread > NO_SCATTER:
        return unknown
    solution[0] += centres[-1] - dot(solution, centres)
    # A fit lies nearer to its own samples than to new ones.
    return solution, spread * np.sqrt((count + rank) / (count - rank))


@njit(cache=True)
def _complete_samples(terms: FloatArray, values: FloatArray) -> FloatArray:
    """Rows of the terms and then the values, at the samples that have them all."""
    total = values.copy()
    for term in range(len(terms)):
        for sample in range(len(total)):
            total[sample] += terms[term, sample]
    used = np.flatnonzero(np.isfinite(total)).astype(np.uint64)
    table = np.empty((len(terms) + 1, len(used)))
    for row in range(len(table)):
        source = terms[row] if row < len(terms) else values
        for place in range(len(used)):
            table[row, place] = source[used[place]]
    return table


@njit(cache=True)
def _centre(term: FloatArray, mean: float) -> bool:
    """Takes off the mean in place, and says whether the term varies. If not, it becomes zero."""
    varies = False
    for sample in range(len(term)):
        term[sample] -= mean
        varies |= abs(term[sample]) > NO_SCATTER
    if not varies:
        term[:] = 0.0
    return varies


@njit(cache=True, error_model="numpy")
def _reweighted(table: FloatArray, residual: FloatArray, limit: float) -> FloatArray:
    """Least squares of the table's last row on the others, with weights (1 − (r / limit)²)²."""
    size = len(table) - 1
    system = np.zeros((size, size + 1))
    weights, weighted = np.empty(_SAMPLES_AT_ONCE), np.empty(_SAMPLES_AT_ONCE)
    for first in range(0, len(residual), _SAMPLES_AT_ONCE):
        part = residual[first : first + _SAMPLES_AT_ONCE]
        for sample in range(len(part)):
            weights[sample] = max(1 - (part[sample] / limit) ** 2, 0.0) ** 2
        for i in range(size):
            term = table[i, first:]
            for sample in range(len(part)):
                weighted[sample] = weights[sample] * term[sample]
            for j in range(i, size + 1):
                system[i, j] += dot(weighted[: len(part)], table[j, first:])
    for i in range(size):
        system[i, i] += RIDGE * (system[i, i] + 1)
        for j in range(i):
            system[i, j] = system[j, i]
    return np.asarray(np.linalg.solve(system[:, :size], system[:, size]))
