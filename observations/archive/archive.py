"""Parquet files that never change, and an index in SQLite that says which of them count.

Every row has the mark at which it `arrived`, and that at which it was `withdrawn`, so the archive
can be read as it stood at any mark. A file is on the disk before the index names it, and stays for
a day after the index has let it go: a crash, a reader and a backup all see a whole archive.
"""

import os
import shutil
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from zencho.core.durable import write_durably
from zencho.core.errors import Place, Problem
from zencho.core.hours import format_instant
from zencho.observations.archive import parquet
from zencho.observations.archive.databases import (
    StorageError,
    connect,
    copy_database,
    copy_in_memory,
    migrate,
    transaction,
)
from zencho.observations.channels import DAWN_US, DUSK_US
from zencho.observations.rows import EVENT_BLANKS, KINDS, Kind, Rows

FORMAT_VERSION = 2
INDEX = "index.sqlite"
NEVER = DUSK_US
"""The mark at which a row that still stands is withdrawn."""
LATEST = NEVER - 1
"""A mark that is after every arrival."""
SEGMENT_ROWS = 2**20
_DRAFT_ROWS_IN_MEMORY = 16 * SEGMENT_ROWS
_MERGED_AT_ONCE = 16
_LINGER_S = 24 * 3600


@dataclass(frozen=True)
class Segment:
    """One Parquet file. `step_us` is what retention has thinned all of it to, or 0."""

    name: str
    kind: Kind
    first_us: int
    last_us: int
    rows: int
    step_us: int


@contextmanager
def open_archive(folder: Path) -> Iterator["Archive"]:
    """Opens the archive for the one process that writes it."""
    folder.mkdir(parents=True, exist_ok=True)
    with closing(connect(folder / INDEX)) as index:
        yield Archive(index, folder, folder)


@contextmanager
def draft_archive(folder: Path) -> Iterator["Archive"]:
    """Opens the archive as it is now, or an empty one. What is added to a draft leaves no trace.

    It stays in memory, and goes to a temporary folder once there is much of it.
    """
    with (
        closing(copy_in_memory(folder / INDEX)) as index,
        TemporaryDirectory(prefix="zencho-") as scratch,
    ):
        yield Archive(index, folder, Path(scratch), _DRAFT_ROWS_IN_MEMORY)


def copy_archive(folder: Path, target: Path) -> None:
    """Copies the index in the format that it has, and then the files that the copy names."""
    for kind in KINDS:
        (target / kind).mkdir(parents=True)
    if (folder / INDEX).exists():
        copy_database(folder / INDEX, target / INDEX)
    with draft_archive(target) as archive:
        for segment in (segment for kind in KINDS for segment in archive.segments(kind)):
            shutil.copyfile(folder / segment.name, target / segment.name)


class Archive:
    def __init__(
        self, index: sqlite3.Connection, folder: Path, writable: Path, rows_in_memory: int = 0
    ) -> None:
        self.index, self.folder, self._writable = index, folder, writable
        self.arriving_mark = 0
        self._pending: list[tuple[Kind, int, Rows]] = []
        """What has been added but not yet written, each with its part."""
        self._kept_pending = self._pending.copy()
        self._in_memory: dict[str, Rows] = {}
        self._room = rows_in_memory
        migrate(index, Path(__file__).with_name("migrations"), FORMAT_VERSION, folder)

    @property
    def mark(self) -> int:
        """The mark of the latest arrival: its instant, moved on so that marks always rise."""
        return int(self.index.execute("SELECT max(mark) FROM arrivals").fetchone()[0] or 0)

    def has_mark(self, mark: int) -> bool:
        found = self.index.execute("SELECT 1 FROM arrivals WHERE mark = ?", (mark,)).fetchone()
        return bool(found or not mark)

    def earliest_change(self, marks: tuple[int, int], kinds: Sequence[Kind] = KINDS) -> int:
        """Returns the earliest time at which the archive differs between two marks, or NEVER."""
        query = (
            "SELECT kind, min(earliest_us) FROM arrivals WHERE mark > ? AND mark <= ? GROUP BY kind"
        )
        found = self.index.execute(query, sorted(marks))
        return int(min((time_us for kind, time_us in found if kind in kinds), default=NEVER))

    def segments(
        self, kind: Kind, first_us: int = DAWN_US, last_us: int = DUSK_US
    ) -> list[Segment]:
        query = (
            "SELECT * FROM segments WHERE kind = ? AND last_us >= ? AND first_us <= ?"
            " ORDER BY last_us"
        )
        return [Segment(*row) for row in self.index.execute(query, (kind, first_us, last_us))]

    def read(
        self,
        kind: Kind,
        mark: int = LATEST,
        span_us: tuple[int, int] = (DAWN_US, DUSK_US),
        part: int | None = None,
    ) -> Rows | None:
        """Returns the rows that stood at the mark, in no order. The span includes both ends."""
        if any(pending_part == part for _, pending_part, _ in self._pending):
            self._flush()
        pieces = []
        for segment in self.segments(kind, *span_us):
            rows = self.load(segment, *span_us)
            wanted = (rows["arrived"] <= mark) & (rows["withdrawn"] > mark)
            wanted &= (rows["time"] >= span_us[0]) & (rows["time"] <= span_us[1])
            if part is not None:
                wanted &= rows["file"] == part
            if wanted.any():
                pieces.append(rows if wanted.all() else rows.where(wanted))
        return Rows.concat(pieces) if pieces else None

    def load(self, segment: Segment, first_us: int = DAWN_US, last_us: int = DUSK_US) -> Rows:
        """Returns at least those rows of a segment that lie in this span, withdrawn or not."""
        path = self._path(segment)
        try:
            rows = self._in_memory.get(segment.name) or parquet.read(path, first_us, last_us)
        except (OSError, ValueError) as error:
            message = f"this part of the archive cannot be read ({error}). Copy it from a backup."
            raise StorageError(Problem(message, Place(path))) from None
        query = "SELECT mark, serials FROM withdrawals WHERE segment = ?"
        if withdrawals := self.index.execute(query, (segment.name,)).fetchall():
            serials = np.frombuffer(b"".join(blob for _, blob in withdrawals), "<i8")
            marks = np.repeat(*np.array([(mark, len(blob) // 8) for mark, blob in withdrawals]).T)
            _, held, named = np.intersect1d(rows["serial"], serials, True, return_indices=True)
            withdrawn = rows["withdrawn"].copy()
            withdrawn[held] = marks[named]
            rows = rows.having(withdrawn=withdrawn)
        # They are blank, or an earlier version did not know them.
        absent = EVENT_BLANKS.keys() - rows.columns.keys() if segment.kind == "events" else ()
        return rows.having(**{name: EVENT_BLANKS[name] for name in absent})

    @contextmanager
    def arriving(self, now_us: int) -> Iterator[None]:
        """Gives one mark to what is added and withdrawn within, and keeps it whole or not at all.

        Of that, only what has been followed by `keep` counts.
        """
        self.arriving_mark = max(now_us, self.mark + 1)
        self._pending, self._kept_pending = [], []
        with transaction(self.index):
            self.index.execute("SAVEPOINT kept")
            yield
            self.undo()
            self._flush()

    def keep(self) -> None:
        """Puts what this arrival has brought so far beyond the reach of `undo`."""
        self.index.execute("RELEASE kept")
        self.index.execute("SAVEPOINT kept")
        self._kept_pending = self._pending.copy()

    def undo(self) -> None:
        """Drops what this arrival has brought since the last `keep`."""
        self.index.execute("ROLLBACK TO kept")
        self._pending = self._kept_pending.copy()

    def add(self, kind: Kind, rows: Rows, part: int) -> None:
        """Adds rows of one part of a source. Call it within `arriving`."""
        if not rows:
            return
        first = self.index.execute("SELECT next FROM serials").fetchone()[0]
        self.index.execute("UPDATE serials SET next = ?", (first + len(rows),))
        self.index.execute("UPDATE parts SET has_rows = 1 WHERE id = ? AND NOT has_rows", (part,))
        serial = np.arange(first, first + len(rows))
        rows = rows.having(file=part, serial=serial, arrived=self.arriving_mark, withdrawn=NEVER)
        self._note_change(kind, rows)
        self._pending.append((kind, part, rows))
        if sum(len(rows) for *_, rows in self._pending) >= SEGMENT_ROWS or len(self._pending) > 999:
            self._flush()

    def withdraw(self, kind: Kind, rows: Rows) -> None:
        """Withdraws rows that `read` gave. They still stand at earlier marks."""
        if not rows:
            return
        self._note_change(kind, rows)
        for segment in self.segments(kind, *rows.span_us):
            serials = np.intersect1d(self.load(segment, *rows.span_us)["serial"], rows["serial"])
            if len(serials):
                entry = segment.name, self.arriving_mark, serials.astype("<i8").tobytes()
                self.index.execute("INSERT INTO withdrawals VALUES (?, ?, ?)", entry)

    def replace(self, old: Sequence[Segment], rows: Rows, step_us: int) -> None:
        """Puts one segment with these rows in the place of some others."""
        with transaction(self.index):
            if rows:
                self._write(old[0].kind, rows, step_us)
            for segment in old:
                self.index.execute("DELETE FROM segments WHERE name = ?", (segment.name,))
                self.index.execute("DELETE FROM withdrawals WHERE segment = ?", (segment.name,))
                if (path := self._writable / segment.name).exists():
                    path.touch()  # Its day of grace starts now.

    def compact(self) -> None:
        """Merges small files of like size, so that each row is rewritten a few times at most."""
        for kind in KINDS:
            tiers: dict[int, list[Segment]] = {}
            query = "SELECT * FROM segments WHERE kind = ? AND rows < ? ORDER BY first_us"
            for row in self.index.execute(query, (kind, SEGMENT_ROWS // 4)):
                segment = Segment(*row)
                tiers.setdefault(segment.rows.bit_length() // 3, []).append(segment)
            for small in tiers.values():
                if len(small) >= _MERGED_AT_ONCE:
                    small = small[: 4 * _MERGED_AT_ONCE]
                    rows = Rows.concat([self.load(segment) for segment in small])
                    self.replace(small, rows, min(segment.step_us for segment in small))

    def sweep(self) -> None:
        """Deletes the files that the index has not named for a day."""
        named = {name for (name,) in self.index.execute("SELECT name FROM segments")}
        for kind in KINDS:
            for path in (self._writable / kind).glob("*"):
                stray = f"{kind}/{path.name}" not in named
                if stray and path.stat().st_mtime < time.time() - _LINGER_S:
                    path.unlink()

    def _path(self, segment: Segment) -> Path:
        written = self._writable / segment.name
        return written if written.exists() else self.folder / segment.name

    def _note_change(self, kind: Kind, rows: Rows) -> None:
        self.index.execute(
            "INSERT INTO arrivals VALUES (?, ?, ?) ON CONFLICT (mark, kind)"
            " DO UPDATE SET earliest_us = min(earliest_us, excluded.earliest_us)",
            (self.arriving_mark, kind, rows.span_us[0]),
        )

    def _flush(self) -> None:
        for kind in KINDS:
            if pieces := [rows for rows_kind, _, rows in self._pending if rows_kind == kind]:
                self._write(kind, Rows.concat(pieces), 0)
        self._pending = []

    def _write(self, kind: Kind, rows: Rows, step_us: int) -> None:
        first_us, last_us = rows.span_us
        name = f"{kind}/{format_instant(first_us)[:10]}-{os.urandom(8).hex()}.parquet"
        if len(rows) <= self._room:
            self._in_memory[name], self._room = rows, self._room - len(rows)
        else:
            write_durably(self._writable / name, parquet.encode(rows))
        segment = Segment(name, kind, first_us, last_us, len(rows), step_us)
        self.index.execute("INSERT INTO segments VALUES (?, ?, ?, ?, ?, ?)", astuple(segment))
