"""Tables with a position and a depth in each row: the points of a surface, and fault cells."""

from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import Problem, ZenchoError
from zencho.observations.tables.files import mended_in_the_file, open_table
from zencho.observations.tables.headings import Aliases, Column
from zencho.observations.tables.positions import (
    DEPTH_NAMES,
    POSITION_NAMES,
    read_angles,
    read_depths_km,
    read_positions,
)
from zencho.observations.tables.table import TableRows

_POINT_NAMES: Aliases = {
    "longitude": (*POSITION_NAMES["longitude"], "x"),
    "latitude": (*POSITION_NAMES["latitude"], "y"),
    "depth": (*DEPTH_NAMES["depth"], "z"),
}
_CELL_NAMES: Aliases = {
    "cell": ("id", "cell_id", "name"),
    **POSITION_NAMES,
    **DEPTH_NAMES,
    "strike": ("走向",),
    "dip": ("傾斜", "傾斜角"),
    "rake": ("すべり角",),
}
_PER_KM = {"": 1, "km": 1, "m": 1000}


@mended_in_the_file()
def read_points(path: Path) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Reads longitude, latitude, and depth in km with its sign as written, or NaN for none."""
    table = open_table(path, None, _POINT_NAMES)
    rows, columns = table.read(), table.columns
    # Slab2's text grids have no header. A longitude beyond 90 shows which column is which.
    bare = len(columns) == 3 and not any(column.heading for column in columns)
    if not (bare and (np.abs(rows.numbers(columns[0])) > 90).any()):
        columns = tuple(_columns(rows, _POINT_NAMES).values())
    longitude, latitude, depth = columns
    north, east = read_positions(rows, latitude, longitude)
    if depth.unit.lower() not in _PER_KM:
        raise table.error(f'"{depth.unit}" is not a unit of depth. Head the column depth_km.')
    per_km = _PER_KM[depth.unit.lower()]
    suffix = "km" if per_km == 1 else " m"
    written = rows.numbers(
        depth, parse=lambda text: table.notation.number(text.removesuffix(suffix).strip())
    )
    depth_km = written / per_km
    _, first, same = np.unique(east + 1j * north, return_index=True, return_inverse=True)
    differs = ~np.isclose(depth_km, depth_km[first[same]], equal_nan=True)
    rows.refuse(differs, depth, "differs from an earlier one at this position. Keep one.")
    return east, north, depth_km


@mended_in_the_file()
def read_cell_columns(path: Path) -> tuple[tuple[str, ...], list[FloatArray]]:
    """Reads the ids, then longitude, latitude, depth in km, strike, dip and rake."""
    rows = open_table(path, None, _CELL_NAMES).read()
    columns = _columns(rows, _CELL_NAMES)
    ids = rows.unique_text(columns["cell"], "is already listed. Rename one of the two.")
    north, east = read_positions(rows, columns["latitude"], columns["longitude"])
    depth_km = read_depths_km(rows, columns["depth"], required=True)
    rows.refuse(depth_km <= 0, columns["depth"], "is not underground. Give km, positive downward.")
    angles = read_angles(rows, "is not an angle from {low} to {high} degrees.")
    return tuple(ids), [east, north, depth_km, *angles]


def _columns(rows: TableRows, names: Aliases) -> dict[str, Column]:
    """Finds all the named columns. A table that is empty, or has a doubtful row, is refused."""
    table = rows.table
    columns = table.find_all(names)
    if missing := [name for name in names if name not in columns]:
        header = ",".join(names).replace("depth", "depth_km")
        raise table.error(f"no column for the {missing[0]}. Use the header {header}.")
    if table.notes:
        raise ZenchoError(
            *(Problem(f"{note.message} Mend or delete it.", note.place) for note in table.notes)
        )
    if not len(rows):
        raise table.error("there are no rows under the header.")
    return columns
