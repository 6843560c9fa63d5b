"""The stored history of a project, in SQLite.

`spans` holds every track of the history: a value of one subject from its first hour to its last,
in hours since 1970 UTC. An hour is written once, in one transaction, and never rewritten.
"""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import Hours
from zencho.engine.definition.project import Project
from zencho.engine.results.history import History, LevelChange, Steps
from zencho.observations.archive.databases import (
    connect,
    copy_in_memory,
    migrate,
    stored_format,
    transaction,
)

STATE_FOLDER = ".zencho"
FORMAT_VERSION = 2
_LEAST_FREE_BYTES = 2**20


@dataclass(frozen=True)
class Assessment:
    """Hours that were stored at once."""

    hours: Hours
    rule_base: str
    mark: int
    """The last arrival in the archive that it saw."""
    setup: str | None
    """The version of its regions, channels and sources. None in a store that is still format 1."""
    assumed: bool
    """Whether format 1 stored it, so that `setup` is only that of the time of the migration."""


def store_path(folder: Path) -> Path:
    return folder / STATE_FOLDER / "store.sqlite"


def archive_path(folder: Path) -> Path:
    return folder / STATE_FOLDER / "archive"


def cache_path(folder: Path) -> Path:
    return folder / STATE_FOLDER / "cache.sqlite"


@contextmanager
def open_store(folder: Path) -> Iterator["Store"]:
    """Opens the store to read it, as it is at this moment. In WAL mode that holds up no writer.

    One of an older format stays as it is, for the release that may still be running on it.
    """
    with _connected(_existing(folder)) as connection:
        if stored_format(connection) < FORMAT_VERSION:
            connection = copy_in_memory(store_path(folder))
        with closing(connection):
            store = Store(connection, store_path(folder))
            connection.execute("BEGIN")
            yield store


@contextmanager
def writable_store(project: Project, *, create: bool = False) -> Iterator["Store"]:
    """Opens the store to write it, and brings it to this release's format."""
    path = store_path(project.folder) if create else _existing(project.folder)
    path.parent.mkdir(exist_ok=True)
    with _connected(path) as connection:
        store = Store(connection, path)
        store.adopt_setup(project)
        yield store


def scratch_store() -> "Store":
    """Returns an empty store in memory."""
    return Store(connect(":memory:"), Path())


def _existing(folder: Path) -> Path:
    if not store_path(folder).exists():
        raise ZenchoError('nothing has been stored in this project yet. Use "zencho run" first.')
    return store_path(folder)


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(connect(path)) as connection:
            yield connection
    except sqlite3.DatabaseError as error:
        raise ZenchoError(Problem(_trouble(error, path.parent), Place(path.parent))) from None


def _trouble(error: sqlite3.DatabaseError, folder: Path) -> str:
    """Words a fault. Only damage calls for a backup, which loses all that came after it."""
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
        migrate(connection, Path(__file__).with_name("migrations"), FORMAT_VERSION, path)

    def transaction(self) -> AbstractContextManager[None]:
        """Keeps what is written within, whole or not at all. It joins one that is under way."""
        return transaction(self.connection)

    @property
    def hours(self) -> Hours | None:
        first, last = self.connection.execute(
            "SELECT (SELECT min(first) FROM assessments),"
            " (SELECT last FROM assessments ORDER BY first DESC LIMIT 1)"
        ).fetchone()
        return None if first is None else Hours(first, last)

    def assessments(self, hours: Hours) -> list[Assessment]:
        """Returns the assessments that made any of these hours, in order."""
        rows = self.connection.execute(
            "SELECT first, last, rule_base, mark, setup, assumed FROM assessments"
            " WHERE first <= :last AND last >= :first AND first >="
            " coalesce((SELECT max(first) FROM assessments WHERE first <= :first), :first)"
            " ORDER BY first",
            vars(hours),
        )
        return [Assessment(Hours(first, last), *rest) for first, last, *rest in rows]

    def assessment_of(self, hour: int) -> Assessment:
        """Returns the assessment that made a stored hour."""
        return self.assessments(Hours(hour, hour))[0]

    def rule_text(self, version: str) -> str:
        query = "SELECT text FROM rule_bases WHERE version = ?"
        return str(self.connection.execute(query, (version,)).fetchone()[0])

    def setup_text(self, version: str) -> str:
        query = "SELECT text FROM setups WHERE version = ?"
        return str(self.connection.execute(query, (version,)).fetchone()[0])

    def keep_definition(self, project: Project) -> None:
        rule_base = project.version, project.rule_text
        self.connection.execute("INSERT OR IGNORE INTO rule_bases VALUES (?, ?)", rule_base)
        setup = project.setup_version, project.setup_text
        self.connection.execute("INSERT OR IGNORE INTO setups VALUES (?, ?)", setup)

    def adopt_setup(self, project: Project) -> None:
        """Gives the project's setup to the hours that were stored in format 1, which kept none."""
        if (hours := self.hours) and not self.assessment_of(hours.first).setup:
            with self.transaction():
                self.keep_definition(project)
                query = "UPDATE assessments SET setup = ? WHERE setup IS NULL"
                self.connection.execute(query, (project.setup_version,))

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

    def save(self, history: History, project: Project, now_us: int, mark: int) -> None:
        """Adds what the history has gained since it was last saved.

        `mark` is the last arrival in the archive that the assessment saw.
        """
        assert history.hours
        with self.transaction():
            stored = self.hours
            if (stored.last if stored else None) != history.stored_until:
                raise ZenchoError("another Zencho is assessing this project. Let one of them run.")
            first = stored.last + 1 if stored else history.hours.first
            self.keep_definition(project)
            made = first, history.hours.last, project.version, now_us, mark, project.setup_version
            self.connection.execute("INSERT INTO assessments VALUES (?, ?, ?, ?, ?, ?, 0)", made)
            for track, blocks in history.tracks.items():
                for steps in blocks:
                    self._extend(track, steps)
            changes = [astuple(change) for change in history.changes if change.hour >= first]
            self.connection.executemany("INSERT INTO level_changes VALUES (?, ?, ?, ?, ?)", changes)
        history.mark_stored()

    def _extend(self, track: str, steps: Steps) -> None:
        recorded = ~np.isnan(steps.value)
        parts = steps.column, steps.hour, steps.last, steps.value
        before = steps.hours.first - 1
        query = "SELECT subject, value FROM spans WHERE track = ? AND last = ?"
        running = dict(self.connection.execute(query, (track, before)).fetchall())
        longer, new = [], []
        for column, first, last, value in zip(
            *(part[recorded].tolist() for part in parts), strict=True
        ):
            subject = steps.subjects[column]
            if first == steps.hours.first and running.get(subject) == value:
                longer.append((last, track, before, subject))
            else:
                new.append((track, last, subject, first, value))
        update = "UPDATE spans SET last = ? WHERE track = ? AND last = ? AND subject = ?"
        self.connection.executemany(update, longer)
        self.connection.executemany("INSERT INTO spans VALUES (?, ?, ?, ?, ?)", new)
