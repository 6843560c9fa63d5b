"""Numbers as people write them: decimal commas, thousands, full-width digits, words for none."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from zencho.core.arrays import FloatArray
from zencho.observations.tables import arrow
from zencho.observations.tables.arrow import PLAIN_NUMBER, Cells
from zencho.observations.tables.headings import plain

NOTHING = frozenset(
    {"", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "nat", "\\n"}
    | {"-", "--", "---", "–", "—", "///", "×", "不明", "欠測"}
)
"""What always means "not measured", in lower case."""
MEND_OR_DECLARE = "Mend it, or if it marks a gap, list it in missing:."

_FROM_DECIMAL_COMMA = bytes.maketrans(b".,", b"?.")
_LONGEST = 100
_LEAD = r"[-+]?[1-9]\d{0,2}"
_GROUPED_BY_COMMAS = re.compile(rf"{_LEAD}(,\d{{3}})+(\.\d*)?")
_GROUPED_BY_POINTS = re.compile(rf"{_LEAD}(\.\d{{3}})+(,\d*)?")
_GROUPED_BY_BLANKS = re.compile(rf"{_LEAD}([ '’]\d{{3}})+([.,]\d*)?")
_MARKED = re.compile(r"[-+−]?(\d+[.,])?\d*([.,])\d+([eE][-+]?\d+)?")
_EITHER = re.compile(rf"{_LEAD}[.,]\d{{3}}")


class BadCellError(ValueError):
    """A cell that cannot be read. The caller knows its file and line."""

    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class Notation:
    """How one table writes its numbers."""

    decimal: str = ""
    """A point or a comma, or empty if the table does not show which."""
    declared: bool = False
    """Whether the user said so."""
    missing: frozenset[str] = frozenset()
    """The user's own marks for "not measured", in lower case."""

    def is_missing(self, text: str) -> bool:
        text = plain(text).lower()
        return text in NOTHING or text in self.missing

    def number(self, text: str) -> float:
        text = plain(text).replace("−", "-").replace("–", "-").removeprefix("'")
        if _GROUPED_BY_BLANKS.fullmatch(text):
            text = re.sub("[ '’]", "", text)
        text = re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", self._with_point(text))
        if not re.fullmatch(PLAIN_NUMBER, text) or not math.isfinite(number := float(text)):
            raise ValueError(f"is not a number. {MEND_OR_DECLARE}")
        return number

    def _with_point(self, text: str) -> str:
        if _EITHER.fullmatch(text):
            mark = text[-4]
            if mark == (self.decimal or "."):
                return text.replace(",", ".")
            if not self.declared and self.decimal != ".":
                raise ValueError(
                    f"could be a fraction or thousands. Say which mark the file has before a "
                    f'fraction, with decimal: comma or decimal: point, to settle its "{mark}".'
                )
            return text.replace(mark, "")
        if _GROUPED_BY_COMMAS.fullmatch(text):
            return text.replace(",", "")
        if _GROUPED_BY_POINTS.fullmatch(text):
            text = text.replace(".", "")
        return text.replace(",", ".")


def shown_decimal(cells: Iterable[str], delimiter: str) -> str:
    """Returns the decimal mark that these cells use, or "" if they show neither or both."""
    sure, possible = set(), set()
    for cell in (cell for cell in cells if len(cell) <= _LONGEST):
        if match := _MARKED.fullmatch(plain(cell)):
            if _EITHER.fullmatch(match[0].replace("−", "-")):
                possible.add(match[2])
            elif not (match[1] or "").endswith(match[2]):  # Not a date, nor millions.
                sure.add(match[2])
    if len(sure) == 1:
        return sure.pop()
    return "," if not sure and possible == {","} and delimiter == ";" else ""


def read_numbers(
    cells: Cells, notation: Notation, parse: Callable[[str], float] | None = None
) -> FloatArray:
    """Reads a column as numbers, NaN where not measured. `parse` reads any unusual cell."""
    if cells.type != pa.float64() and not pa.types.is_integer(cells.type):
        # Through text, a 32-bit 2.3 stays 2.3 and does not fall into the bin below.
        cells = arrow.cast(cells, pa.string())
    numbers, odd = arrow.floats(_with_points(cells) if notation.decimal == "," else cells)
    if len(odd):
        codes, texts = arrow.distinct(arrow.take(cells, odd))
        parsed = np.full(len(texts), np.nan)
        for code, text in enumerate(texts):
            try:
                if len(text.strip()) > _LONGEST:
                    raise ValueError("is too long to be a number. Mend it.")
                if not notation.is_missing(text):
                    parsed[code] = (parse or notation.number)(text)
            except ValueError as error:
                raise BadCellError(int(odd[np.argmax(codes == code)]), str(error)) from None
        numbers[odd] = parsed[codes]
    for mark in notation.missing:
        with suppress(ValueError):
            numbers[numbers == Notation(".").number(mark)] = np.nan
    return numbers


def _with_points(cells: Cells) -> Cells:
    """Turns decimal commas into points. A cell that has a point is then no plain number."""
    if cells.type != pa.string():
        return cells
    starts, letters = arrow.letters(cells)
    return arrow.from_letters(starts, letters.tobytes().translate(_FROM_DECIMAL_COMMA))
