"""GSI's daily GEONET positions (F3, F5, R5): one `.pos` file a station and year."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from zencho.observations.series.formats import positions
from zencho.observations.series.geodesy import local_axes
from zencho.observations.series.samples import Samples
from zencho.observations.series.source import SeriesOptions

ROW_CONTENTS = "a date, a time, X, Y, Z, latitude, longitude and height"


def matches(head: str) -> bool:
    return "+SITE/INF" in map(str.strip, head.split("\n"))


def read(text: str, path: Path, options: SeriesOptions) -> Iterator[Samples]:
    """Reads displacements from the file's first position, along east, north and up there."""
    header, opened, _ = text.partition("+DATA")
    station, frame = read_header(header)
    if not station or not opened:
        raise positions.missing_header("ID" if opened else "+DATA", path)
    lines = list(enumerate(text.split("\n"), 1))[header.count("\n") + 1 :]
    data = (line for line in lines if not line[1].lstrip().startswith(("*", "-DATA")))
    time_us, rows = positions.daily_rows(data, 10, _row, path, ROW_CONTENTS)
    if len(rows):
        start, place = rows[0, :3], rows[0, 3:].tolist()
        axes = local_axes(*place[:2])
        moved_mm = 1000 * (rows[:, :3] - start) @ axes.T
        name = options.station or station
        yield positions.displacements(name, place, time_us, moved_mm, (frame, start, axes))


def read_header(header: str) -> tuple[str | None, str]:
    """Returns the station's id, and a name for the solution and its reference frame."""
    fields = dict(re.findall(r"^[ \t]*(\w+)[ \t]+(\S+)", header, re.MULTILINE))
    frame = filter(None, ["GEONET", fields.get("SOLUTION_ID"), fields.get("COORDINATE")])
    return fields.get("ID"), " ".join(frame)


def _row(words: list[str]) -> positions.Row:
    return date(*map(int, words[:3])), words[4:10]
