"""From a table to events. Every format ends here, so all meet the same checks."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray, TextArray
from zencho.core.errors import Place, Problem
from zencho.observations.catalog import NOT_EXISTING, Catalog
from zencho.observations.catalogs.batch import EventBatch, events
from zencho.observations.catalogs.event_types import are_magnitude_types, event_type, review_status
from zencho.observations.catalogs.properties import PROPERTY_NAMES, PropertyColumns
from zencho.observations.sources import TableOptions
from zencho.observations.tables.arrow import Cells
from zencho.observations.tables.files import table_of
from zencho.observations.tables.headings import Aliases, Column, key, plain
from zencho.observations.tables.numbers import MEND_OR_DECLARE
from zencho.observations.tables.positions import (
    DEPTH_NAMES,
    POSITION_NAMES,
    read_depths_km,
    read_positions,
)
from zencho.observations.tables.table import ABSENT, Table, TableRows
from zencho.observations.tables.times import NO_TIME, TIME_NAMES, TimeReader, time_columns

SCALES = ("Mj", "Mjma", "Mw", "ML", "MLv", "Md", "mb", "Ms")
"""Headings that name the magnitude's scale too, in the order in which one is preferred."""

CATALOG_NAMES: Aliases = {
    **TIME_NAMES,
    **POSITION_NAMES,
    "depth": (*DEPTH_NAMES["depth"], "cd", "z"),
    "magnitude": ("mag", "m", "magn", "mag1", "マグニチュード", "規模", "地震の規模", *SCALES),
    "magnitude_type": ("mag_type", "mtype", "magnitude_scale", "マグニチュード種別"),
    "type": ("event_type", "etype", "evtype", "種別", "地震種別"),
    "id": ("event_id", "public_id", "evid", "unid", "cuspid", "cid", "地震id"),
    "place": (
        *("event_location_name", "region", "region_name", "flynn_region", "locality", "location"),
        *("震央地名", "震源地", "地域名", "地名"),
    ),
    "updated": ("modification_time", "last_update", "updated_at", "modified", "更新日時"),
    "status": ("evaluation_status",),
    "mode": ("evaluation_mode",),
    **PROPERTY_NAMES,
}
_REPEATING = ("magnitude_type", "type", "place", "status", "mode")
_OPTIONAL = ("depth", "magnitude", "id", "updated", *_REPEATING)
JST = timezone(timedelta(hours=9))
MOST_EVENTS = 20_000_000
MAGNITUDES = (-6.0, 9.8)
"""Beyond these lie the usual marks for no magnitude: −9, 9.9, 99."""

_AGENCY_ZONES = {
    ("EventID", "Contributor", "MagAuthor"): UTC,  # FDSN text
    ("time", "magType", "magSource"): UTC,  # ComCat
    ("time_string", "catalog_id"): UTC,  # CSEP
    ("publicid", "origintime"): UTC,  # GeoNet
    ("PublicID", "Date", "CD"): UTC,  # GeoNet's moment tensors
    ("地震の発生日", "地震の発生時刻", "最大震度"): JST,  # JMA's felt events
}
_NO_ID = ("9999999", "-1")


def _scale_of(column: Column | None) -> str:
    """Returns the magnitude type in a heading such as `Mw` or `Magnitude (ML)`, or ""."""
    keys = {key(column.heading), key(column.unit)} if column else set()
    return next((scale for scale in SCALES if key(scale) in keys), "")


def _event_columns(table: Table, properties: PropertyColumns) -> dict[str, Column]:
    columns = {name: table.require(name) for name in POSITION_NAMES} | table.find_all(_OPTIONAL)
    used = [*columns.values(), *time_columns(table).values()]
    used += [*properties.named.values(), *properties.coda]
    spare = len(table.columns) > len({column.index for column in used})
    for name in ("magnitude", "depth"):
        # Under a heading that we do not know, either would silently empty every region.
        if name not in columns and spare and not table.declares(name):
            raise table.lacks(name, f"If there is none, give columns: {{{name}: {ABSENT}}}.")
    if "type" in columns and "magnitude_type" not in columns and not table.declares("type"):
        rows = next(table.pieces(), None)
        if rows and are_magnitude_types(rows.distinct(columns["type"])[1]):
            columns["magnitude_type"] = columns.pop("type")
    return columns


def _other_scales(table: Table, magnitude: Column | None) -> list[Column]:
    """Finds magnitudes on other scales, best first, for events that `magnitude` leaves empty."""
    if table.declares("magnitude") or not _scale_of(magnitude):
        return []
    return [replace(c, name="magnitude") for scale in SCALES for c, _ in table.headed(scale)][1:]


def holds_events(table: Table) -> bool:
    """Whether the header has a position, and a magnitude or else a depth and a time."""

    def has(name: str) -> bool:
        return any(table.headed(alias) for alias in (name, *CATALOG_NAMES[name]))

    is_series = any(map(table.headed, ("channel", "station", "value")))
    timed = has("time") or has("date") or has("year")
    sized = has("magnitude") or (has("depth") and timed and not is_series)
    return has("latitude") and has("longitude") and sized


def read_events(table: Table, zone: tzinfo, format_zone: tzinfo | None = None) -> EventBatch:
    """Reads a table's events in its order, with no latency. The zones are as for `TimeReader`."""
    if not table.columns:
        note = Problem("the file is empty.", Place(table.path))
        return EventBatch(table.path, Catalog.empty(), np.empty(0, np.int64), (note,))
    for headings, agency_zone in _AGENCY_ZONES.items():
        if format_zone is None and all(map(table.headed, headings)):
            format_zone = agency_zone
    properties = PropertyColumns(table)
    columns = _event_columns(table, properties)
    scales = _other_scales(table, columns.get("magnitude"))
    origins = TimeReader(table, zone, format_zone=format_zone)
    updates = "updated" in columns and TimeReader(table, zone, columns["updated"], format_zone)
    parts, updated, unlocated, count = [], [np.empty(0, np.int64)], [], 0
    numeric = map(columns.get, ("latitude", "longitude", "depth", "magnitude"))
    for rows in table.pieces(numeric=(*numeric, *scales), repeating=map(columns.get, _REPEATING)):
        if (count := count + len(rows)) > MOST_EVENTS:
            raise table.error(f"the file is over the limit of {MOST_EVENTS:,} events. Split it.")
        part = replace(_events(rows, columns, scales, origins), **properties.read(rows))
        updated_us = updates.read(rows, required=False) if updates else np.full(len(rows), NO_TIME)
        lost = np.isnan(part.latitude + part.longitude)
        if lost.any():
            lost &= part.type != NOT_EXISTING
            unlocated += rows.lines[lost].tolist()
            part, updated_us = part[~lost], updated_us[~lost]
        parts.append(part)
        updated.append(updated_us)
    notes = table.notes
    if unlocated:
        message = f"{events(len(unlocated), 'has', 'have')} no position, and cannot be counted."
        notes.append(Problem(message, Place(table.path, unlocated[0])))
    doubts = _header_doubts(properties, lacks_clock=count > 0 and not origins.has_clock)
    notes += map(table.at_header, doubts)
    catalog = Catalog.concat(parts)
    return EventBatch(
        table.path, catalog, np.concatenate(updated), (*notes,), origins.used_default_zone
    )


def events_of(
    path: Path, options: TableOptions, cells: dict[str, Cells], lines: list[int], zone: tzinfo = UTC
) -> EventBatch:
    """Reads the events that another format's reader found, from columns by heading."""
    return read_events(table_of(path, options, CATALOG_NAMES, cells, lines), zone, zone)


def _header_doubts(properties: PropertyColumns, *, lacks_clock: bool) -> Iterator[str]:
    if lacks_clock:
        yield (
            "the dates have no time of day, so each event is put at midnight. "
            "If a column has it, name it, as in columns: {time: HEADING}."
        )
    if len(lacking := properties.lacking_angles) in (1, 2):
        yield (
            f"there is no column for the {' or '.join(lacking)}, so no mechanism is read. "
            f"If there is one, name it, as in columns: {{{lacking[0]}: HEADING}}."
        )
    if properties.unread:
        yield (
            f'the column "{properties.unread[0][:60]}" is not read. If it holds coda 1/Q, '
            "head each such column with its station and band, as in coda BFO 2-4."
        )


def _events(
    rows: TableRows, columns: dict[str, Column], scales: list[Column], origins: TimeReader
) -> Catalog:
    def identifier(text: str) -> str:
        if (text := plain(text)) in _NO_ID or rows.table.notation.is_missing(text):
            return ""
        # A program that held the ids as numbers writes 71046544.0.
        return text[:-2] if re.fullmatch(r"\d+\.0", text) else text

    types = rows.text(columns.get("type"), tidy=event_type)
    if "status" in columns:
        types[rows.text(columns["status"], tidy=event_type) == NOT_EXISTING] = NOT_EXISTING
    origin_us = origins.read(rows, required=False)
    if (untimed := origin_us == NO_TIME).any():
        rows.refuse_missing(untimed & (types != NOT_EXISTING), origins.columns[0])
        origin_us[untimed] = 0
    position = columns["latitude"], columns["longitude"]
    latitude, longitude = read_positions(rows, *position, required=False)
    latitude[untimed] = np.nan
    magnitude, magnitude_type = _magnitudes(rows, columns, scales)
    return Catalog(
        time_us=origin_us,
        origin_us=origin_us,
        latitude=latitude,
        longitude=longitude,
        depth_km=read_depths_km(rows, columns.get("depth")),
        magnitude=magnitude,
        magnitude_type=magnitude_type,
        type=types,
        id=rows.text(columns.get("id"), tidy=identifier),
        place=rows.text(columns.get("place")),
        source=np.zeros(len(rows), np.int64),
        status=_statuses(rows, columns),
    )


def _statuses(rows: TableRows, columns: dict[str, Column]) -> TextArray:
    """Merges QuakeML's status and mode. A preliminary solution in automatic mode is automatic."""
    status = rows.text(columns.get("status"), tidy=review_status)
    if "mode" not in columns:
        return status
    mode = rows.text(columns["mode"], tidy=review_status)
    return np.where((status == "") | ((status == "quick") & (mode == "automatic")), mode, status)


def _magnitudes(
    rows: TableRows, columns: dict[str, Column], scales: list[Column]
) -> tuple[FloatArray, TextArray]:
    """Returns the magnitudes and their types, filling gaps from columns on other scales."""
    notation, scale = rows.table.notation, _scale_of(columns.get("magnitude"))
    magnitudes = _sizes(rows, columns.get("magnitude"))
    types = rows.text(
        columns.get("magnitude_type"),
        tidy=lambda text: scale if notation.is_missing(text) else plain(text),
    )
    for column in scales:
        lacking = np.isnan(magnitudes)
        magnitudes[lacking] = _sizes(rows[lacking], column)
        types[lacking & ~np.isnan(magnitudes)] = _scale_of(column)
    return magnitudes, types


def _sizes(rows: TableRows, column: Column | None) -> FloatArray:
    def lettered(text: str) -> float:
        """Reads a magnitude such as M5.3, or 5.3V, where JMA's letter gives the method."""
        match = re.fullmatch(r"(?:M[A-Za-z]{0,3} ?)?(.*\d)[A-Za-z]?", plain(text))
        return rows.table.notation.number(match[1] if match else text)

    sizes = rows.numbers(column, parse=lettered)
    outside = (sizes < MAGNITUDES[0]) | (sizes > MAGNITUDES[1])
    rows.refuse(outside, column, f"cannot be a magnitude. {MEND_OR_DECLARE}")
    return sizes


def with_notes(batch: EventBatch, *notes: Problem) -> EventBatch:
    return replace(batch, notes=(*batch.notes, *notes))
