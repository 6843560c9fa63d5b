"""What the formats of daily GNSS positions share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import DAY_US, EPOCH
from zencho.observations.series.samples import Description, Origin, Samples

_COMPONENTS = (("e", 90.0, 0.0), ("n", 0.0, 0.0), ("u", None, -90.0))
_EPOCH_DAY = EPOCH.toordinal()

Row = tuple[date, list[str]]
"""A day, and the numbers that its line gives."""


@dataclass(frozen=True)
class Site:
    name: str
    latitude: float
    longitude: float
    height_m: float


def daily_rows(
    lines: Iterable[tuple[int, str]], parse: Callable[[str], Row], path: Path, expected: str
) -> tuple[IntArray, FloatArray]:
    """Returns the end of each line's day in UTC, and its numbers. Blank lines are skipped.

    A daily solution uses the whole day's observations, so it cannot be known any earlier.
    """
    days, rows = [], []
    for number, line in lines:
        if not line.strip(" \t,;"):
            continue
        try:
            day, cells = parse(line)
            rows.append([float(cell) for cell in cells])
        except (ValueError, IndexError, OverflowError):
            message = f"this line is not {expected}. Mend or delete it."
            raise ZenchoError(Problem(message, Place(path, number, text=line[:200]))) from None
        days.append(day.toordinal() + 1 - _EPOCH_DAY)
    return np.array(days, np.int64) * DAY_US, np.array(rows)


def fields(line: str, count: int) -> list[str]:
    """Splits a line into words. Raises ValueError if it has fewer than `count`."""
    words = line.split()
    if len(words) < count:
        raise ValueError
    return words


def origins(frame: str, position_m: FloatArray, axes: FloatArray) -> list[Origin]:
    return [Origin(frame, tuple(position_m.tolist()), tuple(axis.tolist())) for axis in axes]


def displacements(
    site: Site, time_us: IntArray, east_north_up_mm: FloatArray, zeros: list[Origin]
) -> Samples:
    """Makes the channels NAME.e, NAME.n and NAME.u, rounded to a nanometre to shed noise."""
    longitude = round((site.longitude + 180) % 360 - 180, 9)
    place = (round(site.latitude, 9), longitude, site.height_m)
    channels = [
        Description(
            f"{site.name}.{part}", site.name, "displacement", "mm", *place, azimuth, dip, origin
        )
        for (part, azimuth, dip), origin in zip(_COMPONENTS, zeros, strict=True)
    ]
    return Samples.from_columns(channels, time_us, list(east_north_up_mm.T.round(6) + 0.0))


def missing_header(name: str, path: Path) -> ZenchoError:
    message = f'its header has no readable "{name}" line. Use the file as it was published.'
    return ZenchoError(Problem(message, Place(path)))
