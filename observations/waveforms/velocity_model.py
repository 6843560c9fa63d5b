"""A crust of flat layers, and its table."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.observations.tables.files import open_table
from zencho.observations.tables.headings import Aliases
from zencho.observations.tables.positions import read_depths_km

_NAMES: Aliases = {
    "top": ("depth", "top_depth", "深さ", "上面深さ"),
    "vp": ("vp_km_s", "P波速度"),
    "vs": ("vs_km_s", "S波速度"),
}


@dataclass(frozen=True, eq=False)
class VelocityModel:
    """The first layer reaches up to the stations, and the last has no bottom."""

    top_km: FloatArray
    """Below sea level."""
    vp: FloatArray
    """In km/s."""
    vs: FloatArray

    def vs_at(self, depth_km: float) -> float:
        return float(self.vs[max(int(np.searchsorted(self.top_km, depth_km, "right")) - 1, 0)])


def read_model(path: Path) -> VelocityModel:
    table = open_table(path, None, _NAMES)
    top, p, s = table.require_all(tuple(_NAMES), "top_km,vp,vs")
    if not len(rows := table.read()):
        raise table.error("there is no layer. Add a row for each, as in 0,5.5,3.2.")
    top_km = read_depths_km(rows, top, required=True)
    vp, vs = rows.numbers(p, required=True), rows.numbers(s, required=True)
    thickness_km = np.diff(top_km, prepend=-np.inf)
    rows.refuse(thickness_km <= 0, top, "is not below the one before. Go downward.")
    rows.refuse((vp < 0.3) | (vp > 14), p, "is no speed of P in rock. Give it in km/s.")
    rows.refuse((vs < 0.05) | (vs >= vp), s, "must be above zero and below vp. Give it in km/s.")
    return VelocityModel(top_km, vp, vs)
