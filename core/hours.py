"""The time axis. Instants are microseconds since 1970 in UTC; hours are whole hours since then."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np

from zencho.core.arrays import IntArray

SECOND_US = 1_000_000
HOUR_US = 3600 * SECOND_US
DAY_US = 24 * HOUR_US
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

DURATION_UNITS = {
    "y": timedelta(days=365),
    "d": timedelta(days=1),
    "h": timedelta(hours=1),
    "min": timedelta(minutes=1),
    "s": timedelta(seconds=1),
}
LONGEST_DURATION_YEARS = 200
_DURATION = re.compile(rf"(\d+\.?\d*|\.\d+)\s*({'|'.join(DURATION_UNITS)})")


@dataclass(frozen=True)
class Hours:
    """The consecutive hours from `first` to `last`, both included: the rows of every array."""

    first: int
    last: int

    def __len__(self) -> int:
        return max(0, self.last - self.first + 1)

    def __contains__(self, hour: int) -> bool:
        return self.first <= hour <= self.last

    @property
    def numbers(self) -> IntArray:
        return np.arange(self.first, self.last + 1, dtype=np.int64)

    @property
    def times_us(self) -> IntArray:
        return self.numbers * HOUR_US

    def back(self, count: int) -> "Hours":
        """Returns these hours extended backward by `count`."""
        return Hours(self.first - count, self.last)

    def shifted(self, count: int) -> "Hours":
        return Hours(self.first + count, self.last + count)

    def overlap(self, other: "Hours") -> "Hours":
        first = max(self.first, other.first)
        return Hours(first, max(first - 1, min(self.last, other.last)))

    def rows(self, inner: "Hours") -> slice:
        """Returns the slice for `inner` of an array over these hours, which must contain it."""
        return slice(inner.first - self.first, inner.first - self.first + len(inner))

    def split(self, size: int) -> list["Hours"]:
        starts = range(self.first, self.last + 1, size)
        return [Hours(start, min(start + size - 1, self.last)) for start in starts]


def to_us(moment: datetime | timedelta) -> int:
    """Converts an instant that carries its zone, or a duration, to microseconds."""
    span = moment - EPOCH if isinstance(moment, datetime) else moment
    return span // timedelta(microseconds=1)


def to_datetime(time_us: int) -> datetime:
    return EPOCH + timedelta(microseconds=int(time_us))


def hour_at_or_after(time_us: int) -> int:
    """Rounds an instant up to a whole hour: the first hour that can use it."""
    return -(-int(time_us) // HOUR_US)


def hour_count(duration: timedelta) -> int:
    """How many hours lie in (t − duration, t]."""
    return hour_at_or_after(to_us(duration))


def format_instant(time_us: int, unit: Literal["s", "ms"] = "s") -> str:
    """Writes an instant for programs, cut to the `unit`: 2024-01-01T07:10:22Z.

    Times for people are written by `wording.Clock`.
    """
    return f"{np.datetime64(int(time_us), 'us').astype(f'datetime64[{unit}]')}Z"


def format_hour(hour: int) -> str:
    """Writes an hour for programs: 2024-01-01T07:00:00Z."""
    return format_instant(int(hour) * HOUR_US)


def format_compact(time_us: int) -> str:
    """Writes an instant for an id or a file's name: 20240101T071022Z."""
    return format_instant(time_us).replace("-", "").replace(":", "")


def parse_duration(text: str) -> timedelta:
    match = _DURATION.fullmatch(text.strip())
    if not match:
        raise ValueError(f'"{text}" is not a duration. Give it a unit, as in 90min, 6h, 10d or 1y.')
    number, unit = float(match[1]), DURATION_UNITS[match[2]]
    if number > LONGEST_DURATION_YEARS * DURATION_UNITS["y"] / unit:
        raise ValueError(f"{text} is too long. The limit is {LONGEST_DURATION_YEARS}y.")
    return number * unit


def format_duration(duration: timedelta) -> str:
    """Writes a duration as a user would: 1y, 10d, 24h."""
    for name, unit in DURATION_UNITS.items():
        if duration >= unit * (3 if name == "d" else 1) and not duration % unit:
            return f"{duration // unit}{name}"
    return f"{duration.total_seconds():g}s" if duration else "0h"
