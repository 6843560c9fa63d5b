"""From samples at any step, regular or not, to second, minute, hour and day values."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import to_us
from zencho.observations.series.flags import FlagArray
from zencho.observations.series.samples import Trace


@dataclass(frozen=True)
class Resampled:
    """One row for each interval that holds a sample. Nothing is interpolated."""

    time_us: IntArray
    """The end t of the interval (t − step, t]."""
    value: FloatArray
    """The mean, or the sum, of its usable samples. NaN if there is none."""
    last: FloatArray
    """The last of them."""
    age_us: IntArray
    """How long before t they were taken, on average."""
    count: IntArray
    """How many they are."""
    flags: FlagArray
    """The flags of all its samples, OR-ed."""
    first: IntArray
    """The row of its first sample in the trace."""


def resample(
    trace: Trace,
    step: timedelta,
    *,
    total: bool | BoolArray = False,
    utc_offset: timedelta = timedelta(0),
    group: IntArray | None = None,
) -> Resampled:
    """Takes the mean over each `step` of a trace in order of time, or the sum, as for rain.

    `total` asks for the sum, of all or sample by sample. Intervals are counted from midnight in the
    zone that is `utc_offset` ahead of UTC. With a `group` for each sample, each run of one group
    is a trace of its own.
    """
    step_us, shift_us = to_us(step), to_us(utc_offset)
    interval = (trace.time_us + (shift_us + step_us - 1)) // step_us
    advance = np.diff(interval, prepend=interval[:1] - 1)
    if group is not None:
        advance[1:][group[1:] != group[:-1]] = 1
    if (advance < 0).any():
        raise ValueError("The samples must be in order of time.")
    starts = np.flatnonzero(advance)
    usable = trace.usable
    count = np.add.reduceat(usable, starts, dtype=np.int64)
    good, filled = trace.value[usable], count > 0
    ends = count.cumsum()[filled]
    divisor = np.where(np.broadcast_to(total, len(trace))[starts], 1, count)
    value, last = np.full((2, len(starts)), np.nan)
    value[filled] = np.add.reduceat(good, ends - count[filled]) / divisor[filled]
    last[filled] = good[ends - 1]
    flags = np.bitwise_or.reduceat(trace.flags, starts)
    close_us = interval[starts] * step_us - shift_us
    # Either side may wrap around, but their difference is small, and so it is exact.
    age_us = close_us * count - np.add.reduceat(trace.time_us * usable, starts)
    return Resampled(close_us, value, last, age_us // np.maximum(count, 1), count, flags, starts)
