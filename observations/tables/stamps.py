"""Dates and clock times in their usual spellings, read for a whole column at once.

A column has few *shapes*, such as 9999/99/99 99:99:99.9. A pattern finds the fields in each shape
once, and arithmetic on the digits at those places then reads every cell that has it.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from zencho.core.arrays import IntArray
from zencho.observations.tables import arrow
from zencho.observations.tables.arrow import Cells
from zencho.observations.tables.headings import Column, key, plain
from zencho.observations.tables.instants import days_since_1970
from zencho.observations.tables.numbers import BadCellError, Notation
from zencho.observations.tables.table import Table

Fields = dict[str, IntArray]
_Spans = dict[str, tuple[int, int]]
"""The first byte and the length of each number in a shape."""

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_ERAS = {"昭和": 1925, "平成": 1988, "令和": 2018, "s": 1925, "h": 1988, "r": 2018}
_ZONE_MINUTES = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "jst": 540}
_NAME = rf"(?P<name>{_MONTHS})[a-z]*\.?"
_DATES = (
    r"(?P<year>9999) ?[-/.年 ] ?(?P<month>99?) ?[-/.月 ] ?(?P<day>99?)[日.]?",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
    r"(?P<year>9999)[-/:](?P<day_of_year>999)",
    r"(?P<first>99?)(?P<mark>[-/.]) ?(?P<middle>99?)[-/.] ?(?P<last>9999|99?)",
    rf"(?P<day>99?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/, ]*(?P<year>9999|99)",
    rf"{_NAME}[- ](?P<day>99?)(?:st|nd|rd|th)?[-, ]+(?P<year>9999)",
    rf"(?P<year>9999)[-/ ]{_NAME}[-/ ](?P<day>99?)",
    rf"(?P<era>{'|'.join(_ERAS)})(?P<era_year>99?)[./年](?P<month>99?)[./月](?P<day>99?)日?",
)
_FRACTION = r"(?:[.,](?P<fraction>9*))?"
_CLOCKS = (
    r"(?P<hour>99?)(?:[:時h] ?(?:(?P<minute>99?)"
    rf"(?:[:分m] ?(?:(?P<second>99?){_FRACTION}[秒s]?)?)?)?)?",
    rf"(?P<hour>99)[-.]?(?P<minute>99)(?:[-.]?(?P<second>99){_FRACTION})?",
    rf"(?P<hour>99?) (?P<minute>99?) (?P<second>99?){_FRACTION}",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_HALF = r"(?: ?(?P<half>[ap])\.?m\.?)?頃?"
_ZONE = (
    rf" ?\(?(?P<zone>{'|'.join(_ZONE_MINUTES)})?"
    r"(?:(?P<sign>[-+])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?)?\)?"
)
_TO_SHAPE = bytes.maketrans(b"012345678", b"9" * 9)
_LONGEST = 80
_FIELDS = {"y": "year", "m": "month", "d": "day"}
_TEMPLATES = {"ddmmyy": "dmy", "mmddyy": "mdy", "yymmdd": "ymd"}


@dataclass(frozen=True)
class Stamps:
    """The cells of a column that share one spelling."""

    rows: IntArray | slice
    fields: Fields
    """`year`, `month`, `day` (or `first`, `middle`, `last` in an order not yet known), `hour`,
    `minute`, `second`, `microsecond` and `offset_minutes`, as far as they are written."""
    words: dict[str, str]
    """Each field as the shape has it, such as "9999" or "jan"."""

    def row(self, index: int) -> int:
        return index if isinstance(self.rows, slice) else int(self.rows[index])


def read_stamps(cells: Cells, notation: Notation, *, dated: bool = True) -> list[Stamps]:
    """Reads dates with optional clocks, or bare clocks if not `dated`. Empty cells are left out."""
    starts, letters = arrow.letters(cells)
    shaped = arrow.from_letters(starts, letters.tobytes().translate(_TO_SHAPE))
    codes, shapes = arrow.distinct(shaped)
    if any(shape != plain(shape) for shape in shapes):
        codes, texts = arrow.distinct(cells)
        tidied = arrow.from_texts([plain(plain(text)) for text in texts])
        return read_stamps(arrow.take(tidied, codes), notation, dated=dated)
    groups = []
    for code, shape in enumerate(shapes):
        if notation.is_missing(shape):
            continue
        spelling = _spelling(shape, dated) if len(shape) <= _LONGEST else None
        if spelling is None:
            example = "2024-01-31 16:10:22" if dated else "16:10:22"
            raise BadCellError(int(np.argmax(codes == code)), f"is not a time such as {example}.")
        (spans, words), size = spelling, len(shape.encode())
        rows: IntArray | slice = slice(None)
        if len(shapes) == 1:
            block = letters[starts[0] : starts[-1]].reshape(-1, size)
        else:
            rows = np.flatnonzero(codes == code)
            block = np.lib.stride_tricks.sliding_window_view(letters, size)[starts[rows]]
        groups.append(Stamps(rows, _fields(block, spans, words), words))
    return groups


def full_year(year: IntArray) -> IntArray:
    """Expands a year of two digits to one from 1969 to 2068."""
    return year + np.where(year < 69, 2000, 1900)


@lru_cache(maxsize=1024)
def _spelling(shape: str, dated: bool) -> tuple[_Spans, dict[str, str]] | None:
    text = re.sub("[A-Z]", lambda letter: letter[0].lower(), shape)
    for date in _DATES if dated else ("",):
        for clock in _CLOCKS:
            clock = rf"(?P<japanese_half>午[前後])? ?{clock}{_HALF}"
            # Only a date without separators may run straight on into its clock.
            gap = r"(?:[t_]|,? +|(?<=[日)])|(?<=9{8})|[-:](?=99:99:))"
            pattern = rf"{_WEEKDAY}{date}(?: ?\(.\))?(?:{gap}{clock})?" if dated else clock
            if match := re.fullmatch(pattern + _ZONE, text):
                written = {name: part for name, part in match.groupdict().items() if part}
                if "sign" in written and "hour" not in written:
                    continue
                spans = {
                    name: (len(text[: match.start(name)].encode()), len(part))
                    for name, part in written.items()
                    if part[0] == "9"
                }
                return spans, written
    return None


def _fields(block: NDArray[np.uint8], spans: _Spans, words: dict[str, str]) -> Fields:
    fields = {name: _digits(block, at, min(size, 6)) for name, (at, size) in spans.items()}
    same = np.zeros(len(block), np.int64)
    if "fraction" in fields:
        fields["microsecond"] = fields.pop("fraction") * 10 ** max(0, 6 - len(words["fraction"]))
    if "name" in words:
        fields["month"] = same + _MONTHS.split("|").index(words["name"]) + 1
    if "era" in words:
        fields["year"] = fields.pop("era_year") + _ERAS[words["era"]]
    if words.get("year") == "99":
        fields["year"] = full_year(fields["year"])
    if half := words.get("half") or words.get("japanese_half"):
        hour = fields["hour"]
        fields["hour"] = np.where(hour > 12, hour, hour % 12 + 12 * (half in ("p", "午後")))
    if "sign" in words:
        minutes = fields.pop("zone_hour") * 60 + fields.pop("zone_minute", same)
        fields["offset_minutes"] = -minutes if words["sign"] == "-" else minutes
    elif "zone" in words:
        fields["offset_minutes"] = same + _ZONE_MINUTES[words["zone"]]
    return fields


def _digits(block: NDArray[np.uint8], start: int, size: int) -> IntArray:
    number = block[:, start].astype(np.int64)
    for place in range(start + 1, start + size):
        number *= 10
        number += block[:, place]
    number -= ord("0") * int("1" * size)
    return number


class DateOrder:
    """Whether a column's 03/04/2024 is in March or April, by the option or by its other dates."""

    def __init__(self, table: Table, column: Column) -> None:
        self.table, self.column = table, column
        shown = [order for text, order in _TEMPLATES.items() if text in key(column.heading)]
        given = table.options.date_order
        self.orders = [given] if given else shown or ["dmy", "mdy", "ymd"]

    def settled(self, groups: list[Stamps]) -> list[Stamps]:
        """Fills in the year, month and day of stamps whose order of fields was not yet known."""
        ambiguous = [stamps for stamps in groups if "first" in stamps.fields]
        self._narrow(ambiguous)
        if any(map(self._in_doubt, ambiguous)):
            for rows in self.table.pieces():
                cells = arrow.cast(rows.written(self.column), pa.string())
                with rows.reading(self.column):
                    self._narrow(read_stamps(cells, self.table.notation))
                if len(self.orders) == 1:
                    break
        for stamps in filter(self._in_doubt, ambiguous):
            choices = " or ".join(f"date_order: {order}" for order in self.orders)
            message = f"could be in either order, and no other date settles it. Give {choices}."
            raise BadCellError(stamps.row(0), message)
        return [
            replace(s, fields=s.fields | _dated(s, self.orders[0])) if "first" in s.fields else s
            for s in groups
        ]

    def _narrow(self, groups: Iterable[Stamps]) -> None:
        for stamps in groups:
            if "first" not in stamps.fields or len(self.orders) == 1:
                continue
            words, orders = stamps.words, self.orders
            if len(words["last"]) == 4:
                # No one puts the month first between points.
                orders = [o for o in orders if o == "dmy" or (o == "mdy" and words["mark"] != ".")]
            real = {o: days_since_1970(**_dated(stamps, o))[1].sum() for o in orders}
            # A date that fits no order is then reported under the order that fits most.
            self.orders = [o for o in orders if real[o] == max(real.values())] or self.orders[:1]

    def _in_doubt(self, stamps: Stamps) -> bool:
        first, *others = (days_since_1970(**_dated(stamps, order))[0] for order in self.orders)
        return any(not np.array_equal(first, other) for other in others)


def _dated(stamps: Stamps, order: str) -> Fields:
    written = ("first", "middle", "last")
    fields = {_FIELDS[letter]: stamps.fields[at] for letter, at in zip(order, written, strict=True)}
    year = fields["year"]
    return fields | {"year": np.where(year < 100, full_year(year), year)}
