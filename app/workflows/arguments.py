"""Reads the times that a command or a Python method is given.

The imports wait for their use, so that `zencho --help` does not wait for NumPy.
"""

from datetime import timedelta, tzinfo
from typing import TYPE_CHECKING

from zencho.core.errors import ZenchoError

if TYPE_CHECKING:
    from zencho.core.hours import Hours


class Arguments:
    """Reads times, and refuses bad ones in the terms of the Python interface.

    The command line overrides the names and the errors. A time without a zone is in `zone`.
    """

    start_name, end_name, split_name, within_name = "start", "end", "split", "within"

    def bad_value(self, message: str, name: str | None = None) -> Exception:
        return ZenchoError(message)

    def bad_usage(self, message: str) -> Exception:
        return ZenchoError(message)

    def instant(self, time: object, zone: tzinfo, name: str, *, end: bool = False) -> int:
        """The argument `name` in microseconds. At the `end` of a span, a date takes its day."""
        from zencho.core.options import parse_instant

        try:
            return parse_instant(str(time), zone, end=end)
        except ValueError as error:
            raise self.bad_value(str(error), name) from None

    def first_hour(self, time: object, zone: tzinfo, name: str = "") -> int:
        """The first whole hour at or after a time."""
        from zencho.core.hours import hour_at_or_after

        return hour_at_or_after(self.instant(time, zone, name or self.start_name))

    def last_hour(
        self, time: object, zone: tzinfo, name: str = "", *, whole_day: bool = True
    ) -> int:
        """The last whole hour at or before a time, or before the end of a date's `whole_day`."""
        from zencho.core.hours import HOUR_US

        return self.instant(time, zone, name or self.end_name, end=whole_day) // HOUR_US

    def span(self, start: object, end: object, zone: tzinfo) -> "Hours":
        """The whole hours from `start` to `end`, of which there must be one."""
        from zencho.core.hours import Hours

        if hours := Hours(self.first_hour(start, zone), self.last_hour(end, zone)):
            return hours
        hint = f"Is {self.end_name} before {self.start_name}?"
        raise self.bad_usage(f"there is no whole hour from {start} to {end}. {hint}")

    def split(self, time: object | None, hours: "Hours", zone: tzinfo) -> int:
        """The hour that begins the second part of a span. Default: after two thirds of it."""
        two_thirds = hours.first + len(hours) * 2 // 3
        hour = two_thirds if time is None else self.first_hour(time, zone, self.split_name)
        if hours.first < hour <= hours.last:
            return hour
        ends = f"{self.start_name} and {self.end_name}"
        raise self.bad_usage(f"{self.split_name} must leave hours on both sides, between {ends}.")

    def within(self, given: str | timedelta) -> timedelta:
        """How soon a target must follow an index: a duration of an hour or more."""
        from zencho.core.hours import parse_duration

        try:
            duration = given if isinstance(given, timedelta) else parse_duration(str(given))
        except ValueError as error:
            raise self.bad_value(str(error)) from None
        if duration < timedelta(hours=1):
            raise self.bad_value(f"{self.within_name} must be 1h or more.")
        return duration
