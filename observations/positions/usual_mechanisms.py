"""The table of how the ground usually breaks in each place."""

from dataclasses import dataclass
from pathlib import Path

from zencho.core.arrays import FloatArray
from zencho.observations.tables.files import open_table
from zencho.observations.tables.headings import Aliases
from zencho.observations.tables.positions import (
    DEPTH_NAMES,
    POSITION_NAMES,
    read_angles,
    read_depths_km,
    read_positions,
)

JAPAN = Path(__file__).with_name("japan-mechanisms.csv")
_NAMES: Aliases = {
    **POSITION_NAMES,
    **DEPTH_NAMES,
    "strike": ("走向",),
    "dip": ("傾斜", "傾斜角"),
    "rake": ("すべり角", "滑り角"),
}


@dataclass(frozen=True, eq=False)
class UsualMechanisms:
    longitude: FloatArray
    latitude: FloatArray
    depth_km: FloatArray
    angles: FloatArray
    """Strike, dip and rake of either plane, a row a place."""


def read_usual_mechanisms(path: Path | None = None) -> UsualMechanisms:
    """Reads a table of `latitude,longitude,depth_km,strike,dip,rake`. Default: that of Japan."""
    table = open_table(path or JAPAN, None, _NAMES)
    if not len(rows := table.read()):
        raise table.error("the table has no rows. It needs one for each place.")
    north, east = read_positions(rows, table.require("latitude"), table.require("longitude"))
    depth_km = read_depths_km(rows, table.require("depth"), required=True)
    angles = read_angles(rows, "is not from {low}° to {high}°. Mend it.")
    return UsualMechanisms(east, north, depth_km, angles.T.copy())
