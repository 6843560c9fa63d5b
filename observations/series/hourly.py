"""Hourly values of channels: all that a processor sees of a station."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray, selector
from zencho.core.errors import Problem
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
FIRST_HOUR, LAST_HOUR = -240 * 2**32, 240 * 2**32
"""Before and after every hour of any observation."""
TILE_HOURS, TILE_CHANNELS = 240, 32
_TILES_HELD = 2000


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
        """Shifts each new sensor's values to begin where the old one's ended.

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

    @property
    def arrays(self) -> tuple[NDArray[Any], ...]:
        return self.hours, self.value, self.last, self.flags, self.age

    def __getitem__(self, rows: slice | IntArray) -> "Record":
        return Record(*(array[rows] for array in self.arrays))

    @classmethod
    def blank(cls, hours: IntArray, flag: int = 0) -> "Record":
        """Hours that have no value."""
        nothing, zeros = np.full(len(hours), np.nan), np.zeros(len(hours), np.uint8)
        return cls(hours, nothing, nothing, np.full_like(zeros, flag), zeros)


class TileCache(Protocol):
    def get(self, key: str, until: int) -> Arrays | None: ...
    def put(self, key: str, until: int, arrays: Arrays) -> None: ...
    def forget(self, key: str, from_hour: int) -> None: ...


class Series:
    """The hourly values of some channels, which grow a span of hours at a time.

    They are held as tiles: for a group of channels and a page of hours, arrays with a row for each
    hour that has anything. With a `cache`, the tiles that have been saved are read from there.
    """

    def __init__(self, channel_ids: Iterable[str] = (), cache: TileCache | None = None) -> None:
        self.health: Mapping[str, Health] = {}
        """What was found in reading each channel that has samples."""
        self.refused: Mapping[str, Problem] = {}
        """The channels of which some samples cannot be used, with the reasons."""
        self._column = {name: number for number, name in enumerate(channel_ids)}
        self._cache, self._saved_until = cache, FIRST_HOUR
        self._unsaved: dict[tuple[int, int], Arrays] = {}
        self._saved = lru_cache(_TILES_HELD)(self._read_saved)
        self._pages = np.zeros(0, np.int64)
        """The first hour of each page that has a tile."""
        self._seen = np.tile([[LAST_HOUR], [FIRST_HOUR], [0]], len(self._column))
        """By channel: the first and last sampled hour, and the flags of the last."""
        self._recent = np.full((len(self._column), _STEP_MEMORY + 1), FIRST_HOUR)
        """By channel: its latest hours with a value."""
        self._steps = [np.array([[FIRST_HOUR], [1]])] * len(self._column)
        """By channel: the hours at which its step changed, and to what."""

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
        """Makes one from arrays of hours × channels, in which NaN is an hour without a sample."""
        shape = (len(hours), len(ids))
        values = np.asarray(values, dtype=np.float64).reshape(shape)
        last = values if last is None else np.asarray(last, dtype=np.float64).reshape(shape)
        flags = np.asarray(np.zeros(shape) if flags is None else flags, np.uint8).reshape(shape)
        age = np.asarray(np.zeros(shape) if age is None else age, np.uint8).reshape(shape)
        series, records = cls(ids), {}
        for column, name in enumerate(ids):
            rows = np.flatnonzero(np.isfinite(values[:, column]) | (flags[:, column] > 0))
            at = rows, column
            records[name] = Record(rows + hours.first, values[at], last[at], flags[at], age[at])
        series.extend(records, hours)
        return series

    @property
    def span(self) -> Hours | None:
        """From the first to the last hour with any sample."""
        return self.span_of(list(self._column))

    def span_of(self, channel_ids: Sequence[str]) -> Hours | None:
        """Returns the hours from the first to the last with a sample of these channels."""
        seen = self._seen[:, [self._column[name] for name in channel_ids if name in self._column]]
        span = Hours(int(seen[0].min(initial=LAST_HOUR)), int(seen[1].max(initial=FIRST_HOUR)))
        return span or None

    def first_hour(self, channel_id: str) -> int | None:
        """Returns the channel's first hour with a sample."""
        column = self._column.get(channel_id)
        first = LAST_HOUR if column is None else int(self._seen[0, column])
        return None if first == LAST_HOUR else first

    def last_value_hour(self, channel_id: str) -> int:
        return int(self._recent[self._column[channel_id], -1])

    def last_sample(self, channel_id: str, hour: int) -> tuple[int, int, int] | None:
        """Finds a channel's last sample up to this hour, usable or not.

        Returns its hour and its flags, and the channel's step in hours.
        """
        first, last, flags = self._seen[:, self._column[channel_id]].tolist()
        changes, steps = self._steps[self._column[channel_id]]
        span = Hours(hour - 23, hour)
        while first <= hour < last:
            part = self.hourly([channel_id], span)
            if len(rows := np.flatnonzero(np.isfinite(part.value) | (part.flags > 0))):
                last, flags = span.first + int(rows[-1]), int(part.flags[rows[-1], 0])
            span = span.back(len(span))
        step = int(steps[changes.searchsorted(hour, "right") - 1])
        return (last, flags, step) if first <= hour else None

    def hourly(self, channel_ids: Sequence[str], hours: Hours) -> Hourly:
        """Returns these channels over any hours. Outside the data, values are NaN."""
        shape = (len(hours), len(channel_ids))
        whole, steps = _blank(shape), np.ones(shape, np.int64)
        groups: dict[int, list[tuple[int, int]]] = {}
        for place, name in enumerate(channel_ids):
            if (column := self._column.get(name)) is not None:
                group, within = divmod(column, TILE_CHANNELS)
                groups.setdefault(group, []).append((place, within))
                if self._steps[column].shape[1] > 1:
                    changes, step = self._steps[column]
                    steps[:, place] = step[np.searchsorted(changes, hours.numbers, "right") - 1]
        start, stop = self._pages.searchsorted([hours.first - TILE_HOURS, hours.last], "right")
        for group, members in groups.items():
            places, columns = (selector(numbers) for numbers in zip(*members, strict=True))
            for page in self._pages[start:stop].tolist():
                if tile := self._tile(group, page):
                    held = slice(*tile["hours"].searchsorted([hours.first, hours.last + 1]))
                    rows = selector(tile["hours"][held] - hours.first, rising=True)
                    if not isinstance(rows, slice) and not isinstance(places, slice):
                        rows = rows[:, None]
                    for name, values in whole.items():
                        values[rows, places] = tile[name][held, columns]
        return Hourly(whole["value"], whole["last"], whole["flags"], whole["age"], steps)

    def extend(self, records: Mapping[str, Record], hours: Hours) -> None:
        """Adds what the records have of these hours, which follow all that are held."""
        groups: dict[int, dict[int, Record]] = {}
        for name, record in records.items():
            start, stop = record.hours.searchsorted([hours.first, hours.last + 1]).tolist()
            if stop > start and (column := self._column.get(name)) is not None:
                record = record if stop - start == len(record.hours) else record[start:stop]
                self._follow(column, record)
                groups.setdefault(column // TILE_CHANNELS, {})[column % TILE_CHANNELS] = record
        for group, members in groups.items():
            held = np.unique(np.concatenate([record.hours for record in members.values()]))
            width = min(TILE_CHANNELS, len(self._column) - group * TILE_CHANNELS)
            block = _blank((len(held), width))
            for column, record in members.items():
                rows = (
                    slice(None)
                    if len(record.hours) == len(held)
                    else held.searchsorted(record.hours)
                )
                for name, values in block.items():
                    values[rows, column] = getattr(record, name)
            self._add_tiles(group, block | {"hours": held})

    def save(self, hour: int) -> Arrays:
        """Moves the tiles, which run to this hour, to the cache. Returns the state for `resume`."""
        assert self._cache
        for group in range(-(-len(self._column) // TILE_CHANNELS)):
            self._cache.forget(f"hourly {group}", self._saved_until + 1)
            # Rows past the last restart point would pass for true once this one is past them.
            page = self._saved_until // TILE_HOURS * TILE_HOURS
            if tile := self._tile(group, page):
                self._unsaved[group, page] = tile
        for (group, page), tile in self._unsaved.items():
            self._cache.put(f"hourly {group}", page, tile)
        self._unsaved, self._saved_until = {}, hour
        self._saved.cache_clear()
        counts = np.array([steps.shape[1] for steps in self._steps], np.int64)
        steps = np.concatenate([np.zeros((2, 0), np.int64), *self._steps], axis=1)
        held = {"pages": self._pages, "seen": self._seen, "recent": self._recent}
        return held | {"steps": steps, "step_counts": counts}

    def resume(self, state: Arrays, hour: int) -> None:
        """Goes on from what `save` returned when the values ran to this hour."""
        self._saved_until, self._pages = hour, state["pages"]
        self._seen, self._recent = state["seen"], state["recent"]
        self._steps = np.split(state["steps"], np.cumsum(state["step_counts"])[:-1], axis=1)

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds every tile, so that a worker needs no cache."""
        groups, pages = range(-(-len(self._column) // TILE_CHANNELS)), self._pages.tolist()
        tiles = {(g, page): t for g in groups for page in pages if (t := self._tile(g, page))}
        return vars(self) | {"_unsaved": tiles, "_cache": None, "_saved": None}

    def _tile(self, group: int, page: int) -> Arrays | None:
        tile = self._unsaved.get((group, page))
        return self._saved(group, page) if tile is None and self._cache else tile

    def _read_saved(self, group: int, page: int) -> Arrays | None:
        """A saved tile may run on past the restart point, with rows that are no longer true."""
        assert self._cache
        if page > self._saved_until or not (tile := self._cache.get(f"hourly {group}", page)):
            return None
        rows = slice(tile["hours"].searchsorted(self._saved_until, "right"))
        return {name: values[rows] for name, values in tile.items()}

    def _add_tiles(self, group: int, block: Arrays) -> None:
        pages, starts = np.unique(block["hours"] // TILE_HOURS * TILE_HOURS, return_index=True)
        for page, start, stop in zip(pages.tolist(), starts, [*starts[1:], None], strict=True):
            tile = {name: values[start:stop] for name, values in block.items()}
            if not start and (earlier := self._tile(group, page)):
                tile = {name: np.concatenate([earlier[name], tile[name]]) for name in tile}
            self._unsaved[group, page] = tile
        self._pages = np.union1d(self._pages, pages)

    def _follow(self, column: int, record: Record) -> None:
        """Notes when a channel was last sampled, and how its step has changed."""
        valued = np.isfinite(record.value)
        if len(rows := np.flatnonzero(valued | (record.flags != int(Flag.NEW_SENSOR)))):
            first = min(self._seen[0, column], record.hours[rows[0]])
            self._seen[:, column] = first, record.hours[rows[-1]], record.flags[rows[-1]]
        if len(measured := record.hours[valued]):
            hours = np.concatenate([self._recent[column], measured])
            self._recent[column] = hours[-_STEP_MEMORY - 1 :]
            if hours[-1] - hours[0] >= len(hours) or self._steps[column][1, -1] != 1:
                steps = sampling_steps(hours[hours > FIRST_HOUR])[-len(measured) :]
                changed = np.diff(steps, prepend=self._steps[column][1, -1]) != 0
                changes = np.array([measured[changed], steps[changed]])
                self._steps[column] = np.concatenate([self._steps[column], changes], axis=1)


def _blank(shape: tuple[int, ...]) -> Arrays:
    value, last = np.full(shape, np.nan), np.full(shape, np.nan)
    flags, age = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
    return {"value": value, "last": last, "flags": flags, "age": age}


def sampling_steps(sampled: IntArray) -> IntArray:
    """Returns the step at each sampled hour: the lower median of the last five intervals.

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
