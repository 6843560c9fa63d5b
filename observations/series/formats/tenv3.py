"""The Nevada Geodetic Laboratory's daily positions, in the layouts of 20 and of 23 columns."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.series.formats import positions
from zencho.observations.series.geodesy import from_arcs
from zencho.observations.series.samples import Samples
from zencho.observations.series.source import SeriesOptions

_ROW_CONTENTS = "a tenv3 row of 20 or 23 columns"
_MJD_ZERO = date(1858, 11, 17)
_OPENING = re.compile(
    r"^[ \t]*(site\s+YYMMMDD\s.*reflon|\w+\s+\d\d[A-Z]{3}\d\d\s+\d{4}\.\d+(\s+\S+){17})",
    re.MULTILINE,
)


def matches(head: str) -> bool:
    return bool(_OPENING.search(head))


def read(text: str, path: Path, options: SeriesOptions) -> Iterator[Samples]:
    """Reads displacements from each site's first row. A component is metres plus a fraction."""
    by_site: dict[str, list[tuple[int, str]]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split(maxsplit=1)
        if words and words[0] != "site" and not words[0].startswith("#"):
            by_site.setdefault(words[0], []).append((number, line))
    for name, lines in by_site.items():
        time_us, rows = positions.daily_rows(lines, 20, _row, path, _ROW_CONTENTS)
        if options.station and len(by_site) > 1:
            message = f"it holds {', '.join(by_site)}, so station: cannot name it. Remove that key."
            raise ZenchoError(Problem(message, Place(path)))
        meridian, whole, fraction = rows[:, 0], rows[:, 1::2], rows[:, 2::2]
        if len(moved := np.flatnonzero(meridian != meridian[0])):
            message = "the reference meridian changes, and east would jump. Split the file here."
            raise ZenchoError(Problem(message, Place(path, lines[moved[0]][0])))
        first = whole[0] + fraction[0]
        place = *from_arcs(meridian[0], first[0], first[1]), float(first[2])
        moved_mm = 1000 * ((whole - whole[0]) + (fraction - fraction[0]))
        zero = f"tenv3 from meridian {meridian[0]:g}", first, np.eye(3)
        yield positions.displacements(options.station or name, place, time_us, moved_mm, zero)


def _row(words: list[str]) -> positions.Row:
    return _MJD_ZERO + timedelta(days=int(words[3])), words[6:13]
