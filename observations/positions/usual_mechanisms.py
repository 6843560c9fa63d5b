"""The table of how the ground usually breaks in each place."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.observations.double_couple import ANGLE_LIMITS
from zencho.observations.tables.files import open_table
from zencho.observations.tables.headings import Aliases
from zencho.observations.tables.positions import (
    DEPTH_NAMES,
    POSITION_NAMES,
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
    rows = table.read()
    if not len(rows):
        raise table.error("the table has no rows. It needs one for each place.")
    north, east = read_positions(rows, table.require("latitude"), table.require("longitude"))
    depth_km = read_depths_km(rows, table.require("depth"), required=True)
    angles = []
    for name, (low, high) in ANGLE_LIMITS.items():
        column = table.require(name)
        angles.append(rows.numbers(column, required=True))
        outside = (angles[-1] < low) | (angles[-1] > high)
        rows.refuse(outside, column, f"is not from {low}° to {high}°. Mend it.")
    return UsualMechanisms(east, north, depth_km, np.stack(angles, axis=-1))
