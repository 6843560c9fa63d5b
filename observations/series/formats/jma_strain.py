"""The table of hourly volume strain in JMA's Seismological Bulletin. Its times are JST."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import HOUR_US, to_us
from zencho.core.options import parse_zone
from zencho.observations.series.flags import Flag
from zencho.observations.series.samples import Description, Samples
from zencho.observations.series.source import SeriesOptions

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MONTH = re.compile(rf"(\d{{4}})\s+({'|'.join(_MONTHS)})[A-Z]*\.?", re.IGNORECASE)
_UNIT = re.compile(r"UNIT:\s*(\S+)")
_STATIONS = re.compile(r"DATE\s+HOUR\s*\|(.*)")
_ROW = re.compile(r"(\d\d?)\s+(\d\d?)\s*\|(.*)")
_CELL = re.compile(r"\s*([-+]?\d*\.\d+)(?:\s*\*\s*([A-Z]+))?")
_FLAGS = {"": 0, "LOSS": int(Flag.FILL), "I": int(Flag.DOUBTFUL)}
"""The table does not explain I, which seems to be "interpolated". Any other mark is unusable."""


def matches(head: str) -> bool:
    return any(_STATIONS.match(line.strip()) for line in head.split("\n"))


def read(text: str, path: Path, options: SeriesOptions) -> Iterator[Samples]:
    """Yields a batch for each block of stations, dated by the year and month in its heading."""
    zone = options.timezone or parse_zone("JST")
    month: tuple[int, int] | None = None
    unit: str | None = None
    channels: list[Description] = []
    rows: list[tuple[int, list[tuple[float, int]]]] = []
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.strip()
        if match := _ROW.fullmatch(line):
            try:
                if not month or not channels:
                    raise ValueError("no heading above it gives the month and the stations")
                midnight = datetime(*month, int(match[1]), tzinfo=zone)
                if int(match[2]) > 24:
                    raise ValueError("there is no such hour")
                cells = _cells(match[3], len(channels))
            except ValueError as error:
                message = f"this row cannot be read: {error}. Mend or delete it."
                raise ZenchoError(Problem(message, Place(path, number, text=whole))) from None
            rows.append((to_us(midnight) + int(match[2]) * HOUR_US, cells))
        elif match := _STATIONS.fullmatch(line):
            if rows:
                yield _block(channels, rows)
            channels = [Description(name, name, "volume_strain", unit) for name in match[1].split()]
            rows = []
        elif match := _MONTH.fullmatch(line):
            month = int(match[1]), _MONTHS.index(match[2].upper()) + 1
        elif match := _UNIT.search(line):
            unit = match[1]
        elif channels and re.match(r"\d|[^|]+\|", line):
            message = "this row does not open with a day, an hour and a bar. Mend or delete it."
            raise ZenchoError(Problem(message, Place(path, number, text=whole)))
    if channels:
        yield _block(channels, rows)


def _block(channels: list[Description], rows: list[tuple[int, list[tuple[float, int]]]]) -> Samples:
    values, flags = np.reshape([cells for _, cells in rows], (len(rows), len(channels), 2)).T
    return Samples.from_columns(channels, np.array([t for t, _ in rows], np.int64), values, flags)


def _cells(text: str, count: int) -> list[tuple[float, int]]:
    """Returns the value and the flag of each station."""
    cells = _CELL.findall(text)
    if len(cells) != count or _CELL.sub("", text).strip():
        raise ValueError(f"it must have a number for each of the {count} stations")
    return [
        (np.nan if mark == "LOSS" else float(number), _FLAGS.get(mark, int(Flag.MAINTENANCE)))
        for number, mark in cells
    ]
