"""Fault cells: the places on a plate boundary at which slip is looked for."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray, IntArray, TextArray
from zencho.core.errors import ZenchoError
from zencho.regions.coordinates import KM_PER_DEGREE, wrap_longitude
from zencho.regions.shipped import locate
from zencho.regions.surfaces import Surface

MOST_CELLS = 20_000
_MOST_TRIED = 5_000_000


@dataclass(frozen=True, eq=False)
class Cells:
    """The centre of each cell, and its Aki-Richards angles in degrees."""

    ids: tuple[str, ...]
    longitude: FloatArray
    latitude: FloatArray
    depth_km: FloatArray
    strike: FloatArray
    dip: FloatArray
    rake: FloatArray

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, rows: IntArray | BoolArray | slice) -> "Cells":
        ids: TextArray = np.array(self.ids, dtype=object)[rows]
        columns = (self.longitude, self.latitude, self.depth_km, self.strike, self.dip, self.rake)
        return Cells(tuple(ids), *(column[rows] for column in columns))


def read_cells(name_or_path: str | Path, folder: Path = Path()) -> Cells:
    """Reads builtin:tokai-nankai, or a CSV of cell,latitude,longitude,depth_km,strike,dip,rake."""
    from zencho.regions.point_tables import read_cell_columns

    ids, columns = read_cell_columns(locate(name_or_path, folder, "cells"))
    return Cells(ids, *columns)


def rake_against(motion_azimuth: float, strike: FloatArray, dip: FloatArray) -> FloatArray:
    """The rake of slip that, seen on a map, carries the upper plate against the lower's motion.

    Slip at rake λ goes cos λ along the strike and sin λ cos δ across it, so for slip toward
    azimuth α, tan λ = tan(strike − α) / cos δ.
    """
    turn = np.radians(strike - (motion_azimuth + 180))
    rake = np.arctan2(np.sin(turn), np.cos(turn) * np.cos(np.radians(dip)))
    return np.asarray(np.degrees(rake))


def lay_cells(
    surface: Surface,
    spacing_km: float,
    motion_azimuth: float,
    depth_range_km: tuple[float, float],
    box: tuple[float, float, float, float] | None = None,
) -> Cells:
    """Lays cells `spacing_km` apart on the map, wherever the surface lies within the depths.

    The subducting plate moves toward `motion_azimuth`, clockwise from north. `box` is west, east,
    south, north. A cell is named after its position, which the box and the depths do not move.
    """
    longitude, latitude = _rows(surface, spacing_km)
    depth_km = surface.depth_km(longitude, latitude)
    wanted = (depth_km >= depth_range_km[0]) & (depth_km <= depth_range_km[1])
    if box:
        west, east, south, north = box
        wanted &= wrap_longitude(longitude, west) <= (east if east > west else east + 360)
        wanted &= (latitude >= south) & (latitude <= north)
    wanted[wanted] = np.isfinite(surface.dip(longitude[wanted], latitude[wanted]))
    if not wanted.any():
        raise ZenchoError(
            f"no cell lies on the surface between {depth_range_km[0]:g} and {depth_range_km[1]:g} "
            f"km{' in the box' if box else ''}. Widen the limits, or lower the spacing."
        )
    if wanted.sum() > MOST_CELLS:
        raise ZenchoError(f"that makes over {MOST_CELLS:,} cells. Raise the spacing, or add a box.")
    x, y = wrap_longitude(longitude[wanted]), latitude[wanted]
    strike, dip = surface.strike(x, y), surface.dip(x, y)
    digits = 2 if spacing_km >= 2 else 4
    ids = tuple(
        f"{'NS'[north < 0]}{abs(north):.{digits}f}_{'EW'[east < 0]}{abs(east):.{digits}f}"
        for east, north in zip(x.tolist(), y.tolist(), strict=True)
    )
    rake = rake_against(motion_azimuth, strike, dip)
    return Cells(ids, x, y, depth_km[wanted], strike, dip, rake)


def _rows(surface: Surface, spacing_km: float) -> tuple[FloatArray, FloatArray]:
    """Evenly spaced points along evenly spaced parallels, over the bounds of the surface."""
    west, south, east, north = surface.bounds
    step = spacing_km / KM_PER_DEGREE
    if spacing_km < 0.1 or (east - west) * (north - south) > _MOST_TRIED * step**2:
        raise ZenchoError(f"a spacing of {spacing_km:g} km is too fine for this surface. Raise it.")
    across, up = (
        np.arange(-(n := span / 2 // step), n + 1) * step for span in (east - west, north - south)
    )
    x, y = np.meshgrid(across, (south + north) / 2 + up)
    x = (west + east) / 2 + x / np.cos(np.radians(y))
    on_map = (x >= west) & (x <= east)
    return x[on_map], y[on_map]
