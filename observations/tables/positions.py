"""Latitudes, longitudes, depths and angles from a table, with the usual mix-ups caught."""

import re

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.observations.double_couple import ANGLE_LIMITS
from zencho.observations.tables.headings import Aliases, Column, plain, possible_keys
from zencho.observations.tables.numbers import MEND_OR_DECLARE
from zencho.observations.tables.table import TableRows

POSITION_NAMES: Aliases = {
    "latitude": ("lat", "lat_n", "latitude_n", "evla", "緯度", "北緯", "震央緯度", "震源緯度"),
    "longitude": (
        *("lon", "long", "lng", "lon_e", "longitude_e", "evlo"),
        *("経度", "東経", "震央経度", "震源経度"),
    ),
}
DEPTH_NAMES: Aliases = {
    "depth": (
        *("dep", "depth_km", "focal_depth", "hypocentral_depth", "centroid_depth", "evdp"),
        *("深さ", "震源の深さ", "震源深さ", "深度"),
    )
}
DEEPEST_KM = 800
HIGHEST_KM = 10

_PER_KM = {"km": 1.0, "kilometres": 1.0, "kilometers": 1.0, "m": 1e3, "metres": 1e3, "meters": 1e3}
_PART = r"(\d+(?:[.,]\d*)?)"
_ANGLE = re.compile(
    rf"([-+NSEW]|北緯|南緯|東経|西経)? ?{_PART}(?: ?[°º˚度: ] ?"
    rf"(?:{_PART}(?: ?[′'’分: ] ?(?:{_PART} ?(?:′′|''|[\"”秒])?)?)?)?)? ?([NSEW])?"
)
_SIDES = {"N": "北緯", "S": "南緯", "E": "東経", "W": "西経"}


def read_positions(
    rows: TableRows, latitude: Column, longitude: Column, *, required: bool = True
) -> tuple[FloatArray, FloatArray]:
    """Reads degrees north, and degrees east from −180 to 180. A cell may be like 38°06.2′N."""
    north = _degrees(rows, latitude, "NS", required)
    east = _degrees(rows, longitude, "EW", required)
    beyond = np.abs(north) > 90
    if beyond.any() and not (np.abs(east) > 90).any() and not (np.abs(north) > 360).any():
        swap = f"{{{latitude.name}: {longitude.index + 1}, {longitude.name}: {latitude.index + 1}}}"
        complaint = f"is beyond 90°. If latitude and longitude are swapped, give columns: {swap}."
        rows.refuse(beyond, latitude, complaint)
    rows.refuse(beyond, latitude, f"is beyond 90°. {MEND_OR_DECLARE}")
    rows.refuse(np.abs(east) > 360, longitude, f"is beyond 360°. {MEND_OR_DECLARE}")
    around = np.abs(east) > 180
    east[around] = np.round(east[around] - np.copysign(360, east[around]), 10)
    return north, east


def read_depths_km(rows: TableRows, column: Column | None, *, required: bool = False) -> FloatArray:
    """Reads km below sea level. The column's unit is km or m, or -km or -m if down is negative."""
    if column is None:
        return rows.numbers(None)
    unit = column.unit.lower() or "km"
    if (per_km := _PER_KM.get(unit.removeprefix("-"))) is None:
        raise rows.table.error(
            f'"{column.unit}" is not a unit of depth. Give km or m, as in '
            f"units: {{{column.name}: km}}."
        )

    def with_unit(text: str) -> float:
        if plain(text) == "ごく浅い":  # "Very shallow", which JMA lists as 0 km.
            return 0.0
        if match := re.fullmatch(r"(.*\d) ?(k?m)", plain(text).lower()):
            return rows.table.notation.number(match[1]) * per_km / _PER_KM[match[2]]
        return rows.table.notation.number(text)

    depths = rows.numbers(column, required=required, parse=with_unit) / per_km
    if unit.startswith("-"):
        depths = 0.0 - depths
    gap = "If it marks a gap, list it in missing:."
    metres = f"If depths are in metres, give units: {{{column.name}: m}}. " if per_km == 1 else ""
    rows.refuse(depths > DEEPEST_KM, column, f"is deeper than {DEEPEST_KM} km. {metres}{gap}")
    upward = f"If down is negative here, give units: {{{column.name}: -{unit.removeprefix('-')}}}."
    complaint = f"is over {HIGHEST_KM} km up in the air. {upward} {gap}"
    rows.refuse(depths < -HIGHEST_KM, column, complaint)
    return depths


def read_angles(rows: TableRows, complaint: str, *, required: bool = True) -> FloatArray:
    """Reads strike, dip and rake, as three rows. `complaint` may name {low} and {high}."""
    angles = []
    for name, (low, high) in ANGLE_LIMITS.items():
        column = rows.table.require(name)
        angles.append(degrees := rows.numbers(column, required=required))
        outside = (degrees < low) | (degrees > high)
        rows.refuse(outside, column, complaint.format(low=low, high=high))
    return np.array(angles)


def _degrees(rows: TableRows, column: Column, sides: str, required: bool) -> FloatArray:
    negative = ("-", sides[1], _SIDES[sides[1]])
    allowed = (*negative, "+", sides[0], _SIDES[sides[0]])
    # Under "Longitude (°W)", a bare number counts westward.
    usual = -1 if re.fullmatch(rf"(°|DEG\w*)?[ _]?{sides[1]}", column.unit.upper()) else 1

    def angle(text: str) -> float:
        text = plain(text.replace("º", "°").replace("˚", "°")).upper().replace("−", "-")
        if not (match := _ANGLE.fullmatch(text)):
            return rows.table.notation.number(text)
        degrees, minutes, seconds = (float(n.replace(",", ".")) for n in match.groups("0")[1:4])
        marks = [mark for mark in match.group(1, 5) if mark]
        if any(mark not in allowed for mark in marks):
            raise ValueError("points the wrong way. If two columns are swapped, give columns:.")
        if minutes > 60 or seconds > 60 or len(marks) > 1:
            raise ValueError("is not an angle such as 38.103 or 38°06.2′N.")
        sign = -1 if marks and marks[0] in negative else 1
        lettered = bool(marks) and marks[0] not in "+-"
        return sign * (usual if lettered else 1) * (degrees + minutes / 60 + seconds / 3600)

    degrees = usual * rows.numbers(column, required=required, parse=angle)
    degrees = _with_minutes(rows, column, degrees)
    for side, _ in rows.table.headed(sides):  # The letter may have a column of its own: N/S.
        beyond = rows.text(side, tidy=lambda text: plain(text).upper()) == sides[1]
        degrees = np.where(beyond, -np.abs(degrees), degrees)
    return degrees


def _with_minutes(rows: TableRows, column: Column, degrees: FloatArray) -> FloatArray:
    """Adds minutes and seconds from columns such as `lat_min` and `lat_sec` to whole degrees."""
    parts = [
        (part, share)
        for words, share in ((("min", "minutes", "分"), 60), (("sec", "seconds", "秒"), 3600))
        for stem in possible_keys(column.heading)
        for word in words
        for part, _ in rows.table.headed(stem + word)
    ]
    if not parts or np.any(degrees % 1 > 0):
        return degrees
    fraction = sum(np.abs(np.nan_to_num(rows.numbers(part))) / share for part, share in parts)
    return np.copysign(np.abs(degrees) + fraction, degrees)
