"""The base of every block of keys in a user's YAML, and the kinds of value that they share."""

import os
import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
)

from zencho.core.errors import suggest
from zencho.core.hours import format_duration, parse_duration, to_us

_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(\d{1,2})(?::?(\d\d))?")
_VARIABLE = re.compile(r"\$\{(\w+)(?::-([^}]*))?\}")
_DATE = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ]+(\d.*))?")


class Options(BaseModel):
    """Frozen, hashable, and strict about unknown keys. An attribute's docstring is its help.

    Validation takes a context with the project's `folder` and `zone`, for paths and times.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


def parse_zone(name: str) -> tzinfo:
    """Reads an IANA name such as Asia/Tokyo, or an offset such as +09:00. JST is +09:00."""
    name = {"JST": "+09:00", "Z": "UTC"}.get(name.strip().upper(), name.strip())
    if name.upper() == "UTC":
        return UTC
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        if offset <= timedelta(hours=14):
            return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError, RecursionError):
        hint = suggest(name, sorted(available_timezones()))
        hint = hint if hint.endswith("?") else "Write it as Asia/Tokyo, UTC or +09:00."
        raise ValueError(f'"{name}" is not a time zone. {hint}') from None


def parse_instant(text: str, zone: tzinfo, *, end: bool = False) -> int:
    """Reads a typed time as microseconds. With `end`, a bare date means the end of that day."""
    match = _DATE.fullmatch(text.strip())
    try:
        if not match:
            raise ValueError
        clock = re.sub(r"^(\d):", r"0\1:", match[4] or "00:00").replace(" ", "")
        moment = datetime.fromisoformat(f"{match[1]}-{match[2]:0>2}-{match[3]:0>2}T{clock}")
        if end and not match[4]:
            moment += timedelta(days=1, microseconds=-1)
    except (ValueError, OverflowError):
        raise ValueError(
            f'"{text}" is not a time. Write it as 2024-01-31, 2024-01-31T16:00 '
            "or 2024-01-31T07:00Z."
        ) from None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if match[4] and moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(
                f'The clocks of {zone} repeat or skip "{text}". Add its offset, as in +01:00.'
            )
    return to_us(moment)


def _duration(value: object) -> timedelta:
    if isinstance(value, timedelta):
        return value
    return timedelta(0) if value == 0 else parse_duration(str(value))


def _positive(duration: timedelta) -> timedelta:
    if duration <= timedelta(0):
        raise ValueError("It must be longer than zero, such as 1h.")
    return duration


def _instant(*, end: bool) -> PlainValidator:
    def parse(value: object, info: ValidationInfo) -> int:
        return parse_instant(str(value), (info.context or {}).get("zone", UTC), end=end)

    return PlainValidator(parse, json_schema_input_type=str)


def _in_project(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder", ""), path)


def _expand(value: object) -> object:
    """Fills in `~`, `${NAME}` and `${NAME:-default}`, which let one project serve many machines."""

    def lookup(match: re.Match[str]) -> str:
        setting = os.environ.get(match[1]) or match[2]
        if setting is None:
            raise ValueError(f"The environment variable {match[1]} is not set. Set it.")
        return setting

    if not isinstance(value, str):
        return value
    return os.path.expanduser(_VARIABLE.sub(lookup, value))  # noqa: PTH111 (never raises)


def _zone(value: object) -> tzinfo:
    return value if isinstance(value, tzinfo) else parse_zone(str(value))


Delay = Annotated[
    timedelta,
    PlainValidator(_duration),
    PlainSerializer(format_duration),
    WithJsonSchema({"type": "string", "examples": ["90min", "6h", "10d", "1y"]}),
]
"""A duration that may be zero."""
Duration = Annotated[Delay, AfterValidator(_positive)]
Zone = Annotated[tzinfo, PlainValidator(_zone, json_schema_input_type=str), PlainSerializer(str)]
StartUs = Annotated[int, _instant(end=False)]
EndUs = Annotated[int, _instant(end=True)]
ProjectPath = Annotated[Path, BeforeValidator(_expand), AfterValidator(_in_project)]
OneOrMany = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
"""Lets a user write `x` for `[x]`."""
Names = Annotated[tuple[str, ...], OneOrMany]
