"""From a table to events. Every format ends here, so all meet the same checks."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np

from zencho.core.arrays import FloatArray, IntArray, TextArray
from zencho.core.errors import Place, Problem
from zencho.observations.catalog import NOT_EXISTING, Catalog
from zencho.observations.catalogs.batch import NEVER_UPDATED, Batch, events
from zencho.observations.catalogs.columns import EventColumns, event_columns, scale_of
from zencho.observations.catalogs.event_types import event_type, review_status
from zencho.observations.catalogs.properties import PropertyColumns
from zencho.observations.tables.headings import Column, plain
from zencho.observations.tables.numbers import MEND_OR_DECLARE
from zencho.observations.tables.positions import read_depths_km, read_positions
from zencho.observations.tables.table import Rows, Table
from zencho.observations.tables.times import NO_TIME, TimeReader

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


def read_events(table: Table, zone: tzinfo, format_zone: tzinfo | None = None) -> Batch:
    """Reads a table's events in its order, with no latency. The zones are as for `TimeReader`."""
    if not table.columns:
        note = Problem("the file is empty.", Place(table.path))
        return Batch(table.path, Catalog.empty(), np.empty(0, np.int64), (note,))
    for headings, agency_zone in _AGENCY_ZONES.items():
        if format_zone is None and all(map(table.headed, headings)):
            format_zone = agency_zone
    columns = event_columns(table)
    origins = TimeReader(table, zone, format_zone=format_zone)
    updates = TimeReader(table, zone, columns.updated, format_zone) if columns.updated else None
    parts, updated, unlocated, count = [], [np.empty(0, np.int64)], [], 0
    numeric = (columns.latitude, columns.longitude, columns.depth, columns.magnitude)
    repeating = (columns.magnitude_type, columns.type, columns.place, columns.status, columns.mode)
    for rows in table.pieces(numeric=(*numeric, *columns.other_scales), repeating=repeating):
        if (count := count + len(rows)) > MOST_EVENTS:
            raise table.error(f"the file is over the limit of {MOST_EVENTS:,} events. Split it.")
        part = _events(rows, columns, origins)
        updated_us = _updated_us(rows, updates)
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
    doubts = _header_doubts(columns.properties, lacks_clock=count > 0 and not origins.has_clock)
    notes += map(table.at_header, doubts)
    catalog = Catalog.concat(parts)
    return Batch(table.path, catalog, np.concatenate(updated), (*notes,), origins.used_default_zone)


def _header_doubts(properties: PropertyColumns, *, lacks_clock: bool) -> Iterator[str]:
    if lacks_clock:
        yield (
            "the dates have no time of day, so each event is put at midnight. "
            "If a column has it, name it, as in columns: {time: HEADING}."
        )
    if lacking := properties.lacking_angles:
        yield (
            f"there is no column for the {' or '.join(lacking)}, so no mechanism is read. "
            f"If there is one, name it, as in columns: {{{lacking[0]}: HEADING}}."
        )
    if properties.unread:
        yield (
            f'the column "{properties.unread[0][:60]}" is not read. If it holds coda 1/Q, '
            "head each such column with its station and band, as in coda BFO 2-4."
        )


def _events(rows: Rows, columns: EventColumns, origins: TimeReader) -> Catalog:
    def identifier(text: str) -> str:
        if (text := plain(text)) in _NO_ID or rows.table.notation.is_missing(text):
            return ""
        # A program that held the ids as numbers writes 71046544.0.
        return text[:-2] if re.fullmatch(r"\d+\.0", text) else text

    types = rows.text(columns.type, tidy=event_type)
    if columns.status:
        types[rows.text(columns.status, tidy=event_type) == NOT_EXISTING] = NOT_EXISTING
    origin_us = origins.read(rows, required=False)
    if (untimed := origin_us == NO_TIME).any():
        rows.refuse_missing(untimed & (types != NOT_EXISTING), origins.columns[0])
        origin_us[untimed] = 0
    latitude, longitude = read_positions(rows, columns.latitude, columns.longitude, required=False)
    latitude[untimed] = np.nan
    magnitude, magnitude_type = _magnitudes(rows, columns)
    return Catalog(
        time_us=origin_us,
        origin_us=origin_us,
        latitude=latitude,
        longitude=longitude,
        depth_km=read_depths_km(rows, columns.depth),
        magnitude=magnitude,
        magnitude_type=magnitude_type,
        type=types,
        id=rows.text(columns.id, tidy=identifier),
        place=rows.text(columns.place),
        source=np.zeros(len(rows), np.int64),
        status=_statuses(rows, columns),
        **columns.properties.read(rows),
    )


def _statuses(rows: Rows, columns: EventColumns) -> TextArray:
    """Merges QuakeML's status and mode. A preliminary solution in automatic mode is automatic."""
    status = rows.text(columns.status, tidy=review_status)
    if not columns.mode:
        return status
    mode = rows.text(columns.mode, tidy=review_status)
    return np.where((status == "") | ((status == "quick") & (mode == "automatic")), mode, status)


def _magnitudes(rows: Rows, columns: EventColumns) -> tuple[FloatArray, TextArray]:
    """Returns the magnitudes and their types, filling gaps from columns on other scales."""
    notation, scale = rows.table.notation, scale_of(columns.magnitude)
    magnitudes = _sizes(rows, columns.magnitude)
    types = rows.text(
        columns.magnitude_type,
        tidy=lambda text: scale if notation.is_missing(text) else plain(text),
    )
    for column in columns.other_scales:
        lacking = np.isnan(magnitudes)
        magnitudes[lacking] = _sizes(rows[lacking], column)
        types[lacking & ~np.isnan(magnitudes)] = scale_of(column)
    return magnitudes, types


def _sizes(rows: Rows, column: Column | None) -> FloatArray:
    def lettered(text: str) -> float:
        """Reads a magnitude such as M5.3, or 5.3V, where JMA's letter gives the method."""
        match = re.fullmatch(r"(?:M[A-Za-z]{0,3} ?)?(.*\d)[A-Za-z]?", plain(text))
        return rows.table.notation.number(match[1] if match else text)

    sizes = rows.numbers(column, parse=lettered)
    if column:
        complaint = f"cannot be a magnitude. {MEND_OR_DECLARE}"
        rows.refuse((sizes < MAGNITUDES[0]) | (sizes > MAGNITUDES[1]), column, complaint)
    return sizes


def _updated_us(rows: Rows, updates: TimeReader | None) -> IntArray:
    if updates is None:
        return np.full(len(rows), NEVER_UPDATED)
    times = updates.read(rows, required=False)
    return np.where(times == NO_TIME, NEVER_UPDATED, times)


def with_notes(batch: Batch, *notes: Problem) -> Batch:
    return replace(batch, notes=(*batch.notes, *notes))
