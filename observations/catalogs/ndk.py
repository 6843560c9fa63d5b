"""Global CMT's NDK, five lines an event: the centroid, its Mw and its first nodal plane."""

import math
import re
from datetime import datetime, timedelta
from pathlib import Path

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.catalogs.batch import EventBatch
from zencho.observations.catalogs.tabular import events_of
from zencho.observations.sources import TableOptions
from zencho.observations.tables.files import text_columns

_LINES = 5
_HEADINGS = (
    *("time", "latitude", "longitude", "depth", "magnitude", "magnitude_type", "id", "place"),
    *("strike", "dip", "rake"),
)


def is_ndk(head: str) -> bool:
    return bool(re.search(r"^CENTROID: ", head, re.MULTILINE))


def read_ndk(text: str, path: Path, options: TableOptions) -> EventBatch:
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.startswith("#")
    ]
    records = {}
    for start in range(0, len(lines), _LINES):
        numbers, texts = zip(*lines[start : start + _LINES], strict=True)
        try:
            records[numbers[0]] = _record(*texts)
        except (ValueError, TypeError, OverflowError):
            message = "the five lines from here are not an NDK event. Mend or remove them."
            place = Place(path, numbers[0], text=texts[0][:200])
            raise ZenchoError(Problem(message, place)) from None
    return events_of(path, options, text_columns(_HEADINGS, [*records.values()]), list(records))


def _record(hypocentre: str, name: str, centroid: str, tensor: str, axes: str) -> tuple[str, ...]:
    if not is_ndk(centroid) or len(axes) < 56:
        raise ValueError
    year, month, day = map(int, hypocentre[5:15].split("/"))
    hour, minute, second = map(float, hypocentre[16:26].split(":"))
    after_midnight = timedelta(hours=hour, minutes=minute, seconds=second + float(centroid[9:18]))
    moment_newton_m = float(axes[49:56]) * 10.0 ** (int(tensor[:2]) - 7)
    strike, dip, rake, *_ = axes[56:].split()
    time = (datetime(year, month, day) + after_midnight).isoformat()
    position = centroid[22:29], centroid[34:42], centroid[47:53]
    magnitude = f"{(math.log10(moment_newton_m) - 9.1) / 1.5:.2f}"
    return time, *position, magnitude, "Mwc", name[:16], hypocentre[56:], strike, dip, rake
