"""CSV for scripts and spreadsheets: UTC times, unknown left empty, and text that stays text."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

import numpy as np

from zencho.core.arrays import FloatArray, IntArray, TextArray

_FORMULA = re.compile(r"\s*[=@]|[\t\r]|\s*[+-](?![\d.]+$)")


def safe(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run: it starts with = + - or @."""
    return f"'{text}" if _FORMULA.match(text) else text


def write_rows(out: TextIO, rows: Iterable[Sequence[object]]) -> None:
    cells = ([safe(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(out, lineterminator="\n").writerows(cells)


def write_columns(out: TextIO, columns: Sequence[list[str]]) -> None:
    """Writes many rows at once, from the cells that `times`, `numbers` and `texts` make."""
    if columns[0]:
        out.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def times(time_us: IntArray) -> list[str]:
    """Writes instants in UTC, with as many decimals of a second as each has."""
    distinct, rows = np.unique(time_us, return_inverse=True)
    stamps = np.datetime_as_string(distinct.astype("datetime64[us]")).tolist()
    cells = [stamp.rstrip("0").removesuffix(".") + "Z" for stamp in stamps]
    return list(np.array(cells, dtype=object)[rows])


def numbers(values: FloatArray) -> list[str]:
    """Writes each with the fewest digits that read back as the same number. NaN is empty."""
    distinct, rows = np.unique(values + 0.0, return_inverse=True)
    cells = [repr(value).removesuffix(".0").replace("nan", "") for value in distinct.tolist()]
    return list(np.array(cells, dtype=object)[rows])


def texts(values: TextArray | Sequence[str]) -> list[str]:
    def quoted(text: str) -> str:
        return '"{}"'.format(text.replace('"', '""')) if re.search('[",\r\n]', text) else text

    cells = {text: quoted(safe(text)) for text in set(values)}
    return [cells[text] for text in values]
