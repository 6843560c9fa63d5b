"""A table's times in UTC, from one column or from several.

times = TimeReader(table, zone)      # The table was opened with TIME_NAMES among its names.
for rows in table.pieces():
    times.read(rows)
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np
import pyarrow as pa

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.hours import DAY_US, SECOND_US
from zencho.core.options import parse_zone
from zencho.observations.tables import arrow
from zencho.observations.tables.headings import Aliases, Column, key, plain
from zencho.observations.tables.instants import (
    LOCAL_SCALES,
    MINUTE_US,
    SCALES,
    clock_us,
    counted_us,
    days_since_1970,
    guess_scale,
    to_utc,
)
from zencho.observations.tables.numbers import BadCellError
from zencho.observations.tables.stamps import DateOrder, Fields, Stamps, full_year, read_stamps
from zencho.observations.tables.table import Table, TableRows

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
_PAST_MIDNIGHT = re.compile(r"[1-9]\d?:\d|:0?[1-9]")
_CLOCK_ALONE = re.compile(r"(午[前後] ?)?(\d\d? ?[:時h ].*|\d\d?\.\d\d\.\d+|\d{1,6}([.,]\d*)?Z?)")
NO_TIME = np.iinfo(np.int64).min
"""An empty cell. Viewed as `datetime64`, it is NaT."""

_SCALE_BY_HEADING = {"mjd": "mjd", "decimalyear": "year"}
_UNIT_US = {"s": SECOND_US, "ms": 1000, "us": 1}
_NO_SUCH_DAY = "has no such day. Mend it, or check date_order:."
_NO_SUCH_CLOCK = "is past the end of the clock. Mend it."


def time_columns(table: Table) -> dict[str, Column]:
    """Finds every column that holds a part of the time, by the name of that part."""
    columns = table.find_all(TIME_NAMES)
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
    elif date == ["date"] and _PAST_MIDNIGHT.search(_first_cell(table, columns["date"])):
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


def _heading_zone(columns: Iterable[Column]) -> tzinfo | None:
    """Returns the zone in a heading such as `Time (JST)`, `time_utc` or `Date [Asia/Tokyo]`."""
    for column in columns:
        match = _ZONE.search(plain(f"{column.heading} {column.unit}").upper())
        name = match[0].replace(" ", "") if match else column.unit if "/" in column.unit else ""
        name = {"UT": "UTC", "GMT": "UTC", "日本標準時": "JST", "日本時間": "JST"}.get(name, name)
        if name:
            with suppress(ValueError):
                return parse_zone(name)
    return None


def _first_cell(table: Table, column: Column) -> str:
    rows = next(table.pieces(), None)
    return plain(rows.cell(0, column)) if rows else ""


class TimeReader:
    """Finds a table's time columns, or takes the one `column`, and reads them piece by piece.

    A time's zone is the first of these that there is: its own, the option `timezone`, the
    heading's, `format_zone`, and `zone`.
    """

    def __init__(
        self,
        table: Table,
        zone: tzinfo = UTC,
        column: Column | None = None,
        format_zone: tzinfo | None = None,
    ) -> None:
        self.table = table
        columns = {"time": column} if column else time_columns(table)
        self._parts = columns if column else needed_columns(table, columns)
        self._lead = next(iter(self._parts.values()))
        self.columns = tuple(columns.values())
        """The columns that hold the time, so that the rest can be taken for data."""
        known = table.options.timezone or _heading_zone(self._parts.values()) or format_zone
        self._zone, self._zone_is_default = known or zone, known is None
        self.used_default_zone = False
        """Whether any time read so far took `zone` for want of another."""
        self.has_clock = False
        """Whether any time read so far was more than a date."""
        self._order = DateOrder(table, self._lead)
        self._clock_digits = 0
        """The most so far, since the last piece may hold only the minutes after midnight."""
        self._scale: str | None = None

    def read(self, rows: TableRows, *, required: bool = True) -> IntArray:
        """Reads microseconds since 1970 in UTC. An empty cell is `NO_TIME`, unless `required`."""
        if not len(rows):
            return np.empty(0, np.int64)
        parts, lead = self._parts, self._lead
        in_utc = np.zeros(len(rows), bool)
        times = self._split_date(rows) if "year" in parts else self._stamps(rows, lead, in_utc)
        empty = times == NO_TIME
        if required:
            rows.refuse_missing(empty, lead)
        if len(parts) > 1:
            times = self._with_clock(rows, np.where(empty, 0, times), in_utc)
        self._localise(rows, times, ~(in_utc | empty))
        times[empty] = NO_TIME
        return times

    def _stamps(self, rows: TableRows, column: Column, in_utc: BoolArray) -> IntArray:
        cells = rows.written(column)
        if pa.types.is_timestamp(cells.type):
            in_utc[:], self.has_clock = cells.type.tz is not None, True
            counts = arrow.values(cells, np.int64)
            unit = cells.type.unit
            times = counts // 1000 if unit == "ns" else counts * _UNIT_US[unit]
            known = arrow.present(cells)
            rows.refuse(known & (np.abs(times) > 1900 * 365 * DAY_US), column, _NO_SUCH_DAY)
            return np.where(known, times, NO_TIME)
        cells = arrow.cast(cells, pa.string())
        times = np.full(len(rows), NO_TIME)
        if scale := self._counted_scale(rows, column):
            numbers = rows.numbers(column)
            known = ~np.isnan(numbers)
            in_utc[:], self.has_clock = scale not in LOCAL_SCALES, True
            with rows[known].reading(column):
                times[known] = counted_us(numbers[known], scale)
            return times
        with rows.reading(column):
            for stamps in self._order.settled(read_stamps(cells, self.table.notation)):
                days, real = _days(stamps.fields)
                _check(real, stamps, _NO_SUCH_DAY)
                times[stamps.rows] = days * DAY_US + self._clock_us(stamps, in_utc)
        return times

    def _counted_scale(self, rows: TableRows, column: Column) -> str | None:
        named = column.unit.lower() if column.unit.lower() in SCALES else None
        self._scale = self._scale or named or _SCALE_BY_HEADING.get(key(column.heading))
        if self._scale is None:
            filled = np.flatnonzero(arrow.present(rows.written(column)))[:50]
            texts = arrow.distinct(arrow.take(rows.written(column), filled))[1]
            self._scale = guess_scale([plain(text) for text in texts])
            if self._scale == "":
                raise rows.bad_cell(
                    int(filled[0]),
                    column,
                    f"is a bare number. Say what it counts, as in units: {{{column.name}: excel}}; "
                    "or mjd, year, or s or ms since 1970.",
                )
        return self._scale

    def _clock_us(self, stamps: Stamps, in_utc: BoolArray) -> IntArray | int:
        fields = stamps.fields
        times: IntArray | int = 0
        if "hour" in fields:
            self.has_clock = True
            zero = np.zeros_like(fields["hour"])
            second_us = fields.get("second", zero) * SECOND_US + fields.get("microsecond", zero)
            times, credible = clock_us(fields["hour"], fields.get("minute", zero), second_us)
            _check(credible, stamps, _NO_SUCH_CLOCK)
        if "offset_minutes" in fields:
            _check(np.abs(fields["offset_minutes"]) <= 14 * 60, stamps, "has no such zone.")
            in_utc[stamps.rows] = True
            times = times - fields["offset_minutes"] * MINUTE_US
        return times

    def _split_date(self, rows: TableRows) -> IntArray:
        parts = self._parts
        years = rows.numbers(parts["year"], required=True).clip(-1, 100_000)
        year = years.astype(np.int64)
        if "month" in parts and (years != year).any():
            # Rounded, a decimal year of late December reads as the next year.
            year -= (years == year) & (_whole(rows, parts["month"]) == 12)
        year = np.where((year >= 0) & (year < 100), full_year(year), year)
        names = ["day_of_year"] if "day_of_year" in parts else ["month", "day"]
        days, real = _days({"year": year} | {name: _whole(rows, parts[name]) for name in names})
        rows.refuse(~real, parts[names[-1]], "is not a day of that year and month. Mend it.")
        return days * DAY_US

    def _with_clock(self, rows: TableRows, dates: IntArray, in_utc: BoolArray) -> IntArray:
        """Adds what the columns after the date say of the time of day."""
        parts, zero = self._parts, np.zeros(len(rows), np.int64)
        if (clock := parts.get("time")) and clock != self._lead:
            codes, texts = arrow.distinct(rows.written(clock))
            with rows.reading(clock):
                cells = arrow.take(arrow.from_texts(self._padded(texts, clock)), codes)
                times = np.full(len(rows), NO_TIME)
                for stamps in read_stamps(cells, self.table.notation, dated=False):
                    times[stamps.rows] = self._clock_us(stamps, in_utc)
            rows.refuse_missing(times == NO_TIME, clock)
            dates = dates // DAY_US * DAY_US + times
        for position, name in enumerate(("hour", "minute", "second")):
            if column := parts.get(name):
                self.has_clock = True
                fields = [zero, zero, zero]
                if name == "second":
                    seconds = np.nan_to_num(rows.numbers(column)).clip(-1, 1000)
                    fields[position] = np.round(seconds * SECOND_US).astype(np.int64)
                else:
                    fields[position] = _whole(rows, column)
                times, credible = clock_us(*fields)
                rows.refuse(~credible, column, _NO_SUCH_CLOCK)
                dates = dates + times
        return dates

    def _padded(self, texts: list[str], clock: Column) -> list[str]:
        """Gives back the zeros that a clock loses when it is taken for a number: 439 is 04:39."""
        texts = [plain(text) for text in texts]
        sizes = [len(m[1]) if (m := re.fullmatch(r"(\d+)([.,]\d*)?", t)) else 0 for t in texts]
        self._clock_digits = most = max(self._clock_digits, *sizes)
        usual = 4 if "second" in self._parts else min(6, most + most % 2)
        width = _CLOCK_DIGITS.get(key(clock.heading), usual)
        return ["0" * (width - n) * bool(n) + text for text, n in zip(texts, sizes, strict=True)]

    def _localise(self, rows: TableRows, times: IntArray, local: BoolArray) -> None:
        column = self._parts.get("timezone")
        codes, names = rows.distinct(column)
        for code, name in enumerate(names):
            chosen = local & (codes == code) if column else local
            if not chosen.any():
                continue
            try:
                zone = parse_zone(name) if name else self._zone
            except ValueError as error:
                raise rows.error(int(chosen.argmax()), column, str(error)) from None
            self.used_default_zone |= self._zone_is_default and not name
            try:
                times[chosen] = to_utc(times[chosen], zone)
            except BadCellError as error:
                row = int(np.flatnonzero(chosen)[error.row])
                at = self._parts.get("time") or self._lead
                raise rows.error(row, at, f"this local time {error}") from None


def _days(fields: Fields) -> tuple[IntArray, BoolArray]:
    """As `days_since_1970`, for dates that may give the day of the year."""
    if "day_of_year" not in fields:
        return days_since_1970(fields["year"], fields["month"], fields["day"])
    year, day, ones = fields["year"], fields["day_of_year"], np.ones_like(fields["year"])
    first, real = days_since_1970(year, ones, ones)
    last, _ = days_since_1970(year, 12 * ones, 31 * ones)
    return first + day - 1, real & (day >= 1) & (first + day - 1 <= last)


def _whole(rows: TableRows, column: Column) -> IntArray:
    numbers = rows.numbers(column, required=True).clip(-1, 100_000)
    rows.refuse(numbers % 1 != 0, column, "is not a whole number. Mend it.")
    return numbers.astype(np.int64)


def _check(good: BoolArray, stamps: Stamps, complaint: str) -> None:
    if not good.all():
        raise BadCellError(stamps.row(int(good.argmin())), complaint)
