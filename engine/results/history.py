"""What has been decided, hour by hour, kept as the moments when it changed.

Replay and the hourly run both go forward from a history, one in memory and the other on a store.
A track is one named quantity over hours × subjects, such as `rule:swarm` or `index:days`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours

Scalar = TypeVar("Scalar", bound=np.generic)
NORMAL = "normal"


@dataclass(frozen=True, eq=False)
class Steps:
    """Values over hours × subjects, each standing from its `hour` until the next in its `column`.

    They are sorted by column and then by hour, and every column has one at the first hour. NaN
    means that nothing was recorded.
    """

    hours: Hours
    subjects: tuple[str, ...]
    column: IntArray
    hour: IntArray
    value: FloatArray

    @classmethod
    def of(cls, hours: Hours, subjects: tuple[str, ...], values: NDArray[Any]) -> "Steps":
        changed = np.empty_like(values, dtype=bool)
        changed[:1] = True
        np.not_equal(values[1:], values[:-1], out=changed[1:])
        if values.dtype.kind == "f":
            missing = np.isnan(values)
            changed[1:] &= ~(missing[1:] & missing[:-1])
        if changed.flags.f_contiguous:
            keys = np.flatnonzero(changed.T)
        else:  # To sort the few changes is quicker than to turn the whole array over.
            row, column = np.divmod(np.flatnonzero(changed), len(subjects))
            keys = np.sort(column * len(hours) + row)
        column, row = np.divmod(keys, len(hours))
        return cls(hours, subjects, column, row + hours.first, values[row, column].astype(float))

    @classmethod
    def of_spans(
        cls, hours: Hours, subjects: tuple[str, ...], spans: Sequence[NDArray[Any]]
    ) -> "Steps":
        """Makes steps from arrays of column, first hour, last hour and value, cut to `hours`."""
        column, first, last, value = spans
        wanted = (column >= 0) & (first <= hours.last) & (last >= hours.first)
        column, first, last, value = (part[wanted] for part in (column, first, last, value))
        size, ends = len(hours), last < hours.last
        keys = np.concatenate(
            [
                column * size + np.maximum(first - hours.first, 0),
                (column * size + last + 1 - hours.first)[ends],
                np.arange(len(subjects)) * size,
            ]
        )
        keys, chosen = np.unique(keys, return_index=True)  # The first wins: a span over a gap.
        values = np.append(value, np.nan)[np.minimum(chosen, len(value))]
        return cls(hours, subjects, keys // size, keys % size + hours.first, values).merged()

    @classmethod
    def cut_by(cls, hours: Hours, subjects: tuple[str, ...], others: Sequence["Steps"]) -> "Steps":
        """Makes zeros, with a step wherever one of the others has one."""
        keys = _union([np.arange(len(subjects)) * len(hours), *(steps.keys for steps in others)])
        column, row = np.divmod(keys, len(hours))
        return cls(hours, subjects, column, row + hours.first, np.zeros(len(keys)))

    @cached_property
    def keys(self) -> IntArray:
        """Where each step starts, counting through one column after another."""
        return self.column * len(self.hours) + (self.hour - self.hours.first)

    def rows_under(self, finer: "Steps") -> IntArray:
        """Returns the index of the step in force at each step of `finer`, which has equal axes."""
        return np.searchsorted(self.keys, finer.keys, side="right") - 1

    @cached_property
    def opens(self) -> BoolArray:
        """Whether each step is the first of its column."""
        return np.asarray(self.hour == self.hours.first)

    @cached_property
    def last(self) -> IntArray:
        """The last hour of each step."""
        last = np.full_like(self.hour, self.hours.last)
        np.subtract(self.hour[1:], 1, out=last[:-1], where=~self.opens[1:])
        return last

    def spread(self, values: NDArray[Scalar]) -> NDArray[Scalar]:
        """Turns a value for each step into an array of hours × subjects."""
        flat = np.repeat(values, self.last - self.hour + 1)
        return flat.reshape(len(self.subjects), len(self.hours)).T

    @property
    def dense(self) -> FloatArray:
        return self.spread(self.value)

    def having(self, values: NDArray[Any]) -> "Steps":
        """Returns steps with these values in place of the present ones, merged."""
        return replace(self, value=values.astype(float)).merged()

    def merged(self) -> "Steps":
        """Returns the same values without the steps that change nothing."""
        keep, missing = self.opens.copy(), np.isnan(self.value)
        keep[1:] |= (self.value[1:] != self.value[:-1]) & ~(missing[1:] & missing[:-1])
        return Steps(
            self.hours, self.subjects, self.column[keep], self.hour[keep], self.value[keep]
        )

    def during(self, hours: Hours) -> "Steps":
        """Returns the steps over a part of their hours."""
        kept = (self.hour <= hours.last) & (self.last >= hours.first)
        start = np.maximum(self.hour[kept], hours.first)
        return Steps(hours, self.subjects, self.column[kept], start, self.value[kept]).merged()

    def cut_at(self, column: IntArray, hour: IntArray) -> "Steps":
        """The same values, with further steps at these places."""
        size, first = len(self.hours), self.hours.first
        inside = (hour >= first) & (hour <= self.hours.last)
        keys = _union([self.keys, (column * size + hour - first)[inside]])
        values = self.value[np.searchsorted(self.keys, keys, side="right") - 1]
        return Steps(self.hours, self.subjects, keys // size, keys % size + first, values)


def _union(parts: Sequence[IntArray]) -> IntArray:
    """Merges sorted keys without repeats. np.unique would take several times as long."""
    keys = np.sort(np.concatenate(parts), kind="stable")
    return keys[np.diff(keys, prepend=-1) > 0]


@dataclass(frozen=True)
class LevelChange:
    hour: int
    region: str
    before: str
    after: str
    proposed: bool


class Past(Protocol):
    """Decisions that were stored earlier."""

    @property
    def hours(self) -> Hours | None: ...

    def read(self, track: str, subjects: tuple[str, ...], hours: Hours) -> Steps: ...

    def changes(self) -> list[LevelChange]: ...


class History:
    """The tracks and changes of level recorded in memory, on top of any stored past."""

    def __init__(self, past: Past | None = None) -> None:
        self.past = past
        self.hours = past.hours if past else None
        """The hours assessed so far."""
        self.changes = past.changes() if past else []
        self.standing = {change.region: change for change in self.changes}
        """The latest change of each region that has had one."""
        self.tracks: dict[str, list[Steps]] = {}
        self.stored_until = self.hours.last if self.hours else None

    def record(self, track: str, steps: Steps) -> None:
        """Adds the hours of `steps` that the track does not have yet: nothing is rewritten."""
        blocks = self.tracks.setdefault(track, [])
        until = blocks[-1].hours.last if blocks else self.stored_until
        if until is not None and steps.hours.first <= until:
            steps = _joined([steps], steps.subjects, Hours(until + 1, steps.hours.last))
        blocks.append(steps)

    def close(self, hours: Hours, changes: list[LevelChange]) -> None:
        """Marks these hours as assessed, with the changes of level that they brought."""
        self.hours = Hours((self.hours or hours).first, hours.last)
        self.changes += changes
        self.standing |= {change.region: change for change in changes}

    def mark_stored(self) -> None:
        """Drops the tracks from memory, once the stored past has them."""
        assert self.hours
        self.tracks, self.stored_until = {}, self.hours.last

    def read(self, track: str, subjects: tuple[str, ...], hours: Hours) -> Steps:
        blocks = [block for block in self.tracks.get(track, []) if block.hours.overlap(hours)]
        if self.past and self.stored_until is not None and hours.first <= self.stored_until:
            stored = Hours(hours.first, min(hours.last, self.stored_until))
            blocks.append(self.past.read(track, subjects, stored))
        if len(blocks) == 1 and (blocks[0].hours, blocks[0].subjects) == (hours, subjects):
            return blocks[0]
        return _joined(blocks, subjects, hours)

    def at(self, track: str, subjects: tuple[str, ...], hour: int) -> FloatArray:
        return self.read(track, subjects, Hours(hour, hour)).value


def _joined(blocks: list[Steps], subjects: tuple[str, ...], hours: Hours) -> Steps:
    for block in blocks:
        if hours and block.subjects == subjects and block.hours.overlap(hours) == hours:
            return block.during(hours)
    column_of = {name: column for column, name in enumerate(subjects)}
    spans: list[tuple[NDArray[Any], ...]] = [(np.zeros(0, dtype=np.int64),) * 4]
    for block in blocks:
        columns = np.array([column_of.get(name, -1) for name in block.subjects], dtype=np.int64)
        spans.append((columns[block.column], block.hour, block.last, block.value))
    return Steps.of_spans(
        hours, subjects, [np.concatenate(part) for part in zip(*spans, strict=True)]
    )
