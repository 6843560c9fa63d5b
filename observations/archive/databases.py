"""What the archive's index and the store share: transactions, formats and private copies."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from zencho.core.errors import FatalError, Place, Problem


class StorageError(FatalError):
    """A fault of the disk or of Zencho's own files, for which no source is to blame."""


def connect(path: Path | str) -> sqlite3.Connection:
    """Opens a database that commits each statement outside a `transaction`, and durably."""
    return sqlite3.connect(path, timeout=30, isolation_level=None, check_same_thread=False)


def copy_in_memory(path: Path) -> sqlite3.Connection:
    """Returns a private copy of a database as it is now, which is empty if there is none."""
    copy = connect(":memory:")
    if path.exists():
        with closing(connect(path)) as original:
            original.backup(copy)
    return copy


def copy_database(path: Path, target: Path) -> None:
    """Copies a database as it is now, in whatever format it has, while others may write it."""
    with closing(connect(path)) as original, closing(connect(target)) as copy:
        original.backup(copy)
        copy.execute("PRAGMA journal_mode = WAL")


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    """Keeps what is written within, whole or not at all. It joins one that is under way."""
    if connection.in_transaction:
        yield
        return
    connection.execute("BEGIN IMMEDIATE")
    with connection:
        yield


def stored_format(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def migrate(connection: sqlite3.Connection, scripts: Path, version: int, place: Path) -> None:
    """Brings a database, new or old, to the format `version`.

    The files N-*.sql in `scripts` take it from format N − 1 to N. Those of a released format never
    change. `place` names the database in an error.
    """
    if (found := stored_format(connection)) > version:
        message = f"this has format {found}, from a newer Zencho. This one reads up to format"
        raise StorageError(Problem(f"{message} {version}: upgrade it.", Place(place)))
    connection.execute("PRAGMA synchronous = FULL")
    if found == version:
        return
    if not connection.in_transaction:
        connection.execute("PRAGMA journal_mode = WAL")
    with transaction(connection):
        for step in range(stored_format(connection) + 1, version + 1):
            for script in sorted(scripts.glob(f"{step}-*.sql")):
                # executescript would commit, and leave it half made after a crash.
                for statement in script.read_text(encoding="utf-8").split(";\n"):
                    connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {version}")
