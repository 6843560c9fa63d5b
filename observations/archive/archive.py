"""Parquet files that never change, and an index in SQLite that says which of them count.

Every row has the mark at which it `arrived`, and that at which it was `withdrawn`, so the archive
can be read as it stood at any mark. A file is on the disk before the index names it, and stays for
a day after the index has let it go: a crash, a reader and a backup all see a whole archive.
"""

import shutil
import sqlite3
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import numpy as np

from zencho.core.durable import write_durably
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.observations.archive.rows import EVENT_BLANKS, Rows, read_parquet, to_parquet
from zencho.observations.channels import DAWN_US, DUSK_US

Kind = Literal["events", "samples"]
KINDS: tuple[Kind, ...] = ("events", "samples")
FORMAT_VERSION = 1
INDEX = "index.sqlite"
NEVER = DUSK_US
SEGMENT_ROWS = 2**20
_MERGED_AT_ONCE = 16
_LINGER_S = 24 * 3600


class StorageError(ZenchoError):
    """A fault of the disk or of Zencho's own files, for which no source is to blame."""


@dataclass(frozen=True)
class Segment:
    name: str
    kind: Kind
    first_us: int
    last_us: int
    rows: int
    step_us: int


@contextmanager
def open_archive(folder: Path) -> Iterator["Archive"]:
    """For the one process that writes it."""
    folder.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(folder / INDEX, timeout=30, isolation_level=None)) as index:
        index.execute("PRAGMA synchronous = FULL")
        yield Archive(index, folder, folder)


@contextmanager
def draft_archive(folder: Path) -> Iterator["Archive"]:
    """The archive as it is now, if there is one. What is added to a draft leaves no trace."""
    index = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    with closing(index), TemporaryDirectory(prefix="zencho-") as scratch:
        if (folder / INDEX).exists():
            with closing(sqlite3.connect(folder / INDEX, timeout=30)) as stored:
                stored.backup(index)
        yield Archive(index, folder, Path(scratch))


class Archive:
    def __init__(self, index: sqlite3.Connection, folder: Path, writable: Path) -> None:
        self.index, self.folder, self._writable = index, folder, writable
        self.arriving_mark = 0
        self._pending: list[tuple[Kind, Rows]] = []
        self._pending_rows = 0
        version = index.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            message = f"this archive has format {version}, from a newer Zencho. Upgrade this one."
            raise StorageError(Problem(message, Place(folder)))
        if not version:
            tables = Path(__file__).with_name("index.sql").read_text(encoding="utf-8")
            index.executescript(
                f"PRAGMA journal_mode = WAL; BEGIN; {tables}"
                f"PRAGMA user_version = {FORMAT_VERSION}; COMMIT;"
            )

    @property
    def mark(self) -> int:
        """That of the latest arrival."""
        return int(self.index.execute("SELECT max(mark) FROM arrivals").fetchone()[0] or 0)

    def has_mark(self, mark: int) -> bool:
        found = self.index.execute("SELECT 1 FROM arrivals WHERE mark = ?", (mark,)).fetchone()
        return bool(found or not mark)

    def earliest_change(self, marks: tuple[int, int], kinds: Sequence[Kind] = KINDS) -> int:
        """The earliest time at which the archive differs between two marks, or NEVER."""
        query = (
            "SELECT kind, min(earliest_us) FROM arrivals WHERE mark > ? AND mark <= ? GROUP BY kind"
        )
        found = self.index.execute(query, sorted(marks))
        return int(min((time_us for kind, time_us in found if kind in kinds), default=NEVER))

    def segments(
        self, kind: Kind, first_us: int = DAWN_US, last_us: int = DUSK_US
    ) -> list[Segment]:
        query = "SELECT * FROM segments WHERE kind = ? AND last_us >= ? AND first_us <= ?"
        return [Segment(*row) for row in self.index.execute(query, (kind, first_us, last_us))]

    def read(
        self,
        kind: Kind,
        mark: int = NEVER - 1,
        span_us: tuple[int, int] = (DAWN_US, DUSK_US),
        file: int | None = None,
    ) -> Rows | None:
        """The rows that stood at the mark, in no order. Both ends of the span are included."""
        parts = []
        for segment in self.segments(kind, *span_us):
            rows = self.load(segment, *span_us)
            wanted = (rows["arrived"] <= mark) & (rows["withdrawn"] > mark)
            wanted &= (rows["time"] >= span_us[0]) & (rows["time"] <= span_us[1])
            if file is not None:
                wanted &= rows["file"] == file
            if wanted.any():
                parts.append(rows if wanted.all() else rows.where(wanted))
        return Rows.concat(parts) if parts else None

    def load(self, segment: Segment, first_us: int = DAWN_US, last_us: int = DUSK_US) -> Rows:
        path = self._path(segment)
        try:
            rows = read_parquet(path, first_us, last_us)
        except (OSError, ValueError) as error:
            message = f"this part of the archive cannot be read ({error}). Copy it from a backup."
            raise StorageError(Problem(message, Place(path))) from None
        # They are blank, or an earlier version did not know them.
        absent = EVENT_BLANKS.keys() - rows.columns.keys() if segment.kind == "events" else ()
        return rows.having(**{name: EVENT_BLANKS[name] for name in absent})

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.index.execute("BEGIN IMMEDIATE")
        with self.index:
            yield

    @contextmanager
    def arriving(self, now_us: int) -> Iterator[None]:
        """What is added and withdrawn within has one mark, and is kept whole or not at all."""
        self.arriving_mark = max(now_us, self.mark + 1)
        self._pending, self._pending_rows = [], 0
        with self.transaction():
            yield
            self._flush()

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A part of an arrival that is undone if it raises."""
        pending, count, rows = self._pending, len(self._pending), self._pending_rows
        self.index.execute("SAVEPOINT attempt")
        try:
            yield
        except Exception:
            if self.index.in_transaction:
                self.index.execute("ROLLBACK TO attempt")
            self._pending, self._pending_rows = pending[:count], rows
            raise
        finally:
            if self.index.in_transaction:
                self.index.execute("RELEASE attempt")

    def add(self, kind: Kind, rows: Rows, file: int) -> None:
        """They can be read once the arrival has ended."""
        if not len(rows):
            return
        first = self.index.execute("SELECT next FROM serials").fetchone()[0]
        self.index.execute("UPDATE serials SET next = ?", (first + len(rows),))
        serial = np.arange(first, first + len(rows))
        rows = rows.having(file=file, serial=serial, arrived=self.arriving_mark, withdrawn=NEVER)
        self._note_change(kind, rows)
        self._pending.append((kind, rows))
        self._pending_rows += len(rows)
        if self._pending_rows >= SEGMENT_ROWS:
            self._flush()

    def withdraw(self, kind: Kind, rows: Rows) -> None:
        """Takes rows that `read` gave. They still stand at earlier marks."""
        if not len(rows):
            return
        self._note_change(kind, rows)
        for segment in self.segments(kind, *rows.span_us):
            held = self.load(segment)
            if (gone := np.isin(held["serial"], rows["serial"])).any():
                withdrawn = np.where(gone, self.arriving_mark, held["withdrawn"])
                self.replace([segment], held.having(withdrawn=withdrawn), segment.step_us)

    def replace(self, old: Sequence[Segment], rows: Rows, step_us: int) -> None:
        """Call it in a transaction."""
        if len(rows):
            self._write(old[0].kind, rows, step_us)
        for segment in old:
            self.index.execute("DELETE FROM segments WHERE name = ?", (segment.name,))
            if (own := self._writable / segment.name).exists():
                own.touch()  # Its day of grace starts now.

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
                    with self.transaction():
                        self.replace(small, rows, min(segment.step_us for segment in small))

    def sweep(self) -> None:
        """Deletes the files that the index has not named for a day."""
        named = {name for (name,) in self.index.execute("SELECT name FROM segments")}
        for kind in KINDS:
            for path in (self._writable / kind).glob("*"):
                stray = f"{kind}/{path.name}" not in named
                if stray and path.stat().st_mtime < time.time() - _LINGER_S:
                    path.unlink()

    def copy_to(self, folder: Path) -> None:
        for kind in KINDS:
            (folder / kind).mkdir(parents=True)
            for segment in self.segments(kind):
                shutil.copyfile(self._path(segment), folder / segment.name)
        with closing(sqlite3.connect(folder / INDEX)) as copy:
            self.index.backup(copy)
            copy.execute("PRAGMA journal_mode = WAL")

    def _path(self, segment: Segment) -> Path:
        own = self._writable / segment.name
        return own if own.exists() else self.folder / segment.name

    def _note_change(self, kind: Kind, rows: Rows) -> None:
        self.index.execute(
            "INSERT INTO arrivals VALUES (?, ?, ?) ON CONFLICT (mark, kind)"
            " DO UPDATE SET earliest_us = min(earliest_us, excluded.earliest_us)",
            (self.arriving_mark, kind, rows.span_us[0]),
        )

    def _flush(self) -> None:
        for kind in KINDS:
            if parts := [rows for own, rows in self._pending if own == kind]:
                self._write(kind, Rows.concat(parts), 0)
        self._pending, self._pending_rows = [], 0

    def _write(self, kind: Kind, rows: Rows, step_us: int) -> None:
        first_us, last_us = rows.span_us
        day = np.datetime64(first_us, "us").astype("datetime64[D]")
        name = f"{kind}/{day}-{uuid.uuid4().hex[:16]}.parquet"
        write_durably(self._writable / name, to_parquet(rows))
        segment = name, kind, first_us, last_us, len(rows), step_us
        self.index.execute("INSERT INTO segments VALUES (?, ?, ?, ?, ?, ?)", segment)
