"""Numbers, times and lists as people read them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo

from zencho.core.hours import HOUR_US, Hours, to_datetime


def number(value: bool | float | None, unit: str = "") -> str:
    """Writes a value and its unit for people. NaN and None are "unknown"."""
    if value is None or math.isnan(value):
        return "unknown"
    if isinstance(value, bool):
        return "true" if value else "false"
    if math.isinf(value):
        return "none" if value < 0 else "infinite"
    # Four figures, so that a value seldom looks equal to a threshold that it has not reached.
    digits = f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value + 0.0:.4g}"
    return f"{digits} {'event' if unit == 'events' and value == 1 else unit}".strip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def lasting(hours: int) -> str:
    return counted(hours, "hour") if hours < 72 else counted(round(hours / 24), "day")


@dataclass(frozen=True)
class Clock:
    """Times in the zone of display, always with the zone's name."""

    zone: tzinfo

    def hour(self, hour: int) -> str:
        return self.minute(hour * HOUR_US)

    def minute(self, time_us: int) -> str:
        return f"{to_datetime(time_us).astimezone(self.zone):%Y-%m-%d %H:%M %Z}"

    def instant(self, time_us: int) -> str:
        return f"{to_datetime(time_us).astimezone(self.zone):%Y-%m-%d %H:%M:%S %Z}"

    def span(self, hours: Hours) -> str:
        if len(hours) == 1:
            return self.hour(hours.first)
        return f"{self.hour(hours.first)} to {self.hour(hours.last)}"
