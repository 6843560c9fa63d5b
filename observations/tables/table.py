"""A table that has been opened: find its columns by name, then read its rows, whole or in pieces.

table = open_table(path, options, {"station": ("code", "観測点"), "east": ()})
station, east = table.require("station"), table.require("east")
for rows in table.pieces():
    rows.text(station), rows.numbers(east)
"""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from zencho.core.arrays import BoolArray, FloatArray, IntArray, TextArray
from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.observations.sources import TableOptions
from zencho.observations.tables import arrow, headings
from zencho.observations.tables.arrow import Cells
from zencho.observations.tables.delimited import Piece, Types
from zencho.observations.tables.headings import Aliases, Column, key, plain, possible_keys
from zencho.observations.tables.layout import Layout
from zencho.observations.tables.numbers import BadCellError, Notation, read_numbers

MOST_COLUMNS = 20_000
ABSENT = "none"
"""Under `columns:`, says that the file has no such column."""
_REPEATING_TEXT = pa.dictionary(pa.int32(), pa.string())


class Table:
    """A header, and a way to read the rows below it. `open_table` makes one from a file."""

    def __init__(
        self,
        path: Path,
        options: TableOptions,
        names: Aliases,
        layout: Layout,
        pieces: Callable[[Types, int], Iterator[Piece]],
        decimal: str = ".",
        file_notes: list[Problem] | None = None,
    ) -> None:
        self.file_notes = [] if file_notes is None else file_notes
        """Warnings about the file as a whole. Reading it may add more, or the same again."""
        self.path, self.options, self.names, self.layout = path, options, names, layout
        if len(layout.headings) > MOST_COLUMNS:
            raise self.error(f"the table is over the limit of {MOST_COLUMNS:,} columns. Split it.")
        self._pieces = pieces
        self._chosen = {key(name): heading for name, heading in options.columns}
        self._units = {key(name): unit for name, unit in options.units}
        self._doubts: dict[str, set[int]] = {}
        columns = (headings.column(*numbered) for numbered in enumerate(layout.headings))
        self.columns = tuple(map(self._with_unit, columns))
        self._by_key: dict[str, list[tuple[Column, str]]] = {}
        for column in self.columns:
            for name, unit in possible_keys(column.heading).items():
                self._by_key.setdefault(name, []).append((column, unit))
        declared = {"point": ".", "comma": ",", None: ""}[options.decimal]
        missing = frozenset(plain(mark).lower() for mark in options.missing)
        self.notation = Notation(declared or decimal, bool(declared), missing)

    def find(self, name: str, aliases: Sequence[str] = ()) -> Column | None:
        """Returns the column that `columns:` gives for `name`, or else the one so headed."""
        if (chosen := self._chosen.get(key(name))) is not None:
            column = self._named_by_user(name, chosen)
            unit = next(iter(possible_keys(column.heading).values())) if column else ""
            return column and self._with_unit(replace(column, name=name, unit=unit))
        taken = {self._named_by_user(*pair) for pair in self.options.columns}
        for alias in (name, *aliases, *self.names.get(name, ())):
            fitting = [pair for pair in self.headed(alias) if pair[0] not in taken]
            if len(fitting) > 1:
                (first, _), (second, _) = fitting[:2]
                raise self.error(
                    f'both "{first.heading}" and "{second.heading}" could be the {name}. '
                    f"Choose by heading or number, as in columns: {{{name}: {first.index + 1}}}."
                )
            if fitting:
                return self._with_unit(replace(fitting[0][0], name=name, unit=fitting[0][1]))
        return None

    def require(self, name: str) -> Column:
        if column := self.find(name):
            return column
        raise self.lacks(name)

    def require_all(self, names: Sequence[str], header: str) -> list[Column]:
        """Finds these columns. If one is absent, the error shows `header` as an example."""
        for name in names:
            if not self.find(name):
                raise self.error(f"there is no column for the {name}. Head the table as {header}.")
        return [*map(self.require, names)]

    def find_all(self, names: Iterable[str]) -> dict[str, Column]:
        """Returns the columns of those names that the table has."""
        return {name: column for name in names if (column := self.find(name))}

    def declares(self, name: str) -> bool:
        """Whether `columns:` gives a column for `name`, or says that there is none."""
        return key(name) in self._chosen

    def headed(self, alias: str) -> list[tuple[Column, str]]:
        """Returns every column that has this heading, with the unit that the heading gives."""
        return self._by_key.get(key(alias), []) if key(alias) else []

    def lacks(self, name: str, other_mend: str = "") -> ZenchoError:
        """Makes the error for a column that is needed and not there."""
        if written := [column.heading[:40] for column in self.columns if column.heading]:
            listed = ", ".join(written[:30]) + (", …" if len(written) > 30 else "")
            message = f"no column for the {name} among: {listed}. Name it, as in"
        elif self.columns:
            message = f"no header names a column for the {name}. Add one, or number it, as in"
        else:
            return self.error(f"the file is empty. It needs a header that names the {name}.")
        example = "HEADING" if written else "3"
        return self.error(f"{message} columns: {{{name}: {example}}}. {other_mend}".strip())

    def pieces(
        self,
        *,
        numeric: Iterable[Column | None] = (),
        repeating: Iterable[Column | None] = (),
        least_cells: int = 0,
    ) -> Iterator["TableRows"]:
        """Yields the rows, a megabyte or `least_cells` at a time. Each call reads the file afresh.

        It is quicker if it knows which columns are `numeric`, and which have few texts that keep
        `repeating`. The results are the same, whatever these columns hold.
        """
        types = {column.index: _REPEATING_TEXT for column in repeating if column}
        if self.notation.decimal != ",":
            types |= {column.index: pa.float64() for column in numeric if column}
        for piece in _read_ahead(self._pieces(types, least_cells)):
            for doubt, line in piece.doubts:
                self._doubts.setdefault(doubt, set()).add(line)
            if len(piece.lines):
                yield TableRows(self, piece.cells, piece.lines, piece.as_text)

    def read(self) -> "TableRows":
        """Returns all the rows at once."""
        pieces = [Piece(rows.cells, rows.lines) for rows in self.pieces()]
        if not pieces:
            return TableRows(
                self, (arrow.from_texts([]),) * len(self.columns), np.empty(0, np.int64)
            )
        whole = Piece.concat(pieces)
        return TableRows(self, whole.cells, whole.lines)

    @property
    def notes(self) -> list[Problem]:
        """Warnings about the rows read so far, each at the first line that it concerns."""
        notes = list(dict.fromkeys(self.file_notes))
        for doubt, lines in self._doubts.items():
            message = f"{len(lines):,} {'row is' if len(lines) == 1 else 'rows are'} {doubt}."
            notes.append(Problem(message, Place(self.path, min(lines))))
        return notes

    def error(self, message: str) -> ZenchoError:
        """An error at the header, with the warnings that may tell its cause."""
        return ZenchoError(self.at_header(message), *dict.fromkeys(self.file_notes))

    def at_header(self, message: str) -> Problem:
        return Problem(message, Place(self.path, self.layout.header_line))

    def check_options(self) -> None:
        """Refuses a key of `columns:` or `units:` that means nothing for this kind of table."""
        known = {key(name) for name in self.names}
        for option, pairs in (("columns", self.options.columns), ("units", self.options.units)):
            for name, _ in pairs:
                if key(name) not in known and not (option == "units" and self.headed(name)):
                    raise self.error(f'{option}: has no "{name}". {suggest(name, self.names)}')

    def _with_unit(self, column: Column) -> Column:
        if not self._units:
            return column
        names = map(key, (column.name, *possible_keys(column.heading)))
        return replace(column, unit=next(filter(None, map(self._units.get, names)), column.unit))

    def _named_by_user(self, name: str, heading: str) -> Column | None:
        exact = [column for column in self.columns if column.heading == heading]
        if fitting := exact or [column for column, _ in self.headed(heading)]:
            return fitting[0]
        if heading.lower() == ABSENT:
            return None
        if heading.isdecimal() and len(heading) < 9 and 1 <= int(heading) <= len(self.columns):
            return self.columns[int(heading) - 1]
        written = [column.heading for column in self.columns if column.heading]
        hint = suggest(heading, written) if written else f"Number it from 1 to {len(self.columns)}."
        raise self.error(f'columns: gives "{heading}" for {name}, and there is none such. {hint}')


@dataclass(frozen=True, eq=False)
class TableRows:
    """Some rows of a table. Its methods give a column as an array, or raise at the bad cell."""

    table: Table
    cells: tuple[Cells, ...]
    lines: IntArray
    """Each row's line in the file."""
    as_text: Callable[[], Piece] | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, keep: BoolArray) -> "TableRows":
        if keep.all():
            return self
        rows = np.flatnonzero(keep)
        cells = tuple(arrow.take(column, rows) for column in self.cells)
        return replace(self, cells=cells, lines=self.lines[rows])

    def written(self, column: Column) -> Cells:
        """Returns a column as the file has it, even if it was parsed as numbers: 1.50, not 1.5."""
        cells = self.cells[column.index]
        if self.as_text is None or cells.type == pa.string():
            return cells
        piece = self.as_text()
        return arrow.take(piece.cells[column.index], np.searchsorted(piece.lines, self.lines))

    def numbers(
        self,
        column: Column | None,
        *,
        required: bool = False,
        parse: Callable[[str], float] | None = None,
    ) -> FloatArray:
        """Reads a column as numbers: NaN where not measured, or everywhere if `column` is None.

        `parse` reads the cells that are not plain numbers. Its ValueError ends the sentence
        that begins with the column's name and the cell's text.
        """
        if column is None:
            return np.full(len(self), np.nan)
        cells = self.cells[column.index]
        if cells.type != pa.float64():
            cells = self.written(column)
        elif not np.isfinite(numbers := arrow.values(cells, np.float64)).all():
            cells = self.written(column) if np.isinf(numbers).any() else cells
        elif not cells.null_count and not self.table.notation.missing:
            return numbers.copy()
        with self.reading(column):
            numbers = read_numbers(cells, self.table.notation, parse)
        if required:
            self.refuse_missing(np.isnan(numbers), column)
        return numbers

    def distinct(self, column: Column | None) -> tuple[IntArray, list[str]]:
        """Returns each row's index in a list of texts, and that list: quick if few texts repeat.

        Texts lose their padding, so two of them may be the same.
        """
        if column is None:
            return np.zeros(len(self), np.int64), [""]
        cells = self.cells[column.index]
        is_encoded = cells.type == _REPEATING_TEXT
        codes, texts = arrow.distinct(cells if is_encoded else self.written(column))
        return codes, [_tidy(text.strip()) for text in texts]

    def text(
        self,
        column: Column | None,
        *,
        required: bool = False,
        tidy: Callable[[str], str] | None = None,
    ) -> TextArray:
        """Reads a column as unpadded text, so 0079 keeps its zeros. `tidy` maps each text."""
        codes, texts = self.distinct(column)
        text: TextArray = np.array([*map(tidy, texts)] if tidy else texts, object)[codes]
        if required:
            self.refuse_missing(text == "", column)
        return text

    def unique_text(self, column: Column, complaint: str) -> TextArray:
        """Reads a column of names, and refuses one that is missing or repeated."""
        names = self.text(column, required=True)
        _, first, same = np.unique(names, return_index=True, return_inverse=True)
        self.refuse(first[same] != np.arange(len(self)), column, complaint)
        return names

    def cell(self, row: int, column: Column) -> str:
        cell = arrow.cast(self.written(column)[row : row + 1], pa.string())[0]
        return str(cell.as_py() or "").strip()

    def place(self, row: int, column: Column | None = None) -> Place:
        """Returns the row's place for a message: its line and cells, with `column` marked."""
        path, line = self.table.path, int(self.lines[row])
        delimiter = self.table.layout.delimiter.replace("\t", " ")
        if len(self.cells) > 100:
            return Place(path, line)
        texts = [" ".join(self.cell(row, shown).split()) for shown in self.table.columns]
        text = (delimiter or ", ").join(texts)
        if column is None or not delimiter or len(text) > 400 or not text.isprintable():
            return Place(path, line, text=text[:400] if text.isprintable() else "")
        start = sum(len(before) + 1 for before in texts[: column.index])
        return Place(path, line, start + 1, text, len(texts[column.index]) or 1)

    def error(self, row: int, column: Column | None, message: str) -> ZenchoError:
        return ZenchoError(Problem(message, self.place(row, column)))

    def bad_cell(self, row: int, column: Column, complaint: str) -> ZenchoError:
        """Makes an error that reads: the depth "x" <complaint>."""
        text = self.cell(row, column)[:60]
        name = column.name or f"column {column.index + 1}"
        shown = f' "{text}"' if text.isprintable() else f" {text!r}"
        return self.error(row, column, f"the {name}{shown if text else ''} {complaint}")

    def refuse(self, bad: BoolArray, column: Column | None, complaint: str) -> None:
        """Raises `bad_cell` at the first row that is `bad`, if any is and there is a column."""
        if column and (count := np.count_nonzero(bad)):
            more = f" ({count - 1:,} more like it.)" if count > 1 else ""
            raise self.bad_cell(int(bad.argmax()), column, complaint + more)

    def refuse_missing(self, missing: BoolArray, column: Column | None) -> None:
        self.refuse(missing, column, "is missing. Fill it in, or remove the row.")

    @contextmanager
    def reading(self, column: Column) -> Iterator[None]:
        """Turns a `BadCellError` into an error that shows the cell's file, line and text."""
        try:
            yield
        except BadCellError as error:
            raise self.bad_cell(error.row, column, str(error)) from None


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFC", text)  # A Mac may write ガ as two characters.
    # ="0079" is how a CSV keeps a spreadsheet from dropping the zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _read_ahead(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Unpacks and parses the next piece while this one is used. Both release Python's lock."""
    following = partial(next, iter(pieces), None)
    with ThreadPoolExecutor(1) as reader:
        ahead = reader.submit(following)
        while (piece := ahead.result()) is not None:
            ahead = reader.submit(following)
            yield piece
