"""The matched filter C⁻¹s, its noise on changes that it has not seen, and its threshold [ours]."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from zencho.core.arrays import BoolArray, FloatArray
from zencho.processors.slow_slip.noise import SharedNoise

POOLING = 0.5
"""The share of a stack's variance that is taken from all the stacks together."""
MOST_FREEDOM = 40.0
"""However many samples a span holds, next week's noise is not last month's."""
_TRIED_THRESHOLDS = np.geomspace(1, 200, 96)


@dataclass(frozen=True)
class Filter:
    """Generalised least squares: the moment is change · weights ÷ information."""

    precision: FloatArray
    """C⁻¹."""
    weights: FloatArray
    """C⁻¹s, channels × templates."""
    information: FloatArray
    """sᵀC⁻¹s."""

    @classmethod
    def of(cls, precision: FloatArray, signal: FloatArray) -> "Filter":
        weights = precision @ signal
        return cls(precision, weights, _information(weights, signal))

    def without(self, missing: BoolArray, signal: FloatArray) -> "Filter":
        """Exactly the filter of the other channels, by a Schur complement."""
        if not missing.any():
            return self
        rows = self.precision[missing]
        pull = rows.T @ np.linalg.inv(rows[:, missing])
        precision = self.precision - pull @ rows
        weights = self.weights - pull @ self.weights[missing]
        precision[missing] = precision[:, missing] = weights[missing] = 0
        return Filter(precision, weights, _information(weights, signal))


@dataclass(frozen=True)
class Judged:
    """A filter, with the scatter that the folds found in it."""

    filter: Filter
    stack_variance: FloatArray
    """The variance of each template's stack, as a multiple of what C claims."""
    channel_variance: FloatArray
    """The same multiple, for each channel less what the others predict of it."""
    scale: float
    """The median of the stacks' multiples."""
    noise: FloatArray
    """The moment at which z = 1."""


class HeldOut:
    """The stacks of each fold's changes, by the filter that was learnt without them.

    Its columns are the templates, and then each channel as a template of its own.
    """

    def __init__(self, noise: SharedNoise, signal: FloatArray) -> None:
        self._templates, self._coverage = signal.shape[1], noise.coverage
        precision = np.stack([fold.precision for fold in noise.folds])
        self._weights = np.concatenate([precision @ signal, precision], axis=2)
        self._information = np.hstack(
            [
                np.einsum("fct,ct->ft", self._weights[..., : self._templates], signal),
                np.diagonal(precision, axis1=1, axis2=2),
            ]
        )
        self._counts = np.array([len(fold.values) for fold in noise.folds])
        self._stacks = np.zeros((len(precision), self._counts.max(), self._weights.shape[2]))
        for stacks, fold, weights in zip(self._stacks, noise.folds, self._weights, strict=True):
            stacks[: len(fold.values)] = fold.values @ weights

    def judge(self, whole: Filter, missing: BoolArray) -> Judged:
        """Measures `whole`, which lacks the `missing` channels, by the folds without them."""
        stacks, information = self._stacks, self._information
        if missing.any():
            rows, columns = self._weights[:, missing], self._templates + np.flatnonzero(missing)
            pull = np.linalg.inv(rows[..., columns]) @ rows
            stacks = stacks - stacks[..., columns] @ pull
            information = information - np.einsum("fmt,fmt->ft", rows, pull)
        information = np.where(information > 1e-12 * self._information, information, np.nan)
        squares = np.einsum("fht,fht->ft", stacks, stacks) / information**2
        diagonal = np.where(missing, 1.0, np.diag(whole.precision))
        share = whole.weights**2 / diagonal[:, None]
        # Changes that were filled in carry no noise of their own.
        measured = np.append(self._coverage @ share / (share.sum(0) + 1e-300), self._coverage)
        variance = squares.sum(axis=0) / self._counts.sum() / np.maximum(measured, 0.1)
        variance *= np.append(whole.information, diagonal)
        known = variance[: self._templates][np.isfinite(variance[: self._templates])]
        scale = float(np.median(known)) if len(known) else 1.0
        stack, channel = np.split((1 - POOLING) * variance + POOLING * scale, [self._templates])
        channel[missing] = scale
        return Judged(whole, stack, channel, scale, np.sqrt(stack / whole.information))

    def degrees_of_freedom(self) -> float:
        """The independent samples behind a stack's noise: n ÷ Σρ², and a few more for pooling."""
        sampled = slice(0, self._templates, max(1, self._templates // 32))
        stacks = np.vstack(
            [x[:n, sampled] for x, n in zip(self._stacks, self._counts, strict=True)]
        )
        stacks /= np.linalg.norm(stacks, axis=0) + 1e-300
        power = np.abs(np.fft.rfft(stacks, 2 * len(stacks), axis=0)) ** 2
        shared = np.fft.irfft(power.sum(axis=1))[: len(stacks)]
        # Beyond its first zero, an autocorrelation from so few samples is mostly error.
        lobe = shared[: max(1, int(np.argmax(np.append(shared, 0) <= 0)))] / (shared[0] + 1e-300)
        independent = len(stacks) / max(1.0, 2 * np.sum(lobe**2) - 1)
        return float(np.clip(independent * (1 + POOLING / 2), 2, MOST_FREEDOM))


def threshold(filter: Filter, signal: FloatArray, freedom: float, false_alarms: float) -> float:
    """The z that noise passes, at any template, in at most the share `false_alarms` of hours.

    This is Hunter's (1976) bound for Student's t with ν degrees of freedom. A template at the angle
    θ from its most similar forerunner adds θ/2π (1 + z²/ν)^((1 − ν)/2) to the chance, and never
    more than a template on its own would.
    """
    size = np.sqrt(filter.information)
    alike = np.nan_to_num((signal / size).T @ (filter.weights / size))
    nearest = np.where(np.tri(len(size), k=-1, dtype=bool), alike, -1).max(axis=1)
    angles = np.arccos(nearest[np.isfinite(size)].clip(-1, 1))
    z = _TRIED_THRESHOLDS
    crossing = (1 + z**2 / freedom) ** ((1 - freedom) / 2) / (2 * np.pi)
    chance = np.minimum(np.outer(angles, crossing), stdtr(freedom, -z)).sum(axis=0)
    return float(np.interp(-np.log(false_alarms), -np.log(chance + 1e-300), z))


def _information(weights: FloatArray, signal: FloatArray) -> FloatArray:
    information = np.einsum("ct,ct->t", weights, signal)
    return np.where(information > 0, information, np.nan)
