"""Lines of text to columns of cells, a block at a time, each row with its line number."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from zencho.core.arrays import IntArray
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.text import count_line_ends
from zencho.observations.tables import arrow
from zencho.observations.tables.arrow import Cells
from zencho.observations.tables.headings import key
from zencho.observations.tables.layout import BLANKS, Layout, is_comment, split_line

MOST_LINES_IN_A_CELL = 50
MOST_CELLS_IN_A_BLOCK = 25_000_000
"""A cell takes a byte at least, so only short rows that we would pad can come to this."""
_MOST_RESERVED_BYTES = 2**24
_NOT_PLAIN_DATA = "^\\s*(#|%|//|$)|^\ufeff"

Types = Mapping[int, pa.DataType]
"""By column index, the type to parse cells into at once. Other columns come as text."""
Blocks = Callable[[], Iterable[bytes]]
"""Reads a text from its start, as blocks of whole lines in UTF-8."""
_Block = tuple[bytes, IntArray]
"""Whole lines of text, and their line numbers."""


@dataclass(frozen=True)
class Piece:
    """Some consecutive rows."""

    cells: tuple[Cells, ...]
    lines: IntArray
    doubts: Sequence[tuple[str, int]] = ()
    """What the user should hear of a line, and that line's number."""
    as_text: Callable[[], "Piece"] | None = None
    """Returns the same rows as they are written, if some columns were parsed as other types."""

    @staticmethod
    def concat(pieces: Sequence["Piece"]) -> "Piece":
        columns = zip(*(piece.cells for piece in pieces), strict=True)
        lines = np.concatenate([piece.lines for piece in pieces])
        doubts = [doubt for piece in pieces for doubt in piece.doubts]
        return Piece(tuple(map(pa.concat_arrays, columns)), lines, doubts)


def read_pieces(
    blocks: Blocks, layout: Layout, path: Path, types: Types, least_cells: int
) -> Iterator[Piece]:
    """Parses the rows below the header. The last two arguments are as for `Table.pieces`."""
    for group in _grouped_blocks(blocks(), layout, path, least_cells):
        as_text = partial(_parse_as_text, group, layout, path)
        if types and (piece := _parse_regular(group, layout, types)):
            yield replace(piece, as_text=cache(as_text))
        else:
            types = {}  # What spoilt this attempt, such as NA for a gap, is likely to come again.
            yield as_text()


def _grouped_blocks(
    blocks: Iterable[bytes], layout: Layout, path: Path, least_cells: int
) -> Iterator[list[_Block]]:
    """Numbers the lines below the header, and groups their blocks to `least_cells` or more."""
    line, width = 1, len(layout.headings)
    group: list[_Block] = []
    for block in _uncut_quotes(blocks):
        while line <= layout.lines_above and block:
            block = block.partition(b"\n")[2]
            line += 1
        if not block:
            continue
        count = count_line_ends(block) + (not block.endswith(b"\n"))
        if count * width > MOST_CELLS_IN_A_BLOCK:
            message = "most rows from here are far shorter than the header. Remove them."
            raise ZenchoError(Problem(message, Place(path, line)))
        group.append((block, np.arange(line, line + count)))
        line += count
        if (line - group[0][1][0]) * width >= least_cells:
            yield group
            group = []
    if group:
        yield group


def _parse_as_text(group: list[_Block], layout: Layout, path: Path) -> Piece:
    """Parses every column as text. Only a block with an irregular line is parsed the slow way."""
    if piece := _parse_regular(group, layout, {}):
        return piece
    if len(group) > 1:
        return Piece.concat([_parse_as_text([block], layout, path) for block in group])
    block, lines = group[0]
    return _parse_irregular(block, int(lines[0]), layout, path)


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


def _parse_regular(group: list[_Block], layout: Layout, types: Types) -> Piece | None:
    """Parses with Arrow. Returns None unless each line is empty, or one full row of `types`."""
    block = b"".join(text for text, _ in group)
    lines = np.concatenate([numbers for _, numbers in group])
    delimiter, width = layout.delimiter, len(layout.headings)
    if delimiter == BLANKS:
        if b'"' in block or not block.isascii():
            return None
        block, delimiter = b"\n".join(b"\t".join(r.split()) for r in block.split(b"\n")), "\t"
    elif b'"' in block and (block.count(b'"') % 2 or f'{delimiter} "'.encode() in block):
        return None
    names = [str(index) for index in range(width)]
    # The first column stays text, since it shows which lines are comments.
    typed = {names[index]: kind for index, kind in types.items() if index}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(block),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            arrow_csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=True
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()) | typed,
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
            # Arrow reserves the block's size for each column of text. Where that is much, the
            # system's heap would be left full of holes, and would grow with the file.
            memory_pool=arrow.POOL if len(block) * width < _MOST_RESERVED_BYTES else None,
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != len(lines) or not width:
        return None
    cells = [
        column.chunk(0) if column.num_chunks == 1 else pa.concat_arrays(column.chunks)
        for column in table.columns
    ]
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
    heading = re.escape(layout.headings[0].strip()[:100]) or "$"
    return bool(arrow.matches(first, rf"{_NOT_PLAIN_DATA}|^\s*{heading}\s*$").any())


def _parse_irregular(block: bytes, first_line: int, layout: Layout, path: Path) -> Piece:
    """Parses line by line, passing over comments and repeated headers, and padding short rows."""
    width = len(layout.headings)
    header = [key(heading) for heading in layout.headings]
    rows, numbers, doubts = [], [], []
    for number, line, cells in _records(block.decode().split("\n"), first_line, layout, path):
        if not any(cell.strip() for cell in cells):
            continue
        if layout.header_line and key(cells[0]) == header[0] and [*map(key, cells)] == header:
            continue  # Files joined end to end repeat their header.
        if is_comment(line):
            if len(cells) == width and layout.delimiter != BLANKS:
                doubts.append(("left out for starting with a comment mark", number))
            continue
        if len(cells) != width:
            _check_width(cells, layout, Place(path, number, text=line[:400]))
            if len(cells) < width:
                doubts.append(("short of cells, so the last are empty", number))
            cells = [*cells, *[""] * (width - len(cells))][:width]
        rows.append(cells)
        numbers.append(number)
    columns = zip(*rows, strict=True) if rows else [()] * width
    return Piece(tuple(map(arrow.from_texts, columns)), np.array(numbers, np.int64), doubts)


def _records(
    lines: list[str], first_line: int, layout: Layout, path: Path
) -> Iterator[tuple[int, str, list[str]]]:
    """Yields each row's line number, first line and cells."""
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
                place = Place(path, first_line + position, text=line[:400])
                raise ZenchoError(Problem(message, place))
        yield first_line + position, line, cells
        position += used


def _swallows_rows(lines: list[str], layout: Layout) -> bool:
    """Whether a quoted cell that spans these lines has in fact swallowed full rows."""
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
