"""The number of larger events for each smaller one."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
import pydantic

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.sentences import Sentence
from zencho.processors.interface import Field
from zencho.processors.seismicity.latest import AgainstBackground
from zencho.processors.seismicity.magnitudes import format_magnitude, lowest_bin, to_bins
from zencho.processors.seismicity.ranges import running_total
from zencho.processors.seismicity.sample import ChangePoints, MagnitudeOrAuto, Sample

AUTO_SPLIT_ABOVE_MC = 0.5
_EMPTY_CLASS_EVENTS = 0.5


def frequency_ratio(larger: IntArray, n: IntArray) -> FloatArray:
    """The larger of n events ÷ the rest. If there is no rest, it counts as half an event."""
    return np.asarray(larger / np.maximum(n - larger, _EMPTY_CLASS_EVENTS))


def binomial_tail(k: IntArray, n: int, odds: FloatArray) -> FloatArray:
    """The probability of k or more successes in n trials, each with these odds, p / (1 − p).

    It is summed here because importing SciPy takes longer than a year's replay of this parameter.
    """
    # Sum whichever tail falls away from k. Nine standard deviations on, nothing is left of it.
    upper = k * (1 + odds) > n * odds
    first: IntArray = np.where(upper, k, n - k + 1)
    odds = np.where(upper, odds, 1 / odds)
    term = np.exp(_log_choose(n)[first] + first * np.log(odds) - n * np.log1p(odds))
    counts = np.arange(2 * n + 2)
    growth = np.maximum(n - counts, 0) / (counts + 1)
    factor = np.ones(len(k))
    for step in reversed(range(min(n, 5 + math.ceil(4.5 * math.sqrt(n))))):
        factor = 1 + factor * odds * growth[step:][first]
    tail: FloatArray = term * factor
    return np.where(upper, tail, 1 - tail)


@lru_cache(maxsize=16)
def _log_choose(n: int) -> FloatArray:
    """ln C(n, k) for k from 0 to n + 1."""
    factorials = np.array([math.lgamma(k + 1) for k in range(n + 1)])
    return np.append(factorials[n] - factorials - factorials[::-1], -np.inf)


class FrequencyRatio(AgainstBackground):
    """Whether the latest events hold more large ones than usual."""

    name: ClassVar[str] = "frequency_ratio"
    fields: ClassVar[Mapping[str, Field]] = {
        "value": Field("Events at or above `split` ÷ events below it"),
        "p": Field("The probability of this many larger events or more, given the background"),
        "n": Field("The events used"),
        "background": Field("The same ratio in the background"),
    }

    split: MagnitudeOrAuto = "auto"
    """The smallest magnitude of the larger events. `auto` is Mc + 0.5."""

    @pydantic.model_validator(mode="after")
    def _split_is_above_mc(self) -> Self:
        if self.mc != "auto" and self._split(mc := lowest_bin(self.mc, self.bin)) <= mc:
            raise ValueError(
                f"split ({self.split}) must be at least one bin above mc ({self.mc}), "
                "or no event is below it."
            )
        return self

    def after(self, points: ChangePoints, stop: IntArray) -> Mapping[str, FloatArray]:
        sample = points.sample
        split = np.array([self._split(mc) for mc in sample.mc.tolist()])
        total = running_total(to_bins(sample.events.values, self.bin) >= split[sample.series])
        earliest, start = self.ranges(points, stop)
        larger, larger_before = total[stop] - total[start], total[start] - total[earliest]
        known = (stop - start >= self.events) & (split > sample.mc)[points.series]
        compared = known & (earliest < start)
        usual = frequency_ratio(larger_before, start - earliest)
        # A background without a large event does not make one impossible.
        odds = np.maximum(usual, _EMPTY_CLASS_EVENTS / np.maximum(start - earliest, 1))
        p = np.full(len(stop), np.nan)
        if compared.any():
            p[compared] = binomial_tail(larger[compared], self.events, odds[compared])
        return {
            "value": np.where(known, frequency_ratio(larger, stop - start), np.nan),
            "p": p,
            "n": (stop - start).astype(np.float64),
            "background": np.where(compared, usual, np.nan),
        }

    def why_no_value(self, sample: Sample) -> Sentence:
        split = format_magnitude(self._split(sample.mc.item()), self.bin)
        return Sentence("none can be below the split at {split}", split=split)

    def _split(self, mc: int) -> int:
        if self.split == "auto":
            return mc + lowest_bin(AUTO_SPLIT_ABOVE_MC, self.bin)
        return lowest_bin(self.split, self.bin)
