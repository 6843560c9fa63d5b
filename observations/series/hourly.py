"""Hourly values of channels: all that a processor sees of a station."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.observations.series.flags import Flag, FlagArray
from zencho.observations.series.health import Health

LONGEST_STEP_HOURS = 7 * 24
OVERDUE_STEPS = 1.5
"""The next sample is overdue this many steps after the last."""
STANDING_HOURS = int(LONGEST_STEP_HOURS * OVERDUE_STEPS)
"""How far back `standing` can need to see."""
_STEP_MEMORY = 5
AGE_TICKS = 240
"""The parts of an hour in which `age` is counted, so that it takes one byte."""
AgeArray = NDArray[np.uint8]


@dataclass(frozen=True)
class Hourly:
    """Arrays of hours × channels, in the one unit of each kind, divided by the epoch's gain.

    A new sensor has a zero of its own. The hour in which its epoch begins carries
    `Flag.NEW_SENSOR`, sample or no sample, and takes nothing from the old sensor. Whoever compares
    values across time either reads `joined()`, or compares only hours with the same `sensor`.
    """

    value: FloatArray
    """The mean (rain: the sum) of the usable samples in (t − 1 h, t]. NaN if there is none."""
    last: FloatArray
    """The last of those samples."""
    flags: FlagArray
    """The `Flag` bits of all the samples in the hour, usable or not."""
    age: AgeArray
    """How many `AGE_TICKS` before t the usable samples were taken, on average: about half an hour
    for a fast channel, unless an outage took a part of the hour."""
    step_hours: IntArray
    """The channel's sampling step, as its samples up to t show it: 1 for hourly or faster."""

    def __getitem__(self, rows: slice) -> "Hourly":
        return Hourly(
            self.value[rows],
            self.last[rows],
            self.flags[rows],
            self.age[rows],
            self.step_hours[rows],
        )

    @property
    def sensor(self) -> IntArray:
        """How many changes of sensor there have been since the first row."""
        return np.cumsum(self.flags & int(Flag.NEW_SENSOR) > 0, axis=0, dtype=np.int64)

    def joined(self) -> "Hourly":
        """The same, with each new sensor shifted to begin where the old one ended.

        Differences do not depend on which hours were asked for. Levels do.
        """
        if not (self.flags & int(Flag.NEW_SENSOR)).any():
            return self
        sensor = self.sensor
        return replace(self, value=_join(self.value, sensor), last=_join(self.last, sensor))


@dataclass(frozen=True)
class Record:
    """One channel's hourly values, at those hours alone that hold a sample or a flag."""

    hours: IntArray
    value: FloatArray
    last: FloatArray
    flags: FlagArray
    age: AgeArray

    def __getitem__(self, rows: slice | IntArray) -> "Record":
        return Record(
            self.hours[rows], self.value[rows], self.last[rows], self.flags[rows], self.age[rows]
        )

    @classmethod
    def blank(cls, hours: IntArray, flag: int = 0) -> "Record":
        """Hours that have no value."""
        nothing, zeros = np.full(len(hours), np.nan), np.zeros(len(hours), np.uint8)
        return cls(hours, nothing, nothing, np.full_like(zeros, flag), zeros)

    @cached_property
    def sampled(self) -> IntArray:
        """The hours that hold a sample, usable or not."""
        held: BoolArray = np.isfinite(self.value) | (self.flags != int(Flag.NEW_SENSOR))
        return self.hours[held]

    @cached_property
    def measured(self) -> IntArray:
        """The hours that hold a usable sample."""
        return self.hours[np.isfinite(self.value)]

    @cached_property
    def steps(self) -> IntArray:
        """The step before any usable sample, and then from each of `measured` on."""
        return np.concatenate([[1], sampling_steps(self.measured)])


class Series:
    """The hourly values of every channel."""

    def __init__(
        self,
        records: Mapping[str, Record] | None = None,
        health: Mapping[str, Health] | None = None,
    ) -> None:
        self.health: Mapping[str, Health] = health or {}
        """What was found in reading each channel that has samples."""
        self._records = {
            name: record for name, record in (records or {}).items() if len(record.sampled)
        }

    @classmethod
    def from_hourly(
        cls,
        ids: Sequence[str],
        hours: Hours,
        values: FloatArray,
        *,
        last: FloatArray | None = None,
        flags: FlagArray | None = None,
        age: AgeArray | None = None,
    ) -> "Series":
        """From arrays of hours × channels, in which NaN is an hour without a sample."""
        shape = (len(hours), len(ids))
        values = np.asarray(values, dtype=np.float64).reshape(shape)
        last = values if last is None else np.asarray(last, dtype=np.float64).reshape(shape)
        flags = np.asarray(np.zeros(shape) if flags is None else flags, np.uint8).reshape(shape)
        age = np.asarray(np.zeros(shape) if age is None else age, np.uint8).reshape(shape)
        records = {}
        for column, name in enumerate(ids):
            rows = np.flatnonzero(np.isfinite(values[:, column]) | (flags[:, column] > 0))
            at = rows, column
            records[name] = Record(rows + hours.first, values[at], last[at], flags[at], age[at])
        return cls(records)

    @property
    def span(self) -> Hours | None:
        """From the first to the last hour with any sample."""
        return self.span_of(list(self._records))

    def span_of(self, channel_ids: Sequence[str]) -> Hours | None:
        """From the first to the last hour with a sample of these channels."""
        sampled = [self._records[name].sampled for name in channel_ids if name in self._records]
        if not sampled:
            return None
        return Hours(min(int(h[0]) for h in sampled), max(int(h[-1]) for h in sampled))

    def first_hour(self, channel_id: str) -> int | None:
        """The channel's first hour with a sample."""
        record = self._records.get(channel_id)
        return None if record is None else int(record.sampled[0])

    def hourly(self, channel_ids: Sequence[str], hours: Hours) -> Hourly:
        """These channels over any hours. Outside the data, values are NaN."""
        shape = (len(hours), len(channel_ids))
        value, last = np.full(shape, np.nan), np.full(shape, np.nan)
        flags, steps = np.zeros(shape, np.uint8), np.ones(shape, np.int64)
        age, numbers = np.zeros(shape, np.uint8), hours.numbers
        for column, name in enumerate(channel_ids):
            if (record := self._records.get(name)) is None:
                continue
            held = slice(*np.searchsorted(record.hours, [hours.first, hours.last + 1]))
            rows = record.hours[held] - hours.first
            value[rows, column] = record.value[held]
            last[rows, column] = record.last[held]
            flags[rows, column] = record.flags[held]
            age[rows, column] = record.age[held]
            steps[:, column] = record.steps[np.searchsorted(record.measured, numbers, "right")]
        return Hourly(value, last, flags, age, steps)


def sampling_steps(sampled: IntArray) -> IntArray:
    """The step at each sampled hour: the lower median of the last five intervals.

    So an outage does not make a channel slow, and a change of rate is learnt in three samples.
    """
    intervals = np.minimum(np.diff(sampled), LONGEST_STEP_HOURS)
    if (intervals == 1).all():
        return np.ones(len(sampled), np.int64)
    padded = np.concatenate([np.full(_STEP_MEMORY - 1, LONGEST_STEP_HOURS), intervals])
    recent = np.sort(sliding_window_view(padded, _STEP_MEMORY), axis=1)
    rows = np.arange(len(intervals))
    return np.concatenate([[1], recent[rows, np.minimum(rows, _STEP_MEMORY - 1) // 2]])


def standing(values: FloatArray, hourly: Hourly) -> FloatArray:
    """Lets a slow channel's `values` stand from each usable sample until the next is overdue.

    That is for 36 hours with daily samples, and for 6 with 4-hourly ones. Hourly channels are
    returned as they are. A sample before the first row is not seen, so ask for `STANDING_HOURS`
    more than you need.
    """
    slow = hourly.step_hours > 1
    if not slow.any():
        return values
    latest = _latest_row(np.isfinite(hourly.value))
    age = np.arange(len(values))[:, None] - latest
    stands = (latest >= 0) & (age < OVERDUE_STEPS * hourly.step_hours)
    held = np.where(stands, np.take_along_axis(values, np.maximum(latest, 0), axis=0), np.nan)
    return np.where(slow, held, values)


def _latest_row(known: BoolArray) -> IntArray:
    """The last row at or before each in which `known` is true, or −1."""
    rows = np.arange(len(known), dtype=np.int64)[:, None]
    return np.maximum.accumulate(np.where(known, rows, -1), axis=0)


def _join(values: FloatArray, sensor: IntArray) -> FloatArray:
    before = np.maximum(_latest_row(np.isfinite(values))[:-1], 0)
    changed = sensor[1:] != np.take_along_axis(sensor, before, axis=0)
    jumps = np.zeros_like(values)
    jumps[1:] = np.where(changed, values[1:] - np.take_along_axis(values, before, axis=0), 0.0)
    return values - np.nancumsum(jumps, axis=0)
