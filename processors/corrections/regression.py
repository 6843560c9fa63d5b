"""Least squares that offsets and spikes do not pull, with errors that allow for red noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zencho.core.arrays import FloatArray, IntArray

HUBER = 2.5
"""A residual counts in full up to this many times the robust scatter."""
_ROUNDS = 10


@dataclass(frozen=True)
class Regression:
    coefficients: FloatArray
    weight: FloatArray
    """Each row's weight: 1, or less for an outlier."""
    pull: FloatArray
    """Each row's residual times its weight."""
    design: FloatArray
    inverse: FloatArray
    """The inverse of the normal matrix."""
    groups: IntArray

    @cached_property
    def covariance(self) -> FloatArray:
        """The sandwich over the groups. No variance is below that of white noise."""
        starts = np.flatnonzero(np.diff(self.groups, prepend=self.groups[0] - 1))
        scores = np.add.reduceat(self.design * self.pull[:, None], starts) @ self.inverse
        freedom = len(self.pull) / max(1, len(self.pull) - len(self.inverse))
        covariance = scores.T @ scores * freedom * len(starts) / max(1, len(starts) - 1)
        white = np.diag(self.inverse) * np.mean(self.pull**2) * freedom * self.design.any(axis=0)
        return np.asarray(covariance + np.diag(np.maximum(white - np.diag(covariance), 0.0)))


def regress(
    design: FloatArray, target: FloatArray, groups: IntArray, ridge: FloatArray
) -> Regression:
    """Huber's estimate by reweighting, with `ridge` added to the normal matrix's diagonal.

    Rows with the same number in `groups`, which is sorted, may be correlated in any way.
    """
    gram, right = design.T @ design + np.diag(ridge), design.T @ target
    norm = np.sqrt(np.diag(gram))
    scale = 1 / np.outer(*[np.where(norm > 0, norm, 1.0)] * 2)
    # Keeps a column that never varies, or repeats another, from making the system singular.
    floor = 1e-10 * np.eye(len(norm))
    weight = np.ones(len(target))
    for _ in range(_ROUNDS):
        # Few rows are weighted down, so it is cheaper to take them out than to sum the rest.
        out = np.flatnonzero(weight < 1)
        lost = design[out].T * (1 - weight[out])
        inverse = np.linalg.inv((gram - lost @ design[out]) * scale + floor) * scale
        coefficients = inverse @ (right - lost @ target[out])
        residual = target - design @ coefficients
        size = np.abs(residual)
        rank = int(0.8 * len(size))  # rather than the median, which is 0 for a coarse sensor
        limit = HUBER * np.partition(size, rank)[rank] / 1.28
        if not limit:
            break
        weight, before = limit / np.maximum(size, limit), weight
        if np.abs(weight - before).max() < 0.05:
            break
    return Regression(coefficients, weight, weight * residual, design, inverse, groups)
