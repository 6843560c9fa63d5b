"""The columns that tables of offsets and of positions share."""

from zencho.core.arrays import FloatArray
from zencho.observations.series.units import conversion
from zencho.observations.tables.headings import Aliases, Column
from zencho.observations.tables.table import TableRows

COMPONENTS = ("east", "north", "up")
STATION_NAMES: Aliases = {
    "station": ("site", "sta", "station_id", "code", "id", "name", "観測点", "観測点番号", "局番号")
}
COMPONENT_NAMES: Aliases = {
    "east": ("e", "de", "ue", "ew", "d_east", "east_offset", "東西", "東"),
    "north": ("n", "dn", "un", "ns", "d_north", "north_offset", "南北", "北"),
    "up": ("u", "du", "uz", "ud", "dz", "d_up", "up_offset", "vertical", "上下"),
}


def metres_in(unit: str) -> float:
    """Returns the metres in one `unit`. Raises ValueError, with advice, if it is no length."""
    return conversion(unit, "displacement").scale / 1000


def metres(rows: TableRows, column: Column, usual_unit: str = "") -> FloatArray:
    """Reads a column of lengths as metres. The unit is never guessed: it would skew Mw by 2."""
    try:
        scale = metres_in(column.unit or usual_unit)
    except ValueError:
        given = f'the unit "{column.unit}"' if column.unit else "no unit"
        raise rows.table.error(
            f'the column "{column.heading}" has {given}. '
            f"Head it {column.name}_m, {column.name}_cm or {column.name}_mm."
        ) from None
    return scale * rows.numbers(column)
