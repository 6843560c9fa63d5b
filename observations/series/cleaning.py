"""The steps from sorted samples to hourly values, for many channels at once.

`column` gives the channel of each sample. Samples are in order of column, and then of time.
"""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.hours import HOUR_US, hour_at_or_after
from zencho.observations.channels import Epoch
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import AGE_TICKS, Record
from zencho.observations.series.resampling import resample
from zencho.observations.series.samples import Trace
from zencho.observations.series.stuck import StuckDetector


def drop_repeats(trace: Trace, column: IntArray) -> tuple[Trace, IntArray, IntArray, IntArray]:
    """Keeps one sample an instant: the last, though a fill value never replaces a measurement.

    Returns those with their columns, then the column of each row that was dropped as a mere
    repeat, and of each that was dropped although it gave another value.
    """
    is_first = np.append(True, (trace.time_us[1:] != trace.time_us[:-1]) | (np.diff(column) != 0))
    if is_first.all():
        return trace, column, column[:0], column[:0]
    size, starts, instant = len(trace), np.flatnonzero(is_first), is_first.cumsum() - 1
    measured = np.isfinite(trace.value)
    chosen = np.maximum.reduceat(np.arange(size) + size * measured, starts) % size
    kept = trace[chosen]
    # Files in different units agree only to rounding.
    agrees = np.isclose(trace.value, kept.value[instant], rtol=1e-12, atol=0, equal_nan=True)
    differs = measured & ~agrees
    bits = trace.flags * agrees | np.uint8(Flag.CONFLICT) * differs
    flags = np.bitwise_or.reduceat(bits.astype(np.uint8), starts)
    repeats = ~differs
    repeats[chosen] = False
    return Trace(kept.time_us, kept.value, flags), column[starts], column[repeats], column[differs]


def calibrate(trace: Trace, epochs: Sequence[Epoch]) -> None:
    """Divides one channel's samples by their sensor's gain, and flags those that have no sensor."""
    flags = trace.flags | np.uint8(Flag.NO_SENSOR)
    for epoch in epochs:
        rows = slice(*np.searchsorted(trace.time_us, [epoch.start_us, epoch.end_us + 1]))
        trace.value[rows] /= epoch.gain
        flags[rows] = trace.flags[rows]
    trace.flags[:] = flags


def flag_stuck(trace: Trace, usable: BoolArray, detector: StuckDetector, *, rain: bool) -> None:
    """Flags those of one channel's samples that its sensor gave while it was stuck."""
    rows = np.flatnonzero(usable)
    if len(stuck := rows[detector.feed(trace.time_us[rows], trace.value[rows])]):
        trace.flags[stuck[trace.value[stuck] != 0] if rain else stuck] |= np.uint8(Flag.STUCK)


def blank_old_sensors(trace: Trace, changes_us: Sequence[int]) -> None:
    """Blanks what an old sensor gave in the hour of a change, so that no mean mixes the two."""
    for change_us in changes_us:
        hour_opens_us = (hour_at_or_after(change_us) - 1) * HOUR_US + 1
        trace.value[slice(*np.searchsorted(trace.time_us, [hour_opens_us, change_us]))] = np.nan


def hourly_records(trace: Trace, column: IntArray, summed: BoolArray) -> dict[int, Record]:
    """Returns each column's hourly means, or its sums where `summed` is true for that column."""
    hourly = resample(trace, timedelta(hours=1), total=summed[column], group=column)
    age = np.rint(hourly.age_us / HOUR_US * AGE_TICKS).astype(np.uint8)
    whole = Record(hourly.time_us // HOUR_US, hourly.value, hourly.last, hourly.flags, age)
    return {number: whole[rows] for number, rows in runs(column[hourly.first])}


def with_sensor_changes(record: Record, changes_us: Sequence[int]) -> Record:
    """Flags the hours in which a new sensor begins, and adds those of them that have no sample."""
    changes = np.unique([hour_at_or_after(change_us) for change_us in changes_us])
    absent = Record.blank(np.setdiff1d(changes, record.hours))
    at = np.searchsorted(record.hours, absent.hours)
    whole = Record(
        *(np.insert(a, at, b) for a, b in zip(record.arrays, absent.arrays, strict=True))
    )
    whole.flags[np.searchsorted(whole.hours, changes)] |= np.uint8(Flag.NEW_SENSOR)
    return whole


def runs(column: IntArray) -> list[tuple[int, slice]]:
    """Returns each column that has rows, with those rows."""
    edges = np.flatnonzero(np.diff(column, prepend=-1, append=-1))
    starts, stops = edges[:-1].tolist(), edges[1:].tolist()
    return list(zip(column[edges[:-1]].tolist(), map(slice, starts, stops), strict=True))
