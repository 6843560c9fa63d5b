"""Regular boxes for any place on Earth, and a grid that fits a catalogue."""

import math
from itertools import pairwise
from typing import TypedDict

import numpy as np
import shapely
from numpy.typing import ArrayLike

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.errors import ZenchoError
from zencho.regions.coordinates import western_end, wrap_longitude
from zencho.regions.entries import GridEntry
from zencho.regions.region import Region
from zencho.regions.shapes.lattice import DEGREE, TURN, ShapeError
from zencho.regions.shapes.layer import Layer

MOST_BOXES = 10_000
_ROUND_STEPS = (0.1, 0.2, 0.25, 0.5, 1, 2, 3, 5, 10, 15, 30, 45, 90)
_ROUND_DEPTHS_KM = (20, 30, 50, 100, 200, 300, 500, 700, 1000)
_MOST_FITTED_BOXES = 80
_EVENTS_PER_BOX = 25


class GridData(TypedDict):
    box: list[float]
    step: float
    depth: list[float]


def grid_regions(entry: GridEntry) -> list[Region]:
    """Makes the boxes, row by row from the south-west. The last ones end at the grid's edge."""
    grid = entry.grid
    west, east, south, north = grid.box
    across, up = grid.step if isinstance(grid.step, tuple) else (grid.step, grid.step)
    meridians, parallels = _lines(west, east, across), _lines(south, north, up)
    if (count := (len(meridians) - 1) * (len(parallels) - 1)) > MOST_BOXES:
        raise ShapeError(f"{count:,} boxes are over the limit of {MOST_BOXES:,}. Raise the step.")
    top, bottom = grid.depth
    prefix = f"{grid.prefix}_" if grid.prefix else ""
    regions = []
    for low, high in pairwise(parallels):
        for left, right in pairwise(meridians):
            start = (left + TURN // 2) % TURN - TURN // 2
            x0, y0, x1, y1 = (v / DEGREE for v in (start, low, start + right - left, high))
            corner = f"{'NS'[y0 < 0]}{abs(y0):.9g}_{'EW'[x0 < 0]}{abs(x0):.9g}"
            spans = f"{_span(y0, y1, 'NS')}, {_span(x0, x1 - 360 * (x1 > 180), 'EW')}"
            region_id = f"{prefix}{corner}_{top:g}-{bottom:g}km"
            name = f"{spans}, {top:g}–{bottom:g} km"
            box = Layer(shapely.box(x0, y0, x1, y1), top, bottom)
            regions.append(Region(region_id, box, name, entry.tags, entry.stations, entry.reach_km))
    return regions


def fitting_grid(
    longitude: ArrayLike, latitude: ArrayLike, depth_km: ArrayLike
) -> dict[str, GridData]:
    """Makes an entry for `regions:`, in round numbers, that holds all but stray events."""
    x, y, z = (np.asarray(values, dtype=float) for values in (longitude, latitude, depth_km))
    located = np.isfinite(x) & np.isfinite(y)
    if not located.any():
        raise ZenchoError("no event has a position, so no grid can be fitted. Write the regions.")
    x, y, z = wrap_longitude(x[located], western_end(x[located])), y[located], z[located]
    usual = _usual(x, 1.0) & _usual(y, 1.0)
    x, y, z = x[usual], y[usual], np.nan_to_num(z[usual])
    most = np.clip(len(x) // _EVENTS_PER_BOX, 6, _MOST_FITTED_BOXES)
    for step in _ROUND_STEPS:
        (west, east), (south, north) = _covering(x, step), _covering(y, step)
        east, south, north = min(east, west + 360), min(max(south, -90), 90 - step), min(north, 90)
        if round((east - west) / step) * round((north - south) / step) <= most:
            break
    turns = 360 * (west >= 180)
    if east - west == 360:
        west, east, turns = -180, 180, 0
    deepest = _extremes(z[_usual(z, 30.0)], 0.001)[1]
    bottom = next((km for km in _ROUND_DEPTHS_KM if km > deepest), _ROUND_DEPTHS_KM[-1])
    if east - turns > 360:
        turns += 360
    box = [round(edge, 2) for edge in (west - turns, east - turns, south, north)]
    return {"grid": {"box": box, "step": step, "depth": [0, bottom]}}


def _lines(low: float, high: float, step: float) -> list[int]:
    # A step of 0.3333 leaves no sliver at the far edge.
    count = max(1, math.ceil((high - low) / step - 0.01))
    return [*(round((low + i * step) * DEGREE) for i in range(count)), round(high * DEGREE)]


def _span(low: float, high: float, sides: str) -> str:
    first_side = "" if (low < 0) == (high < 0) else f"°{sides[low < 0]}"
    return f"{abs(low):.9g}{first_side}–{abs(high):.9g}°{sides[high < 0]}"


def _extremes(values: FloatArray, share: float) -> tuple[float, float]:
    """The least and the greatest once that share is set aside at each end."""
    ordered, aside = np.sort(values), int(share * len(values))
    return float(ordered[aside]), float(ordered[-1 - aside])


def _usual(values: FloatArray, least_margin: float) -> BoolArray:
    """Marks all values but those further from the bulk of them than the bulk is wide."""
    low, high = _extremes(values, max(0.02, 1.5 / len(values)) if len(values) >= 10 else 0)
    margin = max(high - low, least_margin)
    return (values >= low - margin) & (values <= high + margin)


def _covering(values: FloatArray, step: float) -> tuple[float, float]:
    low, high = (math.floor(round(end / step, 6)) for end in _extremes(values, 0.001))
    return round(low * step, 2), round((high + 1) * step, 2)
