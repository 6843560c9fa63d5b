"""Daily positions in the CSV format of the Plate Boundary Observatory, now EarthScope."""

import re
from collections.abc import Iterator
from datetime import UTC
from pathlib import Path

import numpy as np

from zencho.core.hours import DAY_US
from zencho.observations.series.formats import positions
from zencho.observations.series.samples import Samples
from zencho.observations.series.source import SeriesOptions
from zencho.observations.series.units import conversion
from zencho.observations.tables.files import open_table
from zencho.observations.tables.times import TIME_NAMES, TimeReader

_BETWEEN = r'[\s",;|]+'
_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_NAME = re.compile(rf"4-character ID{_BETWEEN}(\w+)", re.IGNORECASE)
_FRAME = re.compile(rf"Reference Frame{_BETWEEN}(\w+)", re.IGNORECASE)
_REFERENCE = re.compile(
    rf"{_NUMBER} North Latitude{_BETWEEN}{_NUMBER} East Longitude{_BETWEEN}{_NUMBER}", re.IGNORECASE
)
_OFFSET = re.compile(
    rf"{_NUMBER} mm North{_BETWEEN}{_NUMBER} mm East{_BETWEEN}{_NUMBER} mm", re.IGNORECASE
)
_NAMES = {**TIME_NAMES, "east": (), "north": (), "up": ("vertical",)}


def matches(head: str) -> bool:
    return "PBO Station Position Time Series" in head and bool(_NAME.search(head))


def read(head: str, path: Path, options: SeriesOptions) -> Iterator[Samples]:
    """Reads the file's displacements by their headings, since north comes before east."""
    name, reference, frame = _NAME.search(head), _REFERENCE.search(head), _FRAME.search(head)
    if not name or not reference:
        raise positions.missing_header("Reference position" if name else "4-character ID", path)
    place = [float(text.replace(",", ".")) for text in reference.groups()]
    table = open_table(path, options.model_copy(update={"timezone": UTC, "units": ()}), _NAMES)
    columns = [table.require(part) for part in ("east", "north", "up")]
    try:
        scales = [conversion(column.unit or "mm", "displacement").scale for column in columns]
    except ValueError as error:
        raise table.error(str(error)) from None
    times, rows = TimeReader(table), table.read()
    day_ends_us = (times.read(rows) // DAY_US + 1) * DAY_US
    moved_mm = np.column_stack([rows.numbers(column) for column in columns]) * scales
    # Each release is shifted to begin at zero, so two that are shifted unlike cannot be joined.
    offset = _OFFSET.search(head)
    shift = f" shifted by {', '.join(offset.groups())} mm" if offset else ""
    zero = f"PBO CSV {frame[1] if frame else ''}{shift}", np.zeros(3), np.eye(3)
    yield positions.displacements(options.station or name[1], place, day_ends_us, moved_mm, zero)
    if table.notes:
        yield Samples.nothing(*table.notes)
