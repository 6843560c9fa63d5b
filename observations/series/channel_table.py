"""Reads the channel table: a row for each channel, or for each of its sensor epochs."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, tzinfo
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.hours import DAY_US
from zencho.observations.channels import DAWN_US, DUSK_US, UNITS, Channel, ChannelTable, Epoch
from zencho.observations.series.units import conversion
from zencho.observations.sources import TableOptions
from zencho.observations.tables.files import mended_in_the_file, open_table
from zencho.observations.tables.headings import Aliases, Column, key, plain
from zencho.observations.tables.positions import POSITION_NAMES, read_positions
from zencho.observations.tables.table import Table, TableRows
from zencho.observations.tables.times import NO_TIME, TimeReader

_REQUIRED: Aliases = {
    "channel": ("channel_id", "id", "チャンネル", "チャネル"),
    "station": ("site", "観測点"),
    "kind": ("type", "種別", "種類"),
    "unit": ("units", "単位"),
    **POSITION_NAMES,
}
_OPTIONAL: Aliases = {
    "depth_m": ("depth", "深さ", "深度"),
    "azimuth": ("az", "方位", "方位角"),
    "dip": (),
    "to_station": (),
    "gain": (),
    "start": ("start_time", "start_date", "開始"),
    "end": ("end_time", "end_date", "終了"),
}
_KINDS = {key(kind): kind for kind in UNITS}


class _Row(NamedTuple):
    channel: Channel
    epoch: Epoch
    place: Place


def is_channel_table(path: Path) -> bool:
    try:
        table = open_table(path, None, {**_REQUIRED, **_OPTIONAL})
    except ZenchoError:
        return False
    return bool(table.headed("channel") and table.headed("kind") and not table.headed("value"))


@mended_in_the_file()
def read_channels(
    path: Path, zone: tzinfo = UTC, options: TableOptions | None = None
) -> ChannelTable:
    """Reads the channels in the file's order. `zone` is for epochs whose times carry none."""
    table = open_table(path, options, {**_REQUIRED, **_OPTIONAL})
    columns = {name: table.require(name) for name in _REQUIRED} | table.find_all(_OPTIONAL)
    by_id: dict[str, list[_Row]] = {}
    errors: list[Problem] = []
    for row in _rows(table.read(), columns, zone, errors):
        by_id.setdefault(row.channel.id, []).append(row)
    warnings = [*table.notes, *_misspelt(table, columns)]
    for rows in by_id.values():
        rows.sort(key=lambda row: row.epoch.start_us)
        for old, new in pairwise(rows):
            errors += _clashes(old, new)
            if (old.channel.azimuth, old.channel.dip) != (new.channel.azimuth, new.channel.dip):
                message = (
                    f"{new.channel.id} changes direction, and its latest is used for all epochs. "
                    "If the change matters, give the new sensor a channel of its own."
                )
                warnings.append(Problem(message, new.place))
    if errors:
        raise ZenchoError(*errors)
    return ChannelTable(
        tuple(rows[-1].channel for rows in by_id.values()),
        {name: _epochs(rows) for name, rows in by_id.items()},
        tuple(warnings),
    )


def _rows(
    rows: TableRows, columns: dict[str, Column], zone: tzinfo, errors: list[Problem]
) -> Iterator[_Row]:
    ids, stations, kinds = (
        rows.text(columns[name], required=True, tidy=plain)
        for name in ("channel", "station", "kind")
    )
    units, ends = rows.text(columns["unit"]), rows.text(columns.get("to_station"), tidy=plain)
    latitude, longitude = read_positions(rows, columns["latitude"], columns["longitude"])
    azimuth, dip, gain = (rows.numbers(columns.get(name)) for name in ("azimuth", "dip", "gain"))
    dip, gain = np.nan_to_num(dip), np.nan_to_num(gain, nan=1)
    depth_m = _depths_m(rows, columns.get("depth_m"))
    start_us = _instants(rows, columns.get("start"), zone, DAWN_US, 0)
    end_us = _instants(rows, columns.get("end"), zone, DUSK_US, DAY_US - 1)
    for at in range(len(rows)):
        kind = _KINDS.get(key(kinds[at]))
        faults = {
            "kind": not kind and f'there is no kind "{kinds[at]}". {suggest(kinds[at], UNITS)}',
            "azimuth": abs(azimuth[at]) > 360 and "the azimuth must lie within 360° of north.",
            "dip": abs(dip[at]) > 90 and "the dip must lie from −90 (up) to 90 (down).",
            "gain": gain[at] == 0 and "the gain cannot be 0. Leave it empty for 1.",
            "end": end_us[at] < start_us[at] and "the epoch ends before it starts.",
            "to_station": ends[at] == stations[at] and "a baseline needs two different stations.",
        }
        try:
            if kind:
                conversion(units[at], kind)
        except ValueError as error:
            faults["unit"] = str(error)
        for name, fault in faults.items():
            if fault:
                errors.append(Problem(str(fault), rows.place(at, columns[name])))
        if kind and not any(faults.values()):
            site = float(latitude[at]), float(longitude[at]), float(depth_m[at])
            heading = None if math.isnan(azimuth[at]) else float(azimuth[at] % 360)
            far_end = None if rows.table.notation.is_missing(ends[at]) else ends[at]
            channel = Channel(ids[at], stations[at], kind, *site, heading, float(dip[at]), far_end)
            epoch = Epoch(units[at], float(gain[at]), start_us[at], end_us[at])
            yield _Row(channel, epoch, rows.place(at))


def _depths_m(rows: TableRows, column: Column | None) -> FloatArray:
    try:
        scale = conversion((column and column.unit) or "m", "distance").scale / 1000
    except ValueError as error:
        raise rows.table.error(str(error)) from None
    return np.nan_to_num(rows.numbers(column)) * scale


def _instants(
    rows: TableRows, column: Column | None, zone: tzinfo, empty_us: int, day_us: int
) -> list[int]:
    """Reads the starts or the ends of epochs. A bare date is taken `day_us` into its day."""
    if column is None:
        return [empty_us] * len(rows)
    times = TimeReader(rows.table, zone, column).read(rows, required=False)
    is_bare = [not re.search(r"[:時]|\dT", text) for text in rows.text(column, tidy=plain)]
    return list(np.where(times == NO_TIME, empty_us, times + np.where(is_bare, day_us, 0)).tolist())


def _clashes(old: _Row, new: _Row) -> Iterator[Problem]:
    """Yields the conflicts between two epochs of a channel. They may overlap by under a day."""
    name, line = new.channel.id, old.place.line
    for field in ("station", "kind", "to_station"):
        if getattr(old.channel, field) != getattr(new.channel, field):
            message = f"{name} has another {field} on line {line}. Give each channel its own id."
            yield Problem(message, new.place)
            return
    overlaps = new.epoch.start_us + DAY_US <= old.epoch.end_us < DUSK_US
    if overlaps or new.epoch.start_us == old.epoch.start_us:
        message = (
            f"{name} is on line {line} too, for the same time. "
            "Delete one, or give each sensor epoch its start and end."
        )
        yield Problem(message, new.place)


def _epochs(rows: list[_Row]) -> tuple[Epoch, ...]:
    ended = [
        replace(old.epoch, end_us=min(old.epoch.end_us, new.epoch.start_us - 1))
        for old, new in pairwise(rows)
    ]
    return (*ended, rows[-1].epoch)


def _misspelt(table: Table, columns: dict[str, Column]) -> Iterator[Problem]:
    """Warns of an unused column whose heading is very like that of an absent optional one."""
    used = {column.index for column in columns.values()}
    absent = [name for name in _OPTIONAL if name not in columns]
    for column in table.columns:
        close = get_close_matches(column.heading.casefold(), absent, 1, 0.7)
        if close and column.index not in used:
            message = f'the column "{column.heading}" is not used. Did you mean "{close[0]}"?'
            yield table.at_header(message)
