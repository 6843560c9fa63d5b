"""Opens a file as a table, whether it is text, a workbook or Parquet."""

import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from zencho.core.compression import ZIP, first_block, read_blocks
from zencho.core.errors import Place, Problem, Warn, ZenchoError
from zencho.core.text import utf8_lines
from zencho.observations.sources import TableOptions
from zencho.observations.tables import arrow
from zencho.observations.tables.arrow import Cells
from zencho.observations.tables.delimited import Blocks, Piece, read_pieces
from zencho.observations.tables.headings import Aliases, key
from zencho.observations.tables.layout import (
    SAMPLE_LINES,
    Layout,
    find_layout,
    rows_above,
    split_line,
)
from zencho.observations.tables.numbers import shown_decimal
from zencho.observations.tables.table import Table

PARQUET = b"PAR1"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
Record = tuple[int, Sequence[str]]
"""A row's line number in its file, and its cells."""
_SAMPLE_BYTES = 2**18
_SAMPLE_CELLS = 600
_IN_THE_FILE = {
    r"If latitude and longitude are swapped, give columns:": "Are latitude and longitude swapped?",
    r"Name it, as in columns:": "Add it, or mend its heading.",
    r"Choose by heading or number, as in columns:": "Rename one.",
    r"Give date_order:|Say what it counts, as in units:": "Write dates as 2024-01-31.",
    r"Mend it, or (if it marks a gap, list it in missing|check date_order):": "Mend it.",
    r"Save the file as UTF-8, or name its encoding": "Save the file as UTF-8.",
    r"Say which mark the file has before a fraction": "Write it as 1.234 or as 1234.",
    r"If depths are in metres, give units:": "If depths are in metres, head the column depth_m.",
    r"If down is negative here, give units:": "Give km, positive downward.",
}


def open_table(
    path: Path, options: TableOptions | None, names: Aliases, *, other_names: bool = False
) -> Table:
    """Opens a table and finds its header: the line with most of `names` and their aliases.

    With `other_names`, `columns:` and `units:` may have keys beyond `names`, such as channels.
    """
    options = options or TableOptions()
    magic = first_block(path)[:4]
    if magic == OLD_EXCEL:
        message = (
            "this is an old or a locked Excel file. Save it as .xlsx or CSV, with no password."
        )
        raise ZenchoError(Problem(message, Place(path)))
    if magic == PARQUET:
        from zencho.observations.tables.parquet import read_parquet

        headings, pieces = read_parquet(path)
        table = Table(path, options, names, Layout("", headings, 0, 0), pieces)
    elif magic == ZIP:
        table = _best_sheet(path, options, names)
    else:
        notes: list[Problem] = []
        blocks = partial(text_blocks, path, options.encoding, notes.append)
        table = _text_table(path, options, names, blocks, notes)
    if not other_names:
        table.check_options()
    return table


def text_blocks(
    path: Path, encoding: str | None, warn: Warn | None = None
) -> Generator[bytes, None, None]:
    """Yields a text file's lines in blocks, as UTF-8. `warn` hears of a doubtful encoding."""
    return utf8_lines(read_blocks(path), path, encoding, warn=warn, is_utf8=arrow.is_utf8)


def table_of_records(path: Path, headings: Sequence[str], records: Iterable[Record]) -> Table:
    """Makes a table of the rows that another format's reader found, to meet the same checks."""
    rows = list(records)
    columns = text_columns(headings, [cells for _, cells in rows])
    return table_of(path, TableOptions(), {}, columns, [line for line, _ in rows])


def text_columns(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[str, Cells]:
    return {name: arrow.from_texts([row[n] for row in rows]) for n, name in enumerate(headings)}


def table_of(
    path: Path, options: TableOptions, names: Aliases, columns: dict[str, Cells], lines: list[int]
) -> Table:
    """As `table_of_records`, from columns by heading and each row's line number."""
    piece = Piece(tuple(columns.values()), np.array(lines, np.int64))
    options = options.model_copy(update={"columns": (), "decimal": None})
    return Table(path, options, names, Layout("", tuple(columns), 0, 0), lambda *_: iter([piece]))


def _best_sheet(path: Path, options: TableOptions, names: Aliases) -> Table:
    from zencho.observations.tables.workbook import read_sheets

    tables = {
        title: _text_table(path, options, names, blocks.__iter__, [])
        for title, blocks in read_sheets(path).items()
    }
    best = max(tables.values(), key=lambda table: (table.layout.known, bool(table.columns)))
    rivals = [title for title, table in tables.items() if table.layout.known == best.layout.known]
    if best.layout.known and len(rivals) > 1:
        message = (
            f'the sheets "{rivals[0]}" and "{rivals[1]}" both hold such a table. '
            "Save each as a file of its own, or put their rows on one sheet."
        )
        raise ZenchoError(Problem(message, Place(path)))
    for title, table in tables.items():
        if table is not best and 2 * table.layout.known >= best.layout.known > 0:
            message = (
                f'the sheet "{title}" has some of the same headings, and is not read. '
                "If its rows belong, save it as a file of its own."
            )
            best.file_notes.append(Problem(message, Place(path)))
    return best


def _text_table(
    path: Path, options: TableOptions, names: Aliases, blocks: Blocks, notes: list[Problem]
) -> Table:
    expected = {key(alias) for name, aliases in names.items() for alias in (name, *aliases)}
    expected |= {key(heading) for _, heading in options.columns if not heading.isdecimal()}
    head = next(iter(blocks()), b"")
    head = head[: head.find(b"\n", _SAMPLE_BYTES) + 1 or None]
    lines = [line.decode() for line in head.split(b"\n", SAMPLE_LINES)[:SAMPLE_LINES]]
    layout = find_layout(lines, expected - {""})
    below = lines[layout.lines_above :][: 1 + _SAMPLE_CELLS // (len(layout.headings) or 1)]
    cells = (cell for line in below for cell in split_line(line, layout.delimiter))
    decimal = shown_decimal(cells, layout.delimiter)
    if lost := rows_above(lines, layout):
        message = (
            f"this looks like a row, but is above the header at line {layout.header_line}, so it "
            "is not read. Put one header at the top, or if it is a title, start it with #."
        )
        notes.append(Problem(message, Place(path, lost[0], text=lines[lost[0] - 1][:400])))
    pieces = partial(read_pieces, blocks, layout, path)
    return Table(path, options, names, layout, pieces, decimal, notes)


@contextmanager
def mended_in_the_file() -> Iterator[None]:
    """Rewords errors that advise setting an option, for a table that is named by its path alone."""
    try:
        yield
    except ZenchoError as error:
        problems = error.problems
        for advice, mend in _IN_THE_FILE.items():
            pattern = rf"(?:{advice}).*?(?=( \(\d[\d,]* more like it\.\))?$)"
            problems = tuple(replace(p, message=re.sub(pattern, mend, p.message)) for p in problems)
        raise ZenchoError(*problems) from None
