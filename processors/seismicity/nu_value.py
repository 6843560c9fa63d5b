"""The ν-value: whether events come regularly, at random or in clusters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.sentences import Instant, Sentence
from zencho.processors.interface import Basis, Field
from zencho.processors.seismicity.latest import MOST_EVENTS, LatestEvents
from zencho.processors.seismicity.ranges import WideTotal, running_total
from zencho.processors.seismicity.sample import ChangePoints, Sample


@dataclass(frozen=True)
class IntervalTotals:
    """Running totals of the times between events, which give ν for any range of them at once."""

    ends: IntArray
    """The event that ends each interval."""
    total_ms: IntArray
    squares: WideTotal

    @classmethod
    def of(cls, time_us: IntArray, observed: BoolArray | bool = True) -> "IntervalTotals":
        """Totals the intervals between these times, but for those not `observed` throughout."""
        intervals_ms = np.diff(time_us // 1000)
        rows = np.flatnonzero(np.broadcast_to(observed, intervals_ms.shape))
        kept = intervals_ms[rows]
        return cls(rows + 1, running_total(kept), WideTotal.of(kept.astype(np.float64) ** 2))

    def nu_value(self, start: IntArray, stop: IntArray) -> FloatArray:
        """ν = mean(τ)² / mean(τ²) of the intervals `start:stop` (Hori 1988).

        1 is periodic, about 0.5 is random (Poisson), and less is clustered. NaN if all are zero.
        """
        total = (self.total_ms[stop] - self.total_ms[start]).astype(np.float64)
        spread = (stop - start) * self.squares.between(start, stop)
        return total**2 / np.where(spread > 0, spread, np.nan)


def poisson_probability(nu: FloatArray, n: int) -> FloatArray:
    """The probability that n intervals of a Poisson process give this ν or less.

    1 / (n ν) is Greenwood's statistic, Στ² / (Στ)². Its distribution has no closed form, so it is
    taken to be the shifted lognormal that has its exact first three moments.
    """
    sums = (2 * n, 4 * n * (n + 5), 8 * n * (n * n + 15 * n + 74))
    m1, m2, m3 = (Fraction(s, math.prod(range(n, n + 2 * k))) for k, s in enumerate(sums, 1))
    deviation = math.sqrt(m2 - m1**2)
    skewness = float(m3 - 3 * m1 * m2 + 2 * m1**3) / deviation**3
    variation = 2 * math.sinh(math.asinh(skewness / 2) / 3)
    sigma = math.sqrt(math.log1p(variation**2))
    shifted = 1 + variation * (1 / (n * nu) - float(m1)) / deviation
    normal = np.log(np.maximum(shifted, np.finfo(float).tiny)) / sigma + sigma / 2
    return np.fromiter(map(math.erfc, (normal / math.sqrt(2)).tolist()), np.float64) / 2


class NuValue(LatestEvents):
    """How regular the times between the latest events are."""

    name: ClassVar[str] = "nu_value"
    fields: ClassVar[Mapping[str, Field]] = {
        "value": Field("mean(τ)² ÷ mean(τ²): 1 is periodic, about 0.5 random, less clustered"),
        "p": Field("The probability of so low a value if events came at random"),
        "n": Field("The intervals used"),
    }

    intervals: int = pydantic.Field(default=50, ge=3, le=MOST_EVENTS)
    """How many of the latest times between events are used. With fewer, the value is unknown."""

    def after(self, points: ChangePoints, stop: IntArray) -> Mapping[str, FloatArray]:
        totals = _totals(points.sample)
        last = totals.ends.searchsorted(stop)
        first = np.maximum(last - self.intervals, totals.ends.searchsorted(points.first))
        value = np.where(last - first >= self.intervals, totals.nu_value(first, last), np.nan)
        return {
            "value": value,
            "p": poisson_probability(value, self.intervals),
            "n": (last - first).astype(np.float64),
        }

    def describe(self, sample: Sample) -> Basis:
        if outage := sample.outage():
            return sample.basis(outage)
        stop, ends = len(sample.series), _totals(sample).ends[-self.intervals :]
        if len(ends) < self.intervals:
            note = Sentence(
                "too few intervals: {count} of {needed} between events at {mc} or more",
                count=len(ends),
                needed=self.intervals,
                mc=sample.threshold,
            )
            return sample.basis(note, stop=stop)
        start = int(ends[0]) - 1
        note = Sentence(
            "the last {count} intervals between events at {mc} or more, since {time}",
            count=self.intervals,
            mc=sample.threshold,
            time=Instant(sample.events.time_us[start]),
        )
        if skipped := stop - start - 1 - self.intervals:
            note = Sentence(
                "{phrase}, leaving out {count} in which the catalogue was silent",
                phrase=note,
                count=skipped,
            )
        no_value = np.isnan(self.measure(sample)["value"].item())
        reason = Sentence("the events all have the same time") if no_value else ""
        return sample.basis(note, reason, start=start, stop=stop)


def _totals(sample: Sample) -> IntervalTotals:
    time_us = sample.events.time_us
    silent_us = sample.silence.within(time_us[:-1], time_us[1:], time_us[1:])
    return IntervalTotals.of(time_us, (silent_us == 0) & (np.diff(sample.series) == 0))
