"""Targets from a table of known episodes: swarms, slow slips, eruptions."""

import re
from datetime import tzinfo
from pathlib import Path

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.errors import Problem, Warn, suggest
from zencho.core.hours import DAY_US, Hours
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.definition.survey import holding
from zencho.observations.tables.files import open_table
from zencho.observations.tables.headings import Aliases, Column
from zencho.observations.tables.positions import (
    DEPTH_NAMES,
    POSITION_NAMES,
    read_depths_km,
    read_positions,
)
from zencho.observations.tables.table import TableRows
from zencho.observations.tables.times import NO_TIME, TIME_NAMES, TimeReader
from zencho.regions.region_set import RegionSet

_DATE = re.compile(r"\d+[-/.年]\d+[-/.月]\d+日?")
_NAMES: Aliases = {
    **TIME_NAMES,
    **POSITION_NAMES,
    **DEPTH_NAMES,
    "time": ("start", "start_time", "from", "begin", "onset", "開始", *TIME_NAMES["time"]),
    "date": ("start_date", "開始日", *TIME_NAMES["date"]),
    "end": ("end_time", "end_date", "ends", "ended", "to", "until", "stop", "終了", "終了日"),
    "region": ("regions", "region_id", "領域", "地域"),
    "magnitude": ("mag", "m", "mw", "マグニチュード"),
    "name": ("title", "label", "episode", "名称", "名前"),
}


def read_episodes(
    path: Path,
    regions: RegionSet,
    hours: Hours,
    zone: tzinfo,
    warn: Warn,
    magnitude: float | None = None,
) -> Targets:
    """Reads the episodes within `hours` from a table. A time without a zone is in `zone`.

    A row has a `time`, perhaps an `end` and a `name`, and a `region` or a position. Rows that give
    a magnitude below `magnitude` are left out.
    """
    table = open_table(path, None, _NAMES)
    starts, rows = TimeReader(table, zone), table.read()
    time_us = starts.read(rows)
    end_us = _ends(rows, zone, time_us)
    inside = _regions(rows, regions)
    for note in table.notes:
        warn(note)
    if len(outside := np.flatnonzero(~inside.any(axis=1))):
        message = f"no region holds this episode, so it is not scored ({len(outside)} in all)."
        warn(Problem(message, rows.place(outside[0])))
    if magnitude is not None:
        inside[rows.numbers(table.find("magnitude")) < magnitude] = False
    written = zip(rows.text(table.find("name")), rows.lines, strict=True)
    names = [name or f"line {line}" for name, line in written]
    return Targets.among(hours, regions.ids, time_us, inside, names, end_us)


def _ends(rows: TableRows, zone: tzinfo, time_us: IntArray) -> IntArray:
    if (column := rows.table.find("end")) is None:
        return time_us
    reader = TimeReader(rows.table, zone, column)
    end_us = reader.read(rows, required=False)
    dated = [not reader.has_clock or bool(_DATE.fullmatch(cell)) for cell in rows.text(column)]
    whole_day = np.where(dated, DAY_US, 0)
    given = end_us != NO_TIME
    last_us = end_us + np.maximum(whole_day - 1, 0)
    rows.refuse(given & (last_us < time_us), column, "is before the episode's start. Mend it.")
    return np.where(given, end_us + whole_day, time_us)


def _regions(rows: TableRows, regions: RegionSet) -> BoolArray:
    table = rows.table
    named = table.find("region")
    if named is None and table.find("latitude") is None:
        if len(regions) == 1:
            return np.ones((len(rows), 1), dtype=bool)
        raise table.error(
            'say where each episode was: add a column "region", or "latitude", "longitude" and '
            '"depth".'
        )
    inside = np.zeros((len(rows), len(regions)), dtype=bool)
    placed = rows.text(named) == ""
    if named:
        for row in np.flatnonzero(~placed):
            inside[row] = _named(rows, int(row), named, regions)
        if table.find("latitude") is None:
            rows.refuse(placed, named, "is missing. Fill it in, or remove the row.")
    if placed.any():
        located = rows[placed]
        north, east = read_positions(located, table.require("latitude"), table.require("longitude"))
        inside[placed] = holding(regions, east, north, read_depths_km(located, table.find("depth")))
    return inside


def _named(rows: TableRows, row: int, column: Column, regions: RegionSet) -> BoolArray:
    """Which regions a cell names, by id, tag or name."""
    known = {region.name: region.id for region in regions}
    known |= {name: name for name in (*regions.ids, *regions.tags)}
    text = rows.cell(row, column)
    names = [text] if text in known else re.findall(r"[^\s,;]+", text)
    for name in names:
        if name not in known:
            raise rows.error(row, column, f'there is no region "{name}". {suggest(name, known)}')
    return regions.select(known[name] for name in names)
