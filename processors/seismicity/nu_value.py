"""The ν-value: whether events come regularly, at random or in clusters."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.sentences import Instant, Sentence
from zencho.processors.interface import Basis, Field
from zencho.processors.seismicity.latest import MOST_EVENTS, LatestEvents
from zencho.processors.seismicity.ranges import range_sum
from zencho.processors.seismicity.sample import ChangePoints, Sample
from zencho.processors.seismicity.silence import Silence


def nu_value(intervals_ms: IntArray, start: IntArray, stop: IntArray) -> FloatArray:
    """ν = mean(τ)² / mean(τ²) of the intervals `start:stop` (Hori 1988).

    1 is periodic, about 0.5 is random (Poisson), and less is clustered. NaN if all are zero.
    """
    intervals = intervals_ms.astype(np.float64)
    spread = (stop - start) * range_sum(intervals**2, start, stop)
    return range_sum(intervals, start, stop) ** 2 / np.where(spread > 0, spread, np.nan)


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

    def first_needed(self, time_us: IntArray, now_us: int, silence: Silence) -> int:
        # Each silent gap leaves out one interval at most.
        events = self.intervals + 1 + len(silence.start_us)
        return max(int(time_us.searchsorted(now_us, "right")) - events, 0)

    def after(self, points: ChangePoints, stop: IntArray) -> Mapping[str, FloatArray]:
        ends, time_ms = _interval_ends(points.sample), points.sample.events.time_us // 1000
        last = ends.searchsorted(stop)
        first = np.maximum(last - self.intervals, ends.searchsorted(points.first))
        value = nu_value(time_ms[ends] - time_ms[ends - 1], first, last)
        value[last - first < self.intervals] = np.nan
        return {
            "value": value,
            "p": poisson_probability(value, self.intervals),
            "n": (last - first).astype(np.float64),
        }

    def describe(self, sample: Sample) -> Basis:
        stop, ends = len(sample.series), _interval_ends(sample)[-self.intervals :]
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


def _interval_ends(sample: Sample) -> IntArray:
    """Returns the events that follow another of their series with no silence between."""
    time_us = sample.events.time_us
    silent_us = sample.silence.within(time_us[:-1], time_us[1:], time_us[1:])
    return np.flatnonzero((silent_us == 0) & (np.diff(sample.series) == 0)) + 1
