"""Probability gain: how many more targets were hit than chance would have hit."""

from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray

TAIL = 0.025
"""The probability on each side of an interval."""


def gain_interval(hits: float, expected: float, targets: int) -> tuple[float, float]:
    """Clopper and Pearson's 95 % interval of the hit rate, ÷ the rate expected by chance.

    Chances that differ between targets only make it wider than it need be.
    """
    from scipy.special import betaincinv

    misses = targets - hits
    low = betaincinv(hits, misses + 1, TAIL) if hits > 0 else 0
    high = betaincinv(hits + 1, misses, 1 - TAIL) if misses > 0 else 1
    return float(low * targets / expected), float(high * targets / expected)


@dataclass(frozen=True, eq=False)
class Gain:
    hit: FloatArray
    """For each target, 1 if it was hit and 0 if it was missed, or a share between."""
    chance: FloatArray
    """For each target, the probability of a hit by an alarm that knows nothing."""

    @property
    def hits(self) -> float:
        return float(self.hit.sum())

    @property
    def expected(self) -> float:
        return float(self.chance.sum())

    @property
    def value(self) -> float | None:
        """Hits ÷ the hits expected by chance. None if no target's region was ever in alarm."""
        return self.hits / self.expected if self.expected else None

    @property
    def interval(self) -> tuple[float, float] | None:
        return gain_interval(self.hits, self.expected, len(self.hit)) if self.expected else None

    @property
    def p_value(self) -> float:
        """The probability of so many hits or more by chance: the exact Poisson-binomial tail."""
        exactly = np.ones(1)
        for chance in self.chance[self.chance > 0]:
            exactly = np.convolve(exactly, (1 - chance, chance))
        return min(1.0, float(exactly[int(self.hits) :].sum())) if self.hits else 1.0

    @property
    def significant(self) -> bool:
        """Whether the whole interval lies above 1."""
        return (self.interval or (0,))[0] > 1
