"""From one channel's sorted samples to its hourly values."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

import numpy as np

from zencho.core.arrays import IntArray
from zencho.core.hours import HOUR_US, hour_at_or_after
from zencho.observations.channels import Epoch
from zencho.observations.series.flags import Flag
from zencho.observations.series.health import Health
from zencho.observations.series.hourly import AGE_TICKS, Record
from zencho.observations.series.resampling import Resampled, resample
from zencho.observations.series.samples import Trace
from zencho.observations.series.stuck import StuckDetector

GAP_STEPS = 1.9
"""One lost sample makes an interval of two steps, less what the clock jitters."""


def hourly_record(
    pieces: Iterable[Trace], epochs: Sequence[Epoch], stuck: StuckDetector | None, *, rain: bool
) -> tuple[Record, Health]:
    """Takes pieces in order of time that split no hour, in the kind's unit but before the gain."""
    health, parts = Health(), []
    previous_us = np.empty(0, np.int64)
    # Rain is an amount and not a level, so a new gauge makes no step.
    changes_us = [] if rain else [epoch.start_us for epoch in epochs[1:]]
    for piece in pieces:
        trace, repeats = drop_repeats(piece)
        trace = _calibrated(trace, epochs)
        if stuck:
            trace = _with_stuck_flagged(trace, stuck, rain=rain)
        health += repeats + _flag_counts(trace) + _gaps(np.append(previous_us, trace.time_us))
        previous_us = trace.time_us[-1:]
        trace = _without_old_sensors(trace, changes_us)
        parts.append(resample(trace, timedelta(hours=1), total=rain))
    return _record(parts, changes_us), health


def drop_repeats(trace: Trace) -> tuple[Trace, Health]:
    """Keeps one sample an instant: the last, though a fill value never replaces a measurement."""
    is_first = np.concatenate([[True], trace.time_us[1:] != trace.time_us[:-1]])
    if is_first.all():
        return trace, Health()
    size, starts, instant = len(trace), np.flatnonzero(is_first), is_first.cumsum() - 1
    measured = np.isfinite(trace.value)
    kept = trace[np.maximum.reduceat(np.arange(size) + size * measured, starts) % size]
    # Files in different units agree only to rounding.
    agrees = np.isclose(trace.value, kept.value[instant], rtol=1e-12, atol=0, equal_nan=True)
    differs = measured & ~agrees
    bits = trace.flags * agrees | np.uint8(Flag.CONFLICT) * differs
    flags = np.bitwise_or.reduceat(bits.astype(np.uint8), starts)
    conflicts = int(differs.sum())
    health = Health(duplicates=size - len(kept) - conflicts, conflicts=conflicts)
    return Trace(kept.time_us, kept.value, flags), health


def _calibrated(trace: Trace, epochs: Sequence[Epoch]) -> Trace:
    value, flags = trace.value.copy(), trace.flags | np.uint8(Flag.NO_SENSOR)
    for epoch in epochs:
        rows = slice(*np.searchsorted(trace.time_us, [epoch.start_us, epoch.end_us + 1]))
        value[rows] /= epoch.gain
        flags[rows] = trace.flags[rows]
    return Trace(trace.time_us, value, flags)


def _with_stuck_flagged(trace: Trace, detector: StuckDetector, *, rain: bool) -> Trace:
    rows = np.flatnonzero(trace.usable)
    stuck = rows[detector.feed(trace.time_us[rows], trace.value[rows])]
    flags = trace.flags.copy()
    flags[stuck[trace.value[stuck] != 0] if rain else stuck] |= np.uint8(Flag.STUCK)
    return Trace(trace.time_us, trace.value, flags)


def _without_old_sensors(trace: Trace, changes_us: Sequence[int]) -> Trace:
    """Blanks what an old sensor gave in the hour of a change, so that no mean mixes the two."""
    value = trace.value.copy()
    for change_us in changes_us:
        hour_opens_us = (hour_at_or_after(change_us) - 1) * HOUR_US + 1
        value[slice(*np.searchsorted(trace.time_us, [hour_opens_us, change_us]))] = np.nan
    return Trace(trace.time_us, value, trace.flags)


def _flag_counts(trace: Trace) -> Health:
    def count(flag: Flag) -> int:
        return int(np.count_nonzero(trace.flags & int(flag)))

    return Health(
        fill=count(Flag.FILL),
        flagged=count(Flag.MAINTENANCE),
        stuck=count(Flag.STUCK),
        no_sensor=count(Flag.NO_SENSOR),
    )


def _gaps(time_us: IntArray) -> Health:
    intervals = np.diff(time_us)
    if not len(intervals):
        return Health()
    middle = (len(intervals) - 1) // 2
    usual = np.partition(intervals, middle)[middle]
    gaps = intervals[intervals >= GAP_STEPS * usual]
    return Health(gaps=len(gaps), gap_hours=float((gaps - usual).sum() / HOUR_US))


def _record(parts: Sequence[Resampled], changes_us: Sequence[int]) -> Record:
    hours = np.concatenate([part.time_us for part in parts]) // HOUR_US
    changes = np.array([hour_at_or_after(change_us) for change_us in changes_us], np.int64)
    absent = np.setdiff1d(changes, hours) if len(changes) else changes
    at = np.searchsorted(hours, absent)
    hours = np.insert(hours, at, absent)
    flags = np.insert(np.concatenate([part.flags for part in parts]), at, 0)
    flags[np.searchsorted(hours, changes)] |= np.uint8(Flag.NEW_SENSOR)
    value = np.insert(np.concatenate([part.value for part in parts]), at, np.nan)
    last = np.insert(np.concatenate([part.last for part in parts]), at, np.nan)
    age_us = np.insert(np.concatenate([part.age_us for part in parts]), at, 0)
    return Record(hours, value, last, flags, np.rint(age_us / HOUR_US * AGE_TICKS).astype(np.uint8))
