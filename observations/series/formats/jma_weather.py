"""JMA's past weather: its CSV downloads, and its hourly tables with two rows of headings.

Times are JST. Pressure, rain and temperature are read; no kind of channel holds the rest.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.options import parse_zone
from zencho.observations.channels import UNITS, Kind
from zencho.observations.series.flags import Flag, FlagArray
from zencho.observations.series.formats.tabular import file_name, interval_ends
from zencho.observations.series.samples import Description, Samples
from zencho.observations.series.source import SeriesOptions
from zencho.observations.tables.delimited import read_pieces
from zencho.observations.tables.files import text_blocks
from zencho.observations.tables.headings import Column, plain
from zencho.observations.tables.layout import Layout, split_line
from zencho.observations.tables.table import Table, TableRows
from zencho.observations.tables.times import TIME_NAMES, TimeReader

_ELEMENTS: dict[str, tuple[str, Kind]] = {
    **dict.fromkeys(("降水量", "降水量の合計"), ("rain", "rain")),
    **dict.fromkeys(("気温", "平均気温"), ("temperature", "temperature")),
    **dict.fromkeys(("現地気圧", "平均現地気圧", "気圧現地"), ("pressure", "pressure")),
    **dict.fromkeys(("海面気圧", "平均海面気圧", "気圧海面"), ("sea_level_pressure", "pressure")),
}
"""By heading, with the label below it if there is one: the channel's last name, and its kind."""
_QUALITY, _HOMOGENEITY = "品質情報", "均質番号"
_BY_MARK = {"": 0, ")": int(Flag.DOUBTFUL), "]": int(Flag.MAINTENANCE)}
_LOST = ("×", "///", "#")
_BETWEEN_CELLS = re.compile(r'[ "]*[,;|\t][ "]*')
_TIME_HEADINGS = frozenset({"年月日時", "年月日", "年", "時"})
_HEADER_LINES = 12


def matches(head: str) -> bool:
    rows = _top_rows(head)
    downloaded = any(row[0].startswith("ダウンロードした時刻") or _QUALITY in row for row in rows)
    return downloaded or sum("時" in row for row in rows) > 1


def read(head: str, path: Path, options: SeriesOptions) -> Iterator[Samples]:
    table = _open(head, path, options)
    rows, labels = _without_labels(table.read())
    times = TimeReader(table, format_zone=parse_zone("JST"))
    stations = _stations(head, table, options)
    channels, values, flags = [], [], []
    for column in table.columns:
        if element := _ELEMENTS.get(_element(column.heading) + labels[column.index]):
            station, (name, kind) = stations[column.index], element
            channels.append(Description(f"{station}.{name}", station, kind, UNITS[kind]))
            value, bits = _cells(rows, replace(column, name=name), kind)
            for beside in _beside(column, table, labels):
                _qualify(rows.numbers(beside), labels[beside.index], kind, value, bits)
            values.append(value)
            flags.append(bits)
    if not channels:
        raise table.error("it has no rain, pressure or temperature. Download it with one of them.")
    if len({channel.id for channel in channels}) < len(channels):
        raise table.error("two stations have one name. Remove station:, or download each alone.")
    samples = Samples.from_columns(channels, interval_ends(times, rows), values, flags)
    yield replace(samples, warnings=tuple(table.notes))


def _top_rows(head: str) -> list[list[str]]:
    return [_BETWEEN_CELLS.split(line.strip(' "')) for line in head.split("\n")[:_HEADER_LINES]]


def _open(head: str, path: Path, options: SeriesOptions) -> Table:
    """Opens the table at its row of headings, which rows of labels part from the data."""
    rows = enumerate(_top_rows(head), 1)
    if not (number := next((n for n, row in rows if _TIME_HEADINGS.intersection(row)), 0)):
        message = (
            "no row of headings has 年月日時 or 時. Download it again, as hourly or daily values."
        )
        raise ZenchoError(Problem(message, Place(path)))
    line = head.split("\n")[number - 1]
    delimiter = max(",;\t|", key=line.count)
    layout = Layout(delimiter, tuple(split_line(line, delimiter)), number, number)
    pieces = partial(read_pieces, partial(text_blocks, path, options.encoding), layout, path)
    return Table(path, options, TIME_NAMES, layout, pieces, decimal="")


def _element(heading: str) -> str:
    """Strips a heading to its element: `気圧(hPa).1` to 気圧, and `降水量 (mm)` to 降水量."""
    return re.sub(r"\s|\(.*", "", plain(heading))


def _without_labels(rows: TableRows) -> tuple[TableRows, list[str]]:
    """Returns the rows of data, and what the rows of labels add to each heading."""
    table = rows.table
    lead = table.find("hour") or table.find("time") or table.find("date") or table.require("year")
    is_label = np.isin(rows.text(lead, tidy=plain), ["", "時"])
    # Further down, a row without a time is a fault, and is left for the reader of times to name.
    is_label &= np.logical_and.accumulate(is_label) | (rows.text(lead) == "時")
    labels = []
    for column in table.columns:
        below = dict.fromkeys(rows[is_label].text(column, tidy=_element))
        labels.append("".join(text for text in below if text != _element(column.heading)))
    return rows[~is_label], labels


def _stations(head: str, table: Table, options: SeriesOptions) -> list[str]:
    """Names each column's station: from the row above the headings, or from the file's name."""
    lines = head.split("\n")[: max(0, table.layout.header_line - 1)]
    above = next((line for line in reversed(lines) if line.strip(' ,;|\t"')), "")
    names = [plain(name) for name in split_line(above, table.layout.delimiter)]
    if len(names) != len(table.columns) or "ダウンロード" in above:
        names = [""] * len(table.columns)
    return [options.station or name or file_name(table.path).split("_")[0] for name in names]


def _beside(column: Column, table: Table, labels: list[str]) -> Iterator[Column]:
    """Yields the columns of quality and homogeneity that belong to a column of values."""
    for other in table.columns[column.index + 1 :]:
        if other.heading != column.heading or not labels[other.index]:
            return
        if labels[other.index] in (_QUALITY, _HOMOGENEITY):
            yield other


def _cells(rows: TableRows, column: Column, kind: Kind) -> tuple[FloatArray, FlagArray]:
    """Reads values and flags. `--` is no rain, `)` marks nearly enough data, and `]` too few."""

    def number(cell: str) -> float:
        bare = plain(cell).rstrip(" )]")
        return np.nan if bare in ("--", *_LOST) else rows.table.notation.number(bare)

    text, numbers = rows.text(column, tidy=plain), rows.numbers(column, parse=number)
    if kind == "rain":
        numbers[np.array([cell.startswith("--") for cell in text], np.bool_)] = 0
    marks = [int(Flag.FILL) if cell in _LOST else _BY_MARK.get(cell[-1:], 0) for cell in text]
    return numbers, np.array(marks, np.uint8)


def _qualify(code: FloatArray, label: str, kind: Kind, value: FloatArray, flags: FlagArray) -> None:
    """Applies a column of codes to `value` and `flags`, in place.

    Quality is 8 normal, 5 nearly so, 4 from too few data, 2 suspect, 1 lost, 0 not observed.
    """
    if label == _QUALITY:
        value[code <= 1] = np.nan
        flags[code == 1] |= np.uint8(Flag.FILL)
        flags[(code == 2) | (code == 4)] |= np.uint8(Flag.MAINTENANCE)
        flags[code == 5] |= np.uint8(Flag.DOUBTFUL)
    elif kind != "rain":
        # The homogeneity number changes when the site or the method does.
        known = np.flatnonzero(np.isfinite(code))
        flags[known[1:][np.diff(code[known]) != 0]] |= np.uint8(Flag.NEW_SENSOR)
