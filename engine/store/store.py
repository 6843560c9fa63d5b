"""The stored history of a project, in SQLite.

`spans` holds every track of the history: a value of one subject from its first hour to its last,
in hours since 1970 UTC. An hour is written once, in one transaction, and never rewritten.
"""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import Hours
from zencho.engine.results.history import History, LevelChange, Steps

STATE_FOLDER = ".zencho"
FORMAT_VERSION = 1
# The files N-*.sql take a store from format N − 1 to N. Those of a released format never change.
_MIGRATIONS = Path(__file__).with_name("migrations")
_LEAST_FREE_BYTES = 2**20


@dataclass(frozen=True)
class Assessment:
    """Hours that were stored at once."""

    hours: Hours
    rule_base: str
    mark: int
    """The last arrival in the archive that it saw."""


def store_path(folder: Path) -> Path:
    return folder / STATE_FOLDER / "store.sqlite"


def archive_path(folder: Path) -> Path:
    return folder / STATE_FOLDER / "archive"


def cache_path(folder: Path) -> Path:
    return folder / STATE_FOLDER / "cache.sqlite"


@contextmanager
def open_store(folder: Path, *, create: bool = False) -> Iterator["Store"]:
    path = store_path(folder)
    if create:
        path.parent.mkdir(exist_ok=True)
    elif not path.exists():
        raise ZenchoError('nothing has been stored in this project yet. Use "zencho run" first.')
    try:
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as connection:
            yield Store(connection, path)
    except sqlite3.DatabaseError as error:
        raise ZenchoError(Problem(_trouble(error, path.parent), Place(path.parent))) from None


def _trouble(error: sqlite3.DatabaseError, folder: Path) -> str:
    """Only damage calls for a backup, since restoring one loses all that came after it."""
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_FULL" or shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
        return "the disk is full. Free some space: nothing that was stored is lost."
    if name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")):
        return "this account may not write here. Use the account that runs Zencho."
    if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
        return f"a database here is damaged ({error}). Restore the folder from a backup."
    if name.startswith("SQLITE_BUSY"):
        return "another program holds the store. Try again when it has finished."
    return f"the store cannot be used: {error}. Check the disk."


class Store:
    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self.connection = connection
        if self._version() > FORMAT_VERSION:
            message = (
                f"this store has format {self._version()}, from a newer Zencho. This one reads up "
                f"to format {FORMAT_VERSION}: upgrade it."
            )
            raise ZenchoError(Problem(message, Place(path)))
        connection.execute("PRAGMA synchronous = FULL")
        if self._version() < FORMAT_VERSION:
            connection.execute("PRAGMA journal_mode = WAL")
            with self.transaction():
                for version in range(self._version() + 1, FORMAT_VERSION + 1):
                    for script in sorted(_MIGRATIONS.glob(f"{version}-*.sql")):
                        # executescript would commit, and leave a half-made store after a crash.
                        for statement in script.read_text(encoding="utf-8").split(";\n"):
                            connection.execute(statement)
                connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.execute("BEGIN IMMEDIATE")
        with self.connection:
            yield

    @property
    def hours(self) -> Hours | None:
        first, last = self.connection.execute(
            "SELECT (SELECT min(first) FROM assessments),"
            " (SELECT last FROM assessments ORDER BY first DESC LIMIT 1)"
        ).fetchone()
        return None if first is None else Hours(first, last)

    def assessments(self, hours: Hours) -> list[Assessment]:
        """Those that made any of these hours, in order."""
        rows = self.connection.execute(
            "SELECT first, last, rule_base, mark FROM assessments"
            " WHERE first <= :last AND last >= :first AND first >="
            " coalesce((SELECT max(first) FROM assessments WHERE first <= :first), :first)"
            " ORDER BY first",
            vars(hours),
        )
        return [Assessment(Hours(first, last), *rest) for first, last, *rest in rows]

    def rule_base_at(self, hour: int) -> str | None:
        """The version of the rule base that assessed this hour."""
        query = "SELECT rule_base FROM assessments WHERE first <= ? ORDER BY first DESC LIMIT 1"
        row = self.connection.execute(query, (hour,)).fetchone()
        return row[0] if row else None

    def rule_text(self, version: str) -> str:
        query = "SELECT text FROM rule_bases WHERE version = ?"
        return str(self.connection.execute(query, (version,)).fetchone()[0])

    def keep_rule_base(self, version: str, text: str) -> None:
        self.connection.execute("INSERT OR IGNORE INTO rule_bases VALUES (?, ?)", (version, text))

    def changes(self) -> list[LevelChange]:
        rows = self.connection.execute("SELECT * FROM level_changes ORDER BY hour, rowid")
        return [
            LevelChange(hour, region, old, new, bool(asked))
            for hour, region, old, new, asked in rows
        ]

    def read(self, track: str, subjects: tuple[str, ...], hours: Hours) -> Steps:
        column_of = {name: column for column, name in enumerate(subjects)}
        rows = self.connection.execute(
            "SELECT subject, first, last, value FROM spans"
            " WHERE track = ? AND last >= ? AND first <= ?",
            (track, hours.first, hours.last),
        )
        table = np.array([(column_of.get(row[0], -1), *row[1:]) for row in rows]).reshape(-1, 4).T
        return Steps.of_spans(hours, subjects, [*table[:3].astype(np.int64), table[3]])

    def save(self, history: History, version: str, text: str, made_us: int, mark: int = 0) -> None:
        """Adds what the history has gained since it was last saved. Call it in a transaction."""
        assert history.hours
        stored, execute = self.hours, self.connection.execute
        if (stored.last if stored else None) != history.stored_until:
            raise ZenchoError("another Zencho is assessing this project. Let one of them run.")
        first = stored.last + 1 if stored else history.hours.first
        self.keep_rule_base(version, text)
        assessment = first, history.hours.last, version, made_us, mark
        execute("INSERT INTO assessments VALUES (?, ?, ?, ?, ?)", assessment)
        for track, blocks in history.tracks.items():
            for steps in blocks:
                self._extend(track, steps)
        self.connection.executemany(
            "INSERT INTO level_changes VALUES (?, ?, ?, ?, ?)",
            [
                (one.hour, one.region, one.before, one.after, one.proposed)
                for one in history.changes
                if one.hour >= first
            ],
        )

    def _extend(self, track: str, steps: Steps) -> None:
        recorded = ~np.isnan(steps.value)
        parts = steps.column, steps.hour, steps.last, steps.value
        before = steps.hours.first - 1
        query = "SELECT subject, value FROM spans WHERE track = ? AND last = ?"
        running = dict(self.connection.execute(query, (track, before)).fetchall())
        longer, new = [], []
        for column, first, last, value in zip(
            *(one[recorded].tolist() for one in parts), strict=True
        ):
            subject = steps.subjects[column]
            if first == steps.hours.first and running.get(subject) == value:
                longer.append((last, track, before, subject))
            else:
                new.append((track, last, subject, first, value))
        update = "UPDATE spans SET last = ? WHERE track = ? AND last = ? AND subject = ?"
        self.connection.executemany(update, longer)
        self.connection.executemany("INSERT INTO spans VALUES (?, ?, ?, ?, ?)", new)

    def _version(self) -> int:
        return int(self.connection.execute("PRAGMA user_version").fetchone()[0])
