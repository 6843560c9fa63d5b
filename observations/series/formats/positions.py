"""What the formats of daily GNSS positions share."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import DAY_US, EPOCH
from zencho.observations.series.samples import Description, Origin, Samples

_COMPONENTS = (("e", 90.0, 0.0), ("n", 0.0, 0.0), ("u", None, -90.0))
_EPOCH_DAY = EPOCH.toordinal()

Lines = Iterable[tuple[int, str]]
Row = tuple[date, list[str]]
"""A day, and the numbers that its line gives."""
Zero = tuple[str, FloatArray, FloatArray]
"""What displacements are measured from: a frame, a position in it in m, and three axes."""


def daily_rows(
    lines: Lines, width: int, parse: Callable[[list[str]], Row], path: Path, expected: str
) -> tuple[IntArray, FloatArray]:
    """Returns the end of each line's day in UTC, and its numbers. Each needs `width` words.

    A daily solution uses the whole day's observations, so it cannot be known any earlier.
    """
    days, rows = [], []
    for number, line in lines:
        if not line.strip(" \t,;"):
            continue
        try:
            if len(words := line.split()) < width:
                raise ValueError
            day, cells = parse(words)
            rows.append([float(cell) for cell in cells])
        except (ValueError, IndexError, OverflowError):
            message = f"this line is not {expected}. Mend or delete it."
            raise ZenchoError(Problem(message, Place(path, number, text=line[:200]))) from None
        days.append(day.toordinal() + 1 - _EPOCH_DAY)
    return np.array(days, np.int64) * DAY_US, np.array(rows)


def displacements(
    station: str, place: Sequence[float], time_us: IntArray, moved_mm: FloatArray, zero: Zero
) -> Samples:
    """Makes the channels STATION.e, .n and .u, rounded to a nanometre to shed noise.

    `place` is latitude, longitude and height in m, and a row of `moved_mm` is east, north and up.
    """
    (latitude, longitude, height_m), (frame, position_m, axes) = place, zero
    site = round(latitude, 9), round((longitude + 180) % 360 - 180, 9), height_m
    origins = (Origin(frame, tuple(position_m.tolist()), tuple(axis)) for axis in axes.tolist())
    channels = [
        Description(f"{station}.{part}", station, "displacement", "mm", *site, azimuth, dip, origin)
        for (part, azimuth, dip), origin in zip(_COMPONENTS, origins, strict=True)
    ]
    return Samples.from_columns(channels, time_us, list(moved_mm.T.round(6) + 0.0))


def missing_header(name: str, path: Path) -> ZenchoError:
    message = f'its header has no readable "{name}" line. Use the file as it was published.'
    return ZenchoError(Problem(message, Place(path)))
