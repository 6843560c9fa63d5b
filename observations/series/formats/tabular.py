"""Plain CSV, Parquet and workbooks: long (a row a sample) or wide (a column a channel)."""

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pyarrow as pa

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.errors import Place, Problem
from zencho.core.hours import DAY_US
from zencho.observations.series.flags import Flag, FlagArray
from zencho.observations.series.samples import Description, Samples
from zencho.observations.series.source import SeriesOptions
from zencho.observations.series.units import split_unit
from zencho.observations.tables import arrow
from zencho.observations.tables.files import open_table
from zencho.observations.tables.headings import Aliases, Column, key, plain
from zencho.observations.tables.table import Table, TableRows
from zencho.observations.tables.times import TIME_NAMES, TimeReader, needed_columns, time_columns

NAMES: Aliases = {
    **TIME_NAMES,
    "channel": ("channel_id", "channel_name", "chan", "チャンネル", "チャネル"),
    "value": ("val", "値", "観測値"),
    "flag": ("flags", "フラグ"),
}
BATCH_CELLS = 2**20
"""Enough that the work for each channel in a batch outweighs its overhead."""
_STATION = ("site", "sensor", "観測点")
_ALL_WELL = re.compile(r"0*\.?0*|ok|good|normal|valid|false|no|正常", re.IGNORECASE)
_QUALITY = re.compile(r"flag|status|qual|(?<![a-z])q[ac](?![a-z])|品質", re.IGNORECASE)
_NUMBER_OPENS = re.compile(r"['−–+-]?[.,]?\d")


def read(
    path: Path, options: SeriesOptions, zone: tzinfo, wanted: Container[str] | None
) -> Iterator[Samples]:
    """Columns of channels that are not `wanted` are named, but their cells are not read."""
    table = open_table(path, options, NAMES, other_names=True)
    if not table.columns:
        yield Samples.nothing(Problem("the file is empty.", Place(path)))
        return
    times, spent = _times(table, zone)
    flag, value = table.find("flag"), table.find("value")
    naming = _naming_columns(table, options, has_value=value is not None)
    others = [c for c in table.columns if c.index not in spent | _indices(flag, value, *naming)]
    layout: _Long | _Wide | None = None
    numeric = [value] if naming or value or options.channel else others
    for rows in table.pieces(numeric=numeric, repeating=(flag, *naming), least_cells=BATCH_CELLS):
        if layout is None and (naming or value or options.channel):
            value = value or _only_numbers(rows, others)
            layout = _Long(table, naming, value, options.channel or file_name(path))
        layout = layout or _Wide(rows, others, wanted)
        samples = layout.read(rows, interval_ends(times, rows), _flags(rows, flag))
        yield replace(samples, zone_assumed=times.used_default_zone)
    if layout is None:
        yield Samples.nothing(Problem("the file has a header and no rows.", Place(path)))
    elif isinstance(layout, _Long) and not flag:
        yield from map(Samples.nothing, _unused_flags(table, others))
    if table.notes:
        yield Samples.nothing(*table.notes)


def interval_ends(times: TimeReader, rows: TableRows) -> IntArray:
    """Returns each row's time. A bare date gives the end of its day, when the value is known."""
    time_us = times.read(rows)
    return time_us if times.has_clock else time_us + DAY_US


def file_name(path: Path) -> str:
    """Returns a file's name without its extensions: `KOM.n` for KOM.n.csv.gz."""
    return re.sub(r"(?i)(\.(csv|tsv|txt|dat|parquet|xlsx|gz|xz|bz2|zip))+$", "", path.name)


class _Long:
    """Reads one column of values. Other columns name each row's channel, or else `only` does."""

    def __init__(self, table: Table, naming: list[Column], value: Column, only: str) -> None:
        self._naming, self._value, self._only = naming, value, only
        declared = key(value.name) in {key(name) for name, _ in table.options.units}
        self._units = None if declared else table.find("unit", ("units", "単位"))

    def read(self, rows: TableRows, time_us: IntArray, flags: FlagArray) -> Samples:
        index, names = self._channels(rows)
        value = rows.numbers(self._value)
        flags = flags | np.uint8(Flag.FILL) * np.isnan(value)
        unit = _unit(self._value, rows.table)
        named_units = [(name, unit) for name in names]
        if self._units:
            codes, texts = rows.distinct(self._units)
            units = [unit if rows.table.notation.is_missing(text) else text for text in texts]
            pairs, index = np.unique(index * len(units) + codes, return_inverse=True)
            named_units = [(names[n // len(units)], units[n % len(units)]) for n in pairs]
        channels = tuple(Description(name, unit=unit) for name, unit in named_units)
        return Samples(channels, index, time_us, value, flags)

    def _channels(self, rows: TableRows) -> tuple[IntArray, list[str]]:
        index, names = np.zeros(len(rows), np.int64), [self._only]
        for position, column in enumerate(self._naming):
            codes, texts = rows.distinct(column)
            if "" in texts:
                rows.refuse_missing(np.array([not text for text in texts])[codes], column)
            if position:
                pairs, codes = np.unique(index * len(texts) + codes, return_inverse=True)
                texts = [f"{names[n // len(texts)]}.{texts[n % len(texts)]}" for n in pairs]
            index, names = codes, texts
        numbers: dict[str, int] = {}
        merged = [numbers.setdefault(plain(name), len(numbers)) for name in names]
        return np.array(merged, np.int64)[index], list(numbers)


class _Wide:
    """Reads a column for each channel, headed by its id or as `columns:` says."""

    def __init__(
        self, first: TableRows, columns: list[Column], wanted: Container[str] | None
    ) -> None:
        table = first.table
        renamed = {
            column.index: name
            for name, _ in table.options.columns
            if name not in NAMES and (column := table.find(name))
        }
        self._channels: list[Description] = []
        self._columns: list[Column] = []
        self._unread: list[Description] = []
        passed_over = []
        for column in columns:
            name = renamed.get(column.index) or _channel_name(column, wanted)
            channel = Description(name, unit=_unit(column, table))
            if name and wanted is not None and name not in wanted:
                self._unread.append(channel)
            elif name and (wanted is not None or not _is_text(first, column)):
                self._channels.append(channel)
                self._columns.append(replace(column, name=f"value of {name}"))
            elif any(first.distinct(column)[1]):
                passed_over.append(name or f"column {column.index + 1}")
        names = [channel.id for channel in self._channels]
        if not names and not self._unread:
            raise table.lacks("value", "Or head each column of numbers with its channel.")
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise table.error(f'two columns are headed "{twice}". Give each channel its own name.')
        message = f"not read, for want of numbers or of a heading: {', '.join(passed_over)}."
        self._warnings = (table.at_header(message),) if passed_over else ()

    def read(self, rows: TableRows, time_us: IntArray, flags: FlagArray) -> Samples:
        values = [rows.numbers(column) for column in self._columns]
        bits = [self._flags(rows, *pair, flags) for pair in zip(self._columns, values, strict=True)]
        samples = Samples.from_columns(self._channels, time_us, values, bits)
        warnings, self._warnings = self._warnings, ()
        return replace(samples, channels=(*samples.channels, *self._unread), warnings=warnings)

    @staticmethod
    def _flags(rows: TableRows, column: Column, value: FloatArray, of_row: FlagArray) -> FlagArray:
        """A cell that is merely empty stays unflagged, since channels differ in their steps."""
        empty = np.isnan(value)
        if not empty.any():
            return of_row
        filled = arrow.present(rows.cells[column.index]) & bool(rows.table.options.missing)
        return np.where(empty, np.uint8(Flag.FILL) * filled, of_row)


def _times(table: Table, zone: tzinfo) -> tuple[TimeReader, set[int]]:
    """Returns the reader of times, and the indices of the time columns, which are no channels."""
    timed, first = time_columns(table), table.columns[0]
    if not timed and not first.heading and any(column.heading for column in table.columns):
        # So pandas writes an index that has no name.
        return TimeReader(table, zone, replace(first, name="time")), {first.index}
    # A station may be called SS or MI: only a time column that is used, or spelt out, is one.
    spelt_out = [column for name, column in timed.items() if key(column.heading) == key(name)]
    return TimeReader(table, zone), _indices(*needed_columns(table, timed).values(), *spelt_out)


def _naming_columns(table: Table, options: SeriesOptions, *, has_value: bool) -> list[Column]:
    """Finds the columns that name a row's channel: one of channels, or station and component."""
    if channel := table.find("channel"):
        if options.channel:
            raise table.error(
                f'the column "{channel.heading}" names the channels, so channel: cannot. '
                "Remove that key, or add columns: {channel: none}."
            )
        return [channel]
    if has_value and not options.channel:
        parts = (table.find("station", _STATION), table.find("component", ("成分",)))
        return [column for column in parts if column]
    return []


def _only_numbers(rows: TableRows, columns: list[Column]) -> Column:
    numeric = [c for c in columns if not _is_text(rows, c) and (c.heading or len(columns) == 1)]
    if len(numeric) != 1:
        raise rows.table.lacks("value")
    return replace(numeric[0], name="value")


def _is_text(rows: TableRows, column: Column) -> bool:
    cells = rows.cells[column.index]
    if cells.type == pa.float64() and np.isfinite(arrow.floats(cells)[0]).any():
        return False
    texts = [text for text in rows.distinct(column)[1] if not rows.table.notation.is_missing(text)]
    return bool(texts) and not any(_NUMBER_OPENS.match(plain(text)) for text in texts)


def _channel_name(column: Column, wanted: Container[str] | None) -> str:
    heading = plain(column.heading)
    bare = split_unit(heading)[0]
    return next((name for name in (heading, bare, column.name) if name in (wanted or ())), bare)


def _unit(column: Column, table: Table) -> str | None:
    declared = {key(name): unit for name, unit in table.options.units}
    return declared.get(key(column.name)) or split_unit(plain(column.heading))[1]


def _flags(rows: TableRows, column: Column | None) -> FlagArray:
    codes, texts = rows.distinct(column)
    well = [rows.table.notation.is_missing(t) or _ALL_WELL.fullmatch(plain(t)) for t in texts]
    return np.array([0 if ok else Flag.MAINTENANCE for ok in well], np.uint8).take(codes)


def _unused_flags(table: Table, columns: list[Column]) -> Iterator[Problem]:
    """Warns of columns that look like flags. None is used unasked, since 1 may mean good."""
    for column in columns:
        if _QUALITY.search(column.heading) and not table.declares("flag"):
            yield table.at_header(
                f'the column "{column.heading}" is not used, so every sample counts. If it is 0, '
                f"ok or empty for sound samples, add columns: {{flag: {column.heading}}}; "
                "else columns: {flag: none}."
            )


def _indices(*columns: Column | None) -> set[int]:
    return {column.index for column in columns if column}
