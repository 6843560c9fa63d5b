"""From a text table's first lines: what parts its cells, and which line is its header."""

import csv
import re
from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import zip_longest

from zencho.observations.tables.headings import is_unit_row, plain, possible_keys

BLANKS = " "
DELIMITERS = ("\t", ";", "|", ",", BLANKS)
SAMPLE_LINES = 300
"""The header must be among this many lines from the top."""

_NUMERIC = re.compile(r"[-+−]?[.,]?\d")
_WORD = re.compile(
    r'"((?:[^"]|"")*)"(?!\S)'  # Quoted.
    r"|(\S+(?:\s[(\[][^()\[\]]*[)\]](?!\S))?)"  # Bare, with any unit: Depth (km).
)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.,;- \t")
"""A wide row is far quicker to search for a letter once its numbers are deleted."""
_CLOCK = re.compile(r"\d\d?:\d\d|[AP]M$")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    headings: tuple[str, ...]
    """All empty if there is no header."""
    header_line: int
    """From 1, and 0 if there is no header."""
    lines_above: int
    """How many lines come before the first row."""
    known: int = 0
    """How many of the headings were expected."""


def split_line(line: str, delimiter: str, width: int = 0) -> list[str]:
    """Splits a line into cells. Between blanks, a date and its clock join to fit `width`."""
    if delimiter != BLANKS:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            return line.split(delimiter)
    if '"' in line or "(" in line or "[" in line:
        cells = [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    else:
        cells = line.split()
    if not 0 < width < len(cells):
        return cells
    joined, spare = cells[:1], len(cells) - width
    for cell in cells[1:]:
        if len(joined) == width or (spare and _CLOCK.match(cell)):
            joined[-1] += f" {cell}"
            spare -= 1
        else:
            joined.append(cell)
    return joined


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//")) and not _SPREADSHEET_ERROR.match(line)


def find_layout(lines: Sequence[str], expected: Set[str]) -> Layout:
    """Finds the delimiter and the header: the line with most `expected` keys, or above the data."""
    numbered = [(n, line) for n, line in enumerate(lines, 1) if line.strip(' \t;|,"\u3000')]
    return _by_names(numbered, expected) or _by_shape(numbered, len(lines))


def rows_above(lines: Sequence[str], layout: Layout) -> list[int]:
    """Lists the lines above the header that have numbers just where the first row has them."""

    def shape(line: str) -> dict[int, bool]:
        cells = map(plain, split_line(line, layout.delimiter, len(layout.headings)))
        filled = () if is_comment(line) else enumerate(cells)
        return {index: bool(_NUMERIC.match(cell)) for index, cell in filled if cell}

    if layout.header_line < 2:
        return []
    first = next(filter(None, map(shape, lines[layout.lines_above :])), {})

    def is_row(line: str) -> bool:
        cells = shape(line)
        both = cells.keys() & first.keys()
        numbers = sum(cells[index] for index in both)
        enough = numbers > max(1, sum(first.values()) / 2)
        return enough and all(cells[index] == first[index] for index in both)

    return [number for number in range(1, layout.header_line) if is_row(lines[number - 1])]


def _by_names(lines: list[tuple[int, str]], expected: Set[str]) -> Layout | None:
    best, best_rank = None, (False, 0, False)
    for position, (number, line) in enumerate(lines):
        if best and best_rank[2] and _NUMERIC.match(line) and number > best.header_line + 10:
            break
        if not re.search(r"[^\W\d_TZe]", line.translate(_WITHOUT_NUMBERS)):
            continue
        for delimiter in DELIMITERS:
            cells = _headings(line, delimiter)
            known = len(expected & {name for cell in cells for name in possible_keys(cell)})
            if not known or best_rank >= (True, known, True):
                continue
            rest = [(n, text) for n, text in lines[position + 1 :] if not is_comment(text)][:5]
            below = [split_line(text, delimiter) for _, text in rest]
            above = number
            if below and is_unit_row(below[0]):
                cells, above = _with_units(cells, below.pop(0)), rest[0][0]
            if (rank := _rank(cells, below, known)) > best_rank:
                best, best_rank = Layout(delimiter, tuple(cells), number, above, known), rank
    # One known word in a title, or in a row, does not make a header.
    return best if best_rank[0] or best_rank[1] > 1 else None


def _by_shape(lines: list[tuple[int, str]], count: int) -> Layout:
    texts = [line for _, line in lines if not is_comment(line)]
    if not texts:
        return Layout(",", (), 0, count)

    def usual(delimiter: str) -> tuple[int, int]:
        widths = Counter(len(split_line(text, delimiter)) for text in reversed(texts))
        return next(((n, width) for width, n in widths.most_common() if width > 1), (0, 1))

    shapes = {delimiter: usual(delimiter) for delimiter in DELIMITERS}
    most = max(n for n, _ in shapes.values())
    delimiter = next(d for d, (n, _) in shapes.items() if 2 * n >= most)
    if delimiter == "," and not any(re.search(r"(?<!\d),|,(?!\d)|,\d+[.,]", t) for t in texts[-5:]):
        delimiter = BLANKS if shapes[BLANKS][1] > 2 else ","  # They are decimal commas.
    width = shapes[delimiter][1]
    header = Layout(delimiter, ("",) * width, 0, 0)
    for number, line in lines:
        cells = _headings(line, delimiter)
        numeric = sum(bool(_NUMERIC.match(plain(cell))) for cell in cells)
        if not is_comment(line) and numeric and (len(cells) == width or 2 * numeric > len(cells)):
            above = header.header_line or number - 1
            return Layout(delimiter, header.headings, header.header_line, above)
        if len(cells) == width and 2 * sum(map(bool, cells)) > width:
            header = Layout(delimiter, tuple(cells), number, number)
    return header


def _headings(line: str, delimiter: str) -> list[str]:
    if not line.startswith(f"#{delimiter}") or delimiter == BLANKS:  # "#" may head row numbers.
        line = re.sub(r"^ *(#+|%|//) *", "", line)
    return split_line(line, delimiter)


def _with_units(headings: list[str], units: list[str]) -> list[str]:
    bare = (unit.strip().strip("()[]-") for unit in units[: len(headings)])
    return [f"{name} ({unit})" if unit else name for name, unit in zip_longest(headings, bare)]


def _rank(cells: list[str], below: list[list[str]], known: int) -> tuple[bool, int, bool]:
    """Ranks a header: rows of about its width follow; `known` names; the next line is data."""
    if not below:
        return True, known, True
    fits = any(2 * abs(len(row) - len(cells)) < len(cells) for row in below)
    heads = len(below[0]) == len(cells) and any(_NUMERIC.match(plain(cell)) for cell in below[0])
    return fits, known, heads
