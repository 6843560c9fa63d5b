"""Regression that a minority of wild values cannot pull: Tukey's biweight."""

from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.processors.medians import SIGMA_PER_MAD, median

BIWEIGHT_SIGMAS = 4.685
REWEIGHTINGS = 3
SAMPLES_PER_TERM = 3
FEWEST_SAMPLES = 12
RIDGE = 1e-6
NO_SCATTER = 1e-5


@dataclass(frozen=True)
class Fit:
    """Both are NaN for a series with too few samples, or with no scatter."""

    coefficients: FloatArray
    """Series × terms."""
    spread: FloatArray
    """The standard deviation of a new value about each fit, from the median absolute residual."""


def robust_fit(terms: FloatArray, values: FloatArray) -> Fit:
    """Fits each row of `values` (series × samples) by its `terms` (series × terms × samples).

    The first term must be 1. Samples with any NaN are passed over, and a term that does not vary
    gets no weight: daily samples show no daily cycle. The values are taken to be logarithms, or
    otherwise of the order of 1.
    """
    used = ~np.isnan(values + terms.sum(axis=1))
    count = np.count_nonzero(used, axis=1)
    design = np.ascontiguousarray(np.where(used[:, None], terms, 0.0))
    centre = design.sum(axis=2) / np.maximum(count, 1)[:, None]
    centre[:, 0] = 0
    design -= centre[..., None]
    varies = np.abs(design * used[:, None]).max(axis=2) > NO_SCATTER
    design *= varies[..., None]
    values = np.ascontiguousarray(np.where(used, values, np.nan))
    level = median(values, 1, upper=True)
    values = residual = values - level[:, None]
    solution = np.zeros((*centre.shape, 1))
    for _ in range(REWEIGHTINGS):
        deviation = np.fmax(median(np.abs(residual), 1, upper=True), NO_SCATTER)
        limit = BIWEIGHT_SIGMAS * SIGMA_PER_MAD * deviation[:, None]
        weighted = design * np.fmax(1 - (residual / limit) ** 2, 0)[:, None] ** 2
        normal = weighted @ design.mT
        normal += np.eye(centre.shape[1]) * RIDGE * (normal + 1)
        solution = np.linalg.solve(normal, weighted @ np.where(used, values, 0.0)[..., None])
        residual = values - (solution.mT @ design)[:, 0]
    spread = SIGMA_PER_MAD * median(np.abs(residual), 1, upper=True)
    rank = np.count_nonzero(varies, axis=1)
    good = (count >= np.maximum(FEWEST_SAMPLES, SAMPLES_PER_TERM * rank)) & (spread > NO_SCATTER)
    coefficients = solution[..., 0]
    coefficients[:, 0] += level - (coefficients * centre).sum(axis=1)
    # A fit lies nearer to its own samples than to new ones.
    spread *= np.sqrt((count + rank) / np.maximum(count - rank, 1))
    return Fit(np.where(good[:, None], coefficients, np.nan), np.where(good, spread, np.nan))
