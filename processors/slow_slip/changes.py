"""The changes over a lag that the stack works on, free of the steps that outages make."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import Hourly, standing
from zencho.processors.windows import (
    carry_forward,
    trailing_count,
    trailing_max,
    trailing_mean,
    trailing_min,
)

SILENT_SHARE = 0.25
"""A channel that was silent for more of the lag than this may have come back with an offset."""
BRIDGING_LAG_HOURS = 30 * 24
"""Longer lags are bridged across maintenance, since waiting one out would cost too much."""


@dataclass(frozen=True)
class Change:
    """Each channel's change over the lag that ends at one hour. NaN is unknown."""

    values: FloatArray
    jumps: FloatArray
    """The size of the largest step within it, from one sample to the next, less the mean step."""


@dataclass(frozen=True)
class Changes:
    """Arrays of `hours` × channels."""

    hours: IntArray
    lag: int
    values: FloatArray
    rates: FloatArray
    """Per hour, over half the lag: the papers' 24 h differences, for the trend."""
    jumps: FloatArray
    known: BoolArray
    """False while the channel's corrections are still being fitted."""

    @property
    def step(self) -> int:
        """From one of `hours` to the next."""
        return step_hours(self.lag)

    @cached_property
    def reporting(self) -> IntArray:
        """How many channels have a change, at each hour."""
        return np.asarray(np.isfinite(self.values).sum(axis=1))

    def at(self, hour: int) -> Change:
        row = np.searchsorted(self.hours, hour)
        return Change(np.where(self.known[row], self.values[row], np.nan), self.jumps[row])


def step_hours(lag: int) -> int:
    """How often a stack is worked out: hourly up to a lag of 4 days, and at least daily."""
    return max(n for n in (1, 2, 3, 4, 6, 8, 12, 24) if n <= max(1, lag // 48) and not lag % n)


def levels(hourly: Hourly, serviced: BoolArray, average: int) -> tuple[FloatArray, BoolArray]:
    """Each hour's level, and where it was joined across maintenance or a change of sensor.

    The level is the mean of the last `average` hours. `serviced` marks listed maintenance.
    """
    breaks = serviced | (hourly.flags & int(Flag.MAINTENANCE | Flag.NEW_SENSOR) > 0)
    joined = replace(
        hourly,
        value=np.where(serviced, np.nan, hourly.value),
        flags=breaks * np.uint8(Flag.NEW_SENSOR),
    ).joined()
    level = standing(joined.value, joined)
    if average > 1:
        padded = np.pad(level, [(average - 1, 0), (0, 0)], constant_values=np.nan)
        enough = trailing_count(np.isfinite(padded), average) >= 0.75 * average
        level = np.where(enough, trailing_mean(padded, average), np.nan)
    return level, breaks


def lag_changes(
    level: FloatArray, breaks: BoolArray, known: BoolArray, hours: Hours, lag: int
) -> Changes:
    """The changes of hourly `level`, from a `lag` after its first hour on."""
    step = step_hours(lag)
    rows = np.flatnonzero((hours.numbers % step == 0) & (hours.numbers >= hours.first + lag))
    values, half = change_over(level, breaks, lag)[rows - lag], max(1, lag // 2)
    steps = np.diff(carry_forward(level, np.isfinite(level), np.nan), axis=0)
    up, down = (extreme(steps, lag)[rows - lag] for extreme in (trailing_max, trailing_min))
    return Changes(
        rows + hours.first,
        lag,
        values,
        change_over(level, breaks, half)[rows - half] / half,
        np.maximum(up - values / lag, values / lag - down),
        known[rows],
    )


def change_over(level: FloatArray, breaks: BoolArray, lag: int) -> FloatArray:
    """level(t) − level(t − lag), with `lag` rows fewer. Unknown where it may hold an offset."""
    silent = np.isnan(level[1:])
    # When most of the network is silent the fault is in the telemetry, and no sensor has moved.
    silent &= silent.mean(axis=1, keepdims=True) <= 0.5
    doubtful = trailing_count(silent, lag) > SILENT_SHARE * lag
    if lag <= BRIDGING_LAG_HOURS:
        doubtful |= trailing_count(breaks[1:], lag) > 0
    return np.where(doubtful, np.nan, level[lag:] - level[:-lag])
