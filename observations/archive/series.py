"""Hourly values with the archive behind them, so that an hour costs the same in the tenth year.

They are kept in the cache as tiles of some hours × some channels. Now and then a restart point is
kept with them: all that is needed to go on from its hour. Late data drops the points after it, and
whatever follows the last point is assembled afresh.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from zencho.core.arrays import IntArray
from zencho.core.errors import Problem
from zencho.core.hours import HOUR_US, Hours, hour_at_or_after
from zencho.observations.archive.archive import SEGMENT_ROWS, Archive
from zencho.observations.archive.cache import FIRST_HOUR, LAST_HOUR, Arrays, Cache
from zencho.observations.archive.files import file_ranks
from zencho.observations.archive.resuming import Mask, ResumingAssembly
from zencho.observations.archive.rows import Rows
from zencho.observations.archive.samples import streams
from zencho.observations.channels import DAWN_US, ChannelTable
from zencho.observations.series.health import Health
from zencho.observations.series.hourly import Hourly, Record, Series, sampling_steps
from zencho.observations.series.source import SeriesSource

TILE_HOURS, TILE_CHANNELS = 240, 32
_TILES_HELD = 2000
_SAMPLES_AT_ONCE = 3 * SEGMENT_ROWS
_STEP_SAMPLES = 6
"""A step is judged from five intervals."""
_RESTART = "hourly restart"


@dataclass(frozen=True)
class LastSample:
    hour: int
    flags: int
    step_hours: int


class ArchivedSeries(Series):
    def __init__(self, cache: Cache, table: ChannelTable) -> None:
        super().__init__()
        self._cache = cache
        self._column = {channel.id: number for number, channel in enumerate(table.channels)}
        self._groups = range(-(-len(self._column) // TILE_CHANNELS))
        self._tile = lru_cache(_TILES_HELD)(self._read_tile)
        self._seen = np.tile([[LAST_HOUR], [FIRST_HOUR], [0], [0]], len(self._column))
        """By channel: the first and last sampled hour, the last flags, and how many hours."""
        self._recent = np.full((len(self._column), _STEP_SAMPLES), FIRST_HOUR)
        """By channel: its latest hours with a value."""
        self._steps = [np.array([[FIRST_HOUR], [1]])] * len(self._column)
        """By channel: the hours at which its step changed, and to what."""
        self._until = FIRST_HOUR
        self.notes: list[Problem] = []
        self.refused: Mapping[str, Problem] = {}

    @property
    def span(self) -> Hours | None:
        return self.span_of(list(self._column))

    def span_of(self, channel_ids: Sequence[str]) -> Hours | None:
        seen = self._seen[:, [self._column[name] for name in channel_ids if name in self._column]]
        span = Hours(int(seen[0].min(initial=LAST_HOUR)), int(seen[1].max(initial=FIRST_HOUR)))
        return span or None

    def first_hour(self, channel_id: str) -> int | None:
        column = self._column.get(channel_id)
        return None if column is None or not self._seen[3, column] else int(self._seen[0, column])

    def hourly(self, channel_ids: Sequence[str], hours: Hours) -> Hourly:
        shape = (len(hours), len(channel_ids))
        whole, steps = _blank(shape), np.ones(shape, np.int64)
        groups: dict[int, list[tuple[int, int]]] = {}
        for place, name in enumerate(channel_ids):
            if (column := self._column.get(name)) is not None:
                groups.setdefault(column // TILE_CHANNELS, []).append(
                    (place, column % TILE_CHANNELS)
                )
                at, step = self._steps[column]
                if len(at) > 1:
                    steps[:, place] = step[np.searchsorted(at, hours.numbers, "right") - 1]
        pages = _pages(hours.overlap(Hours(hours.first, self._until)))
        for group, members in groups.items():
            places, columns = (_selector(one) for one in zip(*members, strict=True))
            for page in pages:
                if tile := self._tile(group, page.first):
                    part = page.overlap(hours)
                    into, out_of = hours.rows(part), page.rows(part)
                    for name, values in whole.items():
                        values[into, places] = tile[name][out_of, columns]
        return Hourly(whole["value"], whole["last"], whole["flags"], whole["age"], steps)

    def last_value_hour(self, channel_id: str) -> int:
        return int(self._recent[self._column[channel_id], -1])

    def last_samples(self, hour: int) -> dict[str, LastSample | None]:
        """Each channel's last sample up to this hour, usable or not."""
        found: dict[str, LastSample | None] = {}
        for name, column in self._column.items():
            first, last, flags, _ = self._seen[:, column].tolist()
            at, step = self._steps[column]
            if first > hour:
                found[name] = None
                continue
            span = Hours(hour - 23, hour)
            while last > hour:
                part = self.hourly([name], span)
                if len(rows := np.flatnonzero(np.isfinite(part.value) | (part.flags > 0))):
                    last, flags = span.first + int(rows[-1]), int(part.flags[rows[-1], 0])
                span = span.back(len(span))
            found[name] = LastSample(last, flags, int(step[np.searchsorted(at, hour, "right") - 1]))
        return found

    def assemble(self, reader: "_Reader", now_hour: int) -> None:
        """Brings the tiles up to date with the archive."""
        assembly = reader.assembly
        if (restart := self._cache.latest(_RESTART)) is not None:
            self._resume(restart, assembly)
        for group in self._groups:
            self._cache.forget(f"hourly {group}", self._until + 1)
        for hours, restarts in reader.spans(self._until + 1, now_hour):
            records = assembly.records(reader.read(hours))
            self._write(
                {self._column[k]: v for k, v in records.items() if k in self._column}, hours
            )
            if restarts:
                self._cache.put(_RESTART, hours.last, assembly.state | self._state())
            self._cache.commit()
        counts = zip(self._column, self._seen[3].tolist(), strict=True)
        self.health = {name: Health(samples=count) for name, count in counts if count}
        self.notes, self.refused = assembly.notes, assembly.refused

    def _state(self) -> Arrays:
        counts = np.array([one.shape[1] for one in self._steps])
        steps = np.concatenate(self._steps, axis=1)
        return {"seen": self._seen, "recent": self._recent, "steps": steps, "counts": counts}

    def _resume(self, hour: int, assembly: ResumingAssembly) -> None:
        state = self._cache.get(_RESTART, hour)
        assert state
        assembly.resume(state)
        self._until, self._seen, self._recent = hour, state["seen"], state["recent"]
        self._steps = np.split(state["steps"], np.cumsum(state["counts"])[:-1], axis=1)

    def _write(self, records: Mapping[int, Record], hours: Hours) -> None:
        """Adds the hours that follow those held. A tile may have stale rows past them."""
        groups: dict[int, dict[int, Record]] = {}
        for column, record in records.items():
            record = record[slice(*np.searchsorted(record.hours, [hours.first, hours.last + 1]))]
            self._follow(column, record)
            groups.setdefault(column // TILE_CHANNELS, {})[column % TILE_CHANNELS] = record
        opening = hours.first // TILE_HOURS
        for group in self._groups:
            members = groups.get(group, {})
            held = np.concatenate([[hours.first], *(one.hours for one in members.values())])
            pages, width = np.unique(held // TILE_HOURS), self._width(group)
            tiles = _blank((len(pages), TILE_HOURS, width))
            earlier = self._read_tile(group, opening * TILE_HOURS)
            for name, values in (earlier or {}).items():
                tiles[name][0, : hours.first % TILE_HOURS] = values[: hours.first % TILE_HOURS]
            for column, record in members.items():
                page, row = np.divmod(record.hours, TILE_HOURS)
                page = np.searchsorted(pages, page)
                for name, values in tiles.items():
                    values[page, row, column] = getattr(record, name)
            for number, page_number in enumerate(pages.tolist()):
                tile = {name: values[number] for name, values in tiles.items()}
                self._cache.put(f"hourly {group}", page_number * TILE_HOURS, tile)
        self._until = hours.last

    def _follow(self, column: int, record: Record) -> None:
        if len(sampled := record.sampled):
            first, _, _, count = self._seen[:, column]
            flags = record.flags[np.searchsorted(record.hours, sampled[-1])]
            self._seen[:, column] = min(first, sampled[0]), sampled[-1], flags, count + len(sampled)
        if len(measured := record.measured):
            recent = self._recent[column]
            hours = np.concatenate([recent[recent > FIRST_HOUR], measured])
            steps = sampling_steps(hours)[-len(measured) :]
            changed = np.diff(steps, prepend=self._steps[column][1, -1]) != 0
            if changed.any():
                changes = np.array([measured[changed], steps[changed]])
                self._steps[column] = np.concatenate([self._steps[column], changes], axis=1)
            self._recent[column] = np.concatenate([recent, measured])[-_STEP_SAMPLES:]

    def _width(self, group: int) -> int:
        return min(TILE_CHANNELS, len(self._column) - group * TILE_CHANNELS)

    def _read_tile(self, group: int, first_hour: int) -> Arrays | None:
        return self._cache.get(f"hourly {group}", first_hour)


def archived_series(
    archive: Archive,
    cache: Cache,
    sources: Mapping[int, SeriesSource],
    table: ChannelTable,
    masks: Sequence[Mask],
    mark: int,
    now_hour: int,
) -> ArchivedSeries:
    """The values as they stood at the mark, for which the cache must have been rebased."""
    series = ArchivedSeries(cache, table)
    if sources and table.channels:
        assembly = ResumingAssembly(table, sources, streams(archive, mark), masks)
        series.assemble(_Reader(archive, mark, list(sources), assembly, table), now_hour)
    return series


class _Reader:
    """The samples that count in some hours, which their latency makes later than their times."""

    def __init__(
        self,
        archive: Archive,
        mark: int,
        sources: list[int],
        assembly: ResumingAssembly,
        table: ChannelTable,
    ) -> None:
        self.assembly = assembly
        self._archive, self._mark, self._sources = archive, mark, sources
        self._delays_us = assembly.delays_us
        self._longest_us = max(self._delays_us.values(), default=0)
        starts = [one.start_us for epochs in table.epochs.values() for one in epochs[1:]]
        self._last_change_us = max(starts, default=DAWN_US)

    def spans(self, first: int, now_hour: int) -> Iterator[tuple[Hours, bool]]:
        """The hours from `first` on, in spans that fit in memory, and whether to restart there."""
        segments = self._archive.segments("samples", self._opens_us(first) - self._longest_us)
        last_us = max([self._last_change_us, *(one.last_us for one in segments)])
        last = max(first, hour_at_or_after(last_us + self._longest_us))
        cuts = set()
        if segments:
            # Each segment's rows are taken to be spread evenly over its time.
            starts, ends, rows = np.array([(s.first_us, s.last_us + 1, s.rows) for s in segments]).T
            edges = np.concatenate([starts, ends])
            order = np.argsort(edges)
            density = np.cumsum(
                np.concatenate([rows, -rows])[order] / np.tile(ends - starts, 2)[order]
            )
            total = np.append(0, np.cumsum(density[:-1].clip(0) * np.diff(edges[order])))
            full = np.arange(_SAMPLES_AT_ONCE, total[-1], _SAMPLES_AT_ONCE)
            cuts = set((np.interp(full, total, edges[order]) // HOUR_US).astype(int).tolist())
            # Far enough back that an ordinary delay of a feed does not drop the point.
            cuts.add((min(hour_at_or_after(last_us), now_hour) - 3) // 24 * 24)
        for cut in sorted(cut for cut in cuts if first <= cut < last):
            yield Hours(first, cut), True
            first = cut + 1
        yield Hours(first, last), False

    def read(self, hours: Hours) -> Rows | None:
        """In the order in which their files would be read."""
        opens_us, closes_us = self._opens_us(hours.first), hours.last * HOUR_US
        rows = self._archive.read("samples", self._mark, (opens_us - self._longest_us, closes_us))
        if rows is None:
            return None
        delays_us = np.full(max([int(rows["stream"].max()), *self._delays_us]) + 1, -1)
        delays_us[list(self._delays_us)] = list(self._delays_us.values())
        delay_us = delays_us[rows["stream"]]
        counts_us = rows["time"] + delay_us
        wanted = np.flatnonzero(
            (delay_us >= 0) & (counts_us >= opens_us) & (counts_us <= closes_us)
        )
        if not len(wanted):
            return None
        _, rank = file_ranks(self._archive, rows["file"][wanted], self._sources)
        rows = Rows({name: rows[name] for name in ("time", "stream", "value", "flags", "serial")})
        return rows.where(wanted[np.lexsort((rows["serial"][wanted], rank))])

    @staticmethod
    def _opens_us(hour: int) -> int:
        return max((hour - 1) * HOUR_US + 1, DAWN_US)


def _blank(shape: tuple[int, ...]) -> Arrays:
    value, last = np.full(shape, np.nan), np.full(shape, np.nan)
    flags, age = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
    return {"value": value, "last": last, "flags": flags, "age": age}


def _pages(hours: Hours) -> list[Hours]:
    starts = range(hours.first // TILE_HOURS * TILE_HOURS, hours.last + 1, TILE_HOURS)
    return [Hours(start, start + TILE_HOURS - 1) for start in starts] if hours else []


def _selector(numbers: Sequence[int]) -> slice | IntArray:
    """A slice where one will do, since it copies several times faster."""
    if list(numbers) == list(range(numbers[0], numbers[0] + len(numbers))):
        return slice(numbers[0], numbers[0] + len(numbers))
    return np.array(numbers)
