"""Where stations are, for position files that do not say."""

import re
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path

import numpy as np

from zencho.core.text import read_text
from zencho.observations.positions.columns import STATION_NAMES, metres_in
from zencho.observations.series.reading import text_head
from zencho.observations.tables.files import open_table, table_of_records
from zencho.observations.tables.headings import Aliases
from zencho.observations.tables.positions import POSITION_NAMES, read_positions
from zencho.observations.tables.table import Table

_NAMES: Aliases = {**STATION_NAMES, **POSITION_NAMES, "gain": (), "unit": ("units",)}
_GFAST_ROW = re.compile(r"^\w+\s+\w+\s+\S+\s+\w{3}(\s+[-+.\deE]+){5}\s+\w+/m\b", re.I | re.M)
_RTKLIB_HEADER = re.compile(r"^\W*LATITUDE\(DEG\)\s+LONGITUDE\(DEG\)\s+\S+\s+ID\b", re.M)
_GFAST_COLUMNS = {"station": 1, "latitude": 4, "longitude": 5, "gain": 8}
_SAME_PLACE_DEGREES = 0.01


@dataclass(frozen=True)
class StationPlaces:
    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Latitude and longitude."""
    metres_per_count: dict[str, float] = field(default_factory=dict)


def read_stations(path: Path) -> StationPlaces:
    """Reads a table of `station,latitude,longitude`, with any `unit` or `gain` (counts a metre).

    It may have a row for each channel, as G-FAST's channel file and a project's own table do.
    """
    table = _gfast(path) if _GFAST_ROW.search(text_head(path)) else open_table(path, None, _NAMES)
    station, latitude, longitude = map(table.require, ("station", "latitude", "longitude"))
    rows = table.read()
    if kind := table.find("kind"):
        rows = rows[rows.text(kind, tidy=str.lower) == "displacement"]
    names = rows.text(station, required=True)
    places = np.stack(read_positions(rows, latitude, longitude), axis=-1)
    _, firsts, owners = np.unique(names, return_index=True, return_inverse=True)
    apart = np.abs(places - places[firsts][owners]).max(axis=1, initial=0) > _SAME_PLACE_DEGREES
    rows.refuse(apart, station, "is listed at two places. Keep one of them.")

    gain_column, unit_column = table.find("gain"), table.find("unit")
    gain = rows.numbers(gain_column)
    rows.refuse(gain <= 0, gain_column, "is not above zero. Give the counts in one metre.")
    scale = 1 / gain
    for row, unit in enumerate(rows.text(unit_column)):
        if unit and unit_column:
            try:
                # With "counts/m" the gain says it all.
                metres = metres_in(unit.rpartition("/")[2].lower() if gain[row] > 0 else unit)
            except ValueError:
                raise rows.bad_cell(row, unit_column, "is no length. Give m, mm or um.") from None
            scale[row] = metres / np.nan_to_num(gain[row], nan=1)
    differs = ~np.isclose(scale, scale[firsts][owners], atol=0, equal_nan=True)
    complaint = "is not that of the station's first row. Give it one scale."
    rows.refuse(differs, gain_column or unit_column, complaint)
    return StationPlaces(
        {names[row]: (float(places[row, 0]), float(places[row, 1])) for row in firsts},
        {names[row]: float(scale[row]) for row in firsts if scale[row] > 0},
    )


def is_station_list(path: Path) -> bool:
    """Whether it is G-FAST's channel file, or RTKLIB's list of GEONET stations."""
    head = text_head(path)
    return bool(_GFAST_ROW.search(head) or _RTKLIB_HEADER.search(head))


def _gfast(path: Path) -> Table:
    """Reads G-FAST's channel file by position, as its comment line seldom agrees with its rows."""
    pick = itemgetter(*_GFAST_COLUMNS.values())
    records = (
        (number, pick([*line.split(), *[""] * 9]))
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip() and not line.lstrip().startswith("#")
    )
    return table_of_records(path, list(_GFAST_COLUMNS), records)
