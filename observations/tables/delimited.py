"""Lines of text to columns of cells, a block at a time, each row with its line number."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from zencho.core.arrays import IntArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.tables import arrow
from zencho.observations.tables.arrow import Cells
from zencho.observations.tables.headings import key
from zencho.observations.tables.layout import BLANKS, Layout, is_comment, split_line

MOST_LINES_IN_A_CELL = 50
MOST_CELLS_IN_A_BLOCK = 25_000_000
"""A cell takes a byte at least, so only short rows that we would pad can come to this."""
_NOT_PLAIN_DATA = r"^\s*(#|%|//|$)|^\x{FEFF}"


@dataclass(frozen=True)
class Piece:
    """Some consecutive rows."""

    cells: tuple[Cells, ...]
    lines: IntArray
    doubts: dict[str, list[int]] = field(default_factory=dict)
    """Lines that the user should hear of, under what is to be said of them."""


def read_pieces(blocks: Iterable[bytes], layout: Layout, path: Path) -> Iterator[Piece]:
    line = 1
    for block in _uncut_quotes(blocks):
        while line <= layout.lines_above and block:
            block = block.partition(b"\n")[2]
            line += 1
        if block:
            count = np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))
            lines = np.arange(line, line + count + (not block.endswith(b"\n")))
            if len(lines) * len(layout.headings) > MOST_CELLS_IN_A_BLOCK:
                message = "most rows from here are far shorter than the header. Remove them."
                raise ZenchoError(Problem(message, Place(path, line)))
            yield _regular(block, lines, layout) or _irregular(block, line, layout, path)
            line += len(lines)


def _uncut_quotes(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Moves a row whose quoted cell runs on past the end of a block into the next block."""
    rest = b""
    for block in blocks:
        block, rest = rest + block, b""
        if b'"' in block:
            tail = block.rsplit(b"\n", MOST_LINES_IN_A_CELL)[-MOST_LINES_IN_A_CELL:]
            odd = [n for n, line in enumerate(tail) if line.count(b'"') % 2]
            if odd and _opens_quote(tail[odd[-1]], block):
                rest = b"\n".join(tail[odd[-1] :])
                block = block[: -len(rest)]
        yield block
    yield rest


def _opens_quote(line: bytes, block: bytes) -> bool:
    if line.startswith(b'"'):  # It may as well close a cell that ends with a line end.
        return bool(block.count(b'"') % 2)
    return bool(re.search(rb'[,;|\t] *"([^"]|"")*+$', line))


def _regular(block: bytes, lines: IntArray, layout: Layout) -> Piece | None:
    """The quick way, for a block in which each line is one full row, or is empty."""
    delimiter, width = layout.delimiter, len(layout.headings)
    if delimiter == BLANKS:
        if b'"' in block or not block.isascii():
            return None
        block, delimiter = b"\n".join(b"\t".join(r.split()) for r in block.split(b"\n")), "\t"
    elif b'"' in block and (block.count(b'"') % 2 or f'{delimiter} "'.encode() in block):
        return None
    names = [str(index) for index in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(block),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            arrow_csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=True
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
            memory_pool=arrow.POOL,
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != len(lines) or not width:
        return None
    cells = [c.chunk(0) if c.num_chunks == 1 else pa.concat_arrays(c.chunks) for c in table.columns]
    if _has_other_lines(cells[0], layout):
        return None
    if all(column.null_count for column in cells):
        rows = np.flatnonzero(np.any([arrow.present(column) for column in cells], axis=0))
        cells, lines = [arrow.take(column, rows) for column in cells], lines[rows]
    return Piece(tuple(cells), lines)


def _has_other_lines(first: Cells, layout: Layout) -> bool:
    """Whether a first cell shows its line to be a comment, mere padding or the header again."""
    starts, letters = arrow.letters(first)
    initials = letters[starts[:-1][starts[1:] > starts[:-1]]]
    if np.all((initials >= ord("0")) & (initials <= ord("9"))):
        return False
    heading = "".join(f"\\x{{{ord(letter):x}}}" for letter in layout.headings[0].strip()[:100])
    return bool(arrow.matches(first, rf"{_NOT_PLAIN_DATA}|^\s*{heading}\s*$").any())


def _irregular(block: bytes, first_line: int, layout: Layout, path: Path) -> Piece:
    width = len(layout.headings)
    header = [key(heading) for heading in layout.headings]
    rows, numbers = [], []
    doubts: dict[str, list[int]] = {}
    for number, line, cells in _records(block.decode().split("\n"), first_line, layout, path):
        if not any(cell.strip() for cell in cells):
            continue
        if layout.header_line and key(cells[0]) == header[0] and [*map(key, cells)] == header:
            continue  # Files joined end to end repeat their header.
        if is_comment(line):
            if len(cells) == width and layout.delimiter != BLANKS:
                doubts.setdefault("left out for starting with a comment mark", []).append(number)
            continue
        if len(cells) != width:
            _check_width(cells, layout, Place(path, number, text=line[:400]))
            if len(cells) < width:
                doubts.setdefault("short of cells, so the last are empty", []).append(number)
            cells = [*cells, *[""] * (width - len(cells))][:width]
        rows.append(cells)
        numbers.append(number)
    columns = zip(*rows, strict=True) if rows else [()] * width
    return Piece(tuple(map(arrow.from_texts, columns)), np.array(numbers, np.int64), doubts)


def _records(
    lines: list[str], first_line: int, layout: Layout, path: Path
) -> Iterator[tuple[int, str, list[str]]]:
    """Each row's line number, first line and cells."""
    delimiter, position = layout.delimiter, 0
    while position < len(lines):
        line, used = lines[position].lstrip("\ufeff"), 1
        if delimiter == BLANKS:
            cells = split_line(line, BLANKS, len(layout.headings))
        elif '"' not in line or is_comment(line):
            cells = line.split(delimiter)
        else:
            ahead = [line, *lines[position + 1 : position + MOST_LINES_IN_A_CELL], ""]
            reader = csv.reader(
                (f"{text}\n" for text in ahead), delimiter=delimiter, skipinitialspace=True
            )
            try:
                cells, used = next(reader), reader.line_num
            except csv.Error:
                used = len(ahead)
            if used == len(ahead) or _swallows_rows(ahead[:used], layout):
                message = 'a quote (") opens a cell here and is not closed. Close or remove it.'
                raise ZenchoError(
                    Problem(message, Place(path, first_line + position, 0, line[:400]))
                )
        yield first_line + position, line, cells
        position += used


def _swallows_rows(lines: list[str], layout: Layout) -> bool:
    """Whether what would be one row on several lines is rather several full rows."""
    full = sum(line.count(layout.delimiter) >= len(layout.headings) - 1 for line in lines)
    return full > 1 and len(layout.headings) > 2


def _check_width(cells: list[str], layout: Layout, place: Place) -> None:
    width = len(layout.headings)
    if layout.delimiter == BLANKS:
        mend = "Between blanks an empty cell cannot be seen: write NaN in it."
    elif any(cell.strip() for cell in cells[width:]):
        mend = f'Put quotes round a cell that holds "{layout.delimiter}", or add the lost heading.'
    else:
        return
    raise ZenchoError(Problem(f"this row has {len(cells)} cells, not {width}. {mend}", place))
