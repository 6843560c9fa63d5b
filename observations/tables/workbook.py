"""Excel workbooks, each sheet as tab-separated text in which a line's number is its row's."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from zencho.core.compression import LARGEST_WHOLE_BYTES, check_size, read_bytes
from zencho.core.errors import Place, Problem, ZenchoError

MOST_CELLS = 20_000_000
_BLOCK_ROWS = 10_000


def read_sheets(path: Path) -> dict[str, list[bytes]]:
    """Returns the text of each visible sheet, by its title, in blocks of whole lines."""
    import openpyxl

    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_size(path, len(data), size, LARGEST_WHOLE_BYTES)
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions that we skip.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _text(sheet, path) for sheet in sheets} or {"": []}
    except (ZenchoError, MemoryError):
        raise
    except Exception:  # openpyxl lets out whatever its zip, XML and number parsers raise.
        message = "this is not an .xlsx workbook that can be read. Save it as .xlsx or as CSV."
        raise ZenchoError(Problem(message, Place(path))) from None


def _text(sheet: Any, path: Path) -> list[bytes]:
    sheet.reset_dimensions()  # Some programs write a wrong size, which would cut rows off.
    rows: list[list[str]] = []
    count = width = 0
    for row in sheet.iter_rows():
        cells = [_cell(cell) for cell in row]
        count += len(cells) + 1
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
        width = max(width, len(cells))
        if max(count, width * len(rows)) > MOST_CELLS:
            message = f"a sheet is over the limit of {MOST_CELLS:,} cells. Save it as CSV."
            raise ZenchoError(Problem(message, Place(path)))
    lines = ["\t".join(cells + [""] * (width - len(cells))) + "\n" for cells in rows]
    starts = range(0, len(lines), _BLOCK_ROWS)
    return ["".join(lines[at : at + _BLOCK_ROWS]).encode(errors="replace") for at in starts]


def _cell(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    # Excel has no bare dates: only the format tells a day from the midnight that starts it.
    if isinstance(value, datetime) and value.time() == time() and not _shows_clock(cell):
        value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):  # A clock that reads 24:00.
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    text = " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _shows_clock(cell: Any) -> bool:
    return "h" in re.sub(r'\[\$.*?\]|".*?"', "", cell.number_format or "").lower()
