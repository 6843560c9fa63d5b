"""Which columns of a table hold its times."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import tzinfo

from zencho.core.options import parse_zone
from zencho.observations.tables.headings import Aliases, Column, key, plain
from zencho.observations.tables.table import Table

TIME_NAMES: Aliases = {
    "time": (
        *("origin_time", "datetime", "timestamp", "time_string", "event_time", "origin_datetime"),
        *("date_and_time", "utc_time", "utc_datetime", "time_of_day", "otime", "ot", "origin"),
        *("地震の発生日時", "発生日時", "発震日時", "震源時", "発震時", "日時", "年月日時"),
        *("観測日時", "地震の発生時刻", "発生時刻", "発震時刻", "時刻", "時分秒", "時分", "時間"),
        *("hhmmss", "hhmm", "hrmn", "utc", "jst", "unix_time", "epoch", "mjd", "decimal_year"),
    ),
    "date": (
        *("origin_date", "event_date", "utc_date", "yyyymmdd"),
        *("地震の発生日", "発生日", "発生年月日", "年月日", "日付", "観測日"),
    ),
    "year": ("yr", "yyyy", "yy", "年"),
    "month": ("mon", "mo", "月"),
    "day": ("dy", "dd", "da", "日"),
    "day_of_year": ("doy", "jday", "julian_day"),
    "hour": ("hr", "hh", "hours", "時"),
    "minute": ("min", "mi", "mn", "minutes", "分"),
    "second": ("sec", "ss", "sc", "seconds", "秒"),
    "timezone": ("tz", "utc_offset", "タイムゾーン"),
}
_ZONE = re.compile(
    r"(?<![A-Z])(?:(?:UTC|GMT) ?[-+][\d:]+|UTC?|GMT|JST)(?![A-Z])|[-+]\d\d:\d\d|日本(?:標準時|時間)"
)
_CLOCK_DIGITS = {"hhmm": 4, "hrmn": 4, "時分": 4, "hhmmss": 6, "時分秒": 6}
_CLOCK_ALONE = re.compile(r"(午[前後] ?)?(\d\d? ?[:時h ].*|\d\d?\.\d\d\.\d+|\d{1,6}([.,]\d*)?Z?)")


def time_columns(table: Table) -> dict[str, Column]:
    """Finds every column that holds a part of the time, by the name of that part."""
    columns = {name: column for name in TIME_NAMES if (column := table.find(name))}
    # In YYYY MM DD hh mm ss, only its neighbour tells the month from the minute.
    for column, _ in table.headed("mm"):
        after_hour = "hour" in columns and columns["hour"].index == column.index - 1
        if after_hour or "year" in columns:
            name = "minute" if after_hour else "month"
            columns.setdefault(name, replace(column, name=name))
    return columns


def needed_columns(table: Table, columns: dict[str, Column]) -> dict[str, Column]:
    """Picks the columns that together give the time, led by the one with the date or year."""
    split_date = ["year", "month", "day"] if "month" in columns else ["year", "day_of_year"]
    if half := table.headed("am/pm"):
        raise table.error(
            f'the column "{half[0][0].heading}" cannot be read apart from its time. '
            "Join the two, as in 4:05 PM, or write hours from 0 to 23."
        )
    date = ["date"] if "date" in columns else split_date if columns.keys() >= {*split_date} else []
    first = _first_cell(table, columns["time"]) if "time" in columns and date else ""
    if "time" in columns and not (date and _CLOCK_ALONE.fullmatch(first)):
        names = ["time"]
    elif "time" in columns:
        names = [*date, "time", *(["second"] if first.count(":") < 2 and len(first) < 6 else [])]
    elif date == ["date"] and re.search(
        r"[1-9]\d?:\d|:0?[1-9]", _first_cell(table, columns["date"])
    ):
        names = date
    elif date:
        if "hour" not in columns and columns.keys() & {"minute", "second"}:
            raise table.lacks("hour")
        if "minute" not in columns and "second" in columns:
            raise table.lacks("minute")
        names = [*date, "hour", "minute", "second"]
    elif "year" in columns:
        raise table.lacks("day" if "month" in columns else "month")
    else:
        raise table.lacks("time")
    return {name: columns[name] for name in [*names, "timezone"] if name in columns}


def heading_zone(columns: Iterable[Column]) -> tzinfo | None:
    """Returns the zone in a heading such as `Time (JST)`, `time_utc` or `Date [Asia/Tokyo]`."""
    for column in columns:
        match = _ZONE.search(plain(f"{column.heading} {column.unit}").upper())
        name = match[0].replace(" ", "") if match else column.unit if "/" in column.unit else ""
        name = {"UT": "UTC", "GMT": "UTC", "日本標準時": "JST", "日本時間": "JST"}.get(name, name)
        if name:
            with suppress(ValueError):
                return parse_zone(name)
    return None


class BareClocks:
    """Gives back the zeros that a clock loses when it is taken for a number: 439 is 04:39."""

    def __init__(self, column: Column, seconds_apart: bool) -> None:
        self._named = _CLOCK_DIGITS.get(key(column.heading), 4 if seconds_apart else 0)
        self._most = 0
        """Over all pieces so far, since the last may hold only the minutes after midnight."""

    def padded(self, texts: list[str]) -> list[str]:
        texts = [plain(text) for text in texts]
        sizes = [len(m[1]) if (m := re.fullmatch(r"(\d+)([.,]\d*)?", t)) else 0 for t in texts]
        self._most = max(self._most, *sizes)
        width = self._named or min(6, self._most + self._most % 2)
        return ["0" * (width - n) * bool(n) + text for text, n in zip(texts, sizes, strict=True)]


def _first_cell(table: Table, column: Column) -> str:
    rows = next(table.pieces(), None)
    return plain(rows.cell(0, column)) if rows else ""
