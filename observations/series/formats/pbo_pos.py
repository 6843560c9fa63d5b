"""Daily positions in the `.pos` format of the Plate Boundary Observatory, now EarthScope."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from zencho.observations.series.formats import positions
from zencho.observations.series.geodesy import earth_centred, local_axes
from zencho.observations.series.samples import Samples
from zencho.observations.series.source import SeriesOptions

_NAME = re.compile(r"4-character ID\s*:\s*(\S+)")
_FRAME = re.compile(r"Reference Frame\s*:[ \t]*(\S*)")
_REFERENCE = re.compile(r"NEU Reference position\s*:" + r"\s+(-?\d+\.?\d*)" * 3)


def matches(head: str) -> bool:
    return "PBO Station Position Time Series" in head and bool(_NAME.search(head))


def read(text: str, path: Path, options: SeriesOptions) -> Iterator[Samples]:
    """Reads the displacements that the file gives from its reference position."""
    name, reference, frame = _NAME.search(text), _REFERENCE.search(text), _FRAME.search(text)
    if not name or not reference:
        raise positions.missing_header("NEU Reference position" if name else "4-character ID", path)
    above = max(reference.end(), text.find("End Field Description"))
    lines = list(enumerate(text.split("\n"), 1))[text.count("\n", 0, above) + 1 :]
    data = (line for line in lines if not line[1].lstrip().startswith("*"))
    time_us, rows = positions.daily_rows(data, 24, _row, path, "a PBO row of 24 columns or more")
    if len(rows):
        place = [*map(float, reference.groups())]
        solution = f"PBO .pos {frame[1] if frame else ''}".strip()
        zero = solution, earth_centred(*place), local_axes(*place[:2])
        yield positions.displacements(options.station or name[1], place, time_us, 1000 * rows, zero)


def _row(words: list[str]) -> positions.Row:
    north, east, up = words[15:18]
    return date.fromisoformat(words[0]), [east, north, up]
