"""How far stations moved in an earthquake, and the table that lists it."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray, TextArray
from zencho.core.errors import Problem
from zencho.observations.positions.columns import COMPONENT_NAMES, COMPONENTS, STATION_NAMES, metres
from zencho.observations.sources import TableOptions
from zencho.observations.tables.files import open_table
from zencho.observations.tables.headings import Aliases
from zencho.observations.tables.positions import POSITION_NAMES, read_positions

LARGEST_OFFSET_M = 100
_ERROR_NAMES: Aliases = {
    f"{name}_error": tuple(
        spelling
        for part in (name, name[0])
        for word in ("error", "err", "sigma", "sig", "sd", "std", "s")
        for spelling in (f"{part}_{word}", f"{word}_{part}")
    )
    for name in COMPONENTS
}
_NAMES: Aliases = {**STATION_NAMES, **POSITION_NAMES, **COMPONENT_NAMES, **_ERROR_NAMES}


@dataclass(frozen=True, eq=False)
class Offsets:
    """A row a station. Vectors are east, north and up, with NaN for what was not measured."""

    station: TextArray
    longitude: FloatArray
    latitude: FloatArray
    offset_m: FloatArray
    error_m: FloatArray
    """One standard deviation."""
    fixed: FloatArray
    """Longitude and latitude of the station that it is relative to. NaN if it is absolute."""
    sway_m: FloatArray
    """How much the ground still moved while the offset was measured. 0 if that is not known."""

    def __len__(self) -> int:
        return len(self.station)

    def __getitem__(self, rows: slice | BoolArray | IntArray) -> "Offsets":
        return Offsets(*(getattr(self, column.name)[rows] for column in fields(self)))


def read_offsets(path: Path, options: TableOptions | None = None) -> tuple[Offsets, list[Problem]]:
    """Reads a table of `station,latitude,longitude,east_m,north_m,up_m`, with its warnings."""
    table = open_table(path, options, _NAMES)
    station, latitude, longitude = map(table.require, ("station", *POSITION_NAMES))
    east, north = table.require("east"), table.require("north")
    if not len(rows := table.read()):
        raise table.error("the table has no rows. It needs one for each station.")
    names = rows.unique_text(station, "is listed twice. Keep one of its rows.")
    north_of, east_of = read_positions(rows, latitude, longitude)

    offsets, errors = np.full((2, len(rows), 3), np.nan)
    for axis, column in enumerate((east, north, table.find("up"))):
        if column is None:
            continue
        offsets[:, axis] = metres(rows, column)
        complaint = (
            f"is over {LARGEST_OFFSET_M} m, which no earthquake gives. Check the unit in the "
            "header. If it marks a gap, empty the cell."
        )
        rows.refuse(np.abs(offsets[:, axis]) > LARGEST_OFFSET_M, column, complaint)
        if error := table.find(f"{COMPONENTS[axis]}_error"):
            errors[:, axis] = metres(rows, error, column.unit)
            rows.refuse(errors[:, axis] < 0, error, "is negative. Give a standard deviation.")
    fixed, sway = np.full((len(rows), 2), np.nan), np.zeros((len(rows), 3))
    return Offsets(names, east_of, north_of, offsets, errors, fixed, sway), table.notes
