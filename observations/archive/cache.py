"""Arrays worked out from the archive, kept so that the next hour need not work them out again.

Each has a key, and `until`: the last hour of observations that it rests on. Nothing is lost with
the cache but time, so one that is damaged is begun again.
"""

import json
import math
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from zencho.core.arrays import Arrays
from zencho.observations.archive.databases import StorageError
from zencho.observations.series.hourly import LAST_HOUR

_TABLES = """
CREATE TABLE IF NOT EXISTS arrays (key TEXT, until INTEGER, layout TEXT, data BLOB);
CREATE UNIQUE INDEX IF NOT EXISTS arrays_by_key ON arrays (key, until);
CREATE INDEX IF NOT EXISTS arrays_by_hour ON arrays (until);
CREATE TABLE IF NOT EXISTS basis (one INTEGER PRIMARY KEY, text TEXT);
"""
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB")


@contextmanager
def open_cache(path: Path) -> Iterator["Cache"]:
    """Opens the cache for the one process that writes it."""
    try:
        connection = _connect(path)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname not in _DAMAGE:
            raise
        _discard(path)
        connection = _connect(path)
    cache = Cache(connection)
    try:
        yield cache
    finally:
        connection.close()
        if cache.damaged:
            _discard(path)


@contextmanager
def draft_cache(path: Path) -> Iterator["Cache"]:
    """Opens the cache as it is now, or an empty one. What is done to a draft leaves no trace."""
    with ExitStack() as stack:
        base = None
        if path.exists():
            base = stack.enter_context(closing(sqlite3.connect(path, check_same_thread=False)))
            try:
                base.execute("BEGIN")
                base.execute("SELECT count(*) FROM basis")  # From here on it sees no change.
            except sqlite3.DatabaseError:
                base = None
        yield Cache(stack.enter_context(closing(_connect(""))), base)


class Cache:
    def __init__(self, own: sqlite3.Connection, base: sqlite3.Connection | None = None) -> None:
        self._own, self._base = own, base
        self._base_before = LAST_HOUR
        self._forgotten: dict[str, int] = {}
        self.damaged = False

    @property
    def basis(self) -> str | None:
        """What its owner noted of the observations and options that all of it rests on."""
        for connection in filter(None, (self._own, self._base)):
            if row := self._run(connection, "SELECT text FROM basis"):
                return str(row[0])
        return None

    def rebase(self, basis: str, outdated_from: int) -> None:
        """Drops all that rests on this hour or a later one, and notes the new basis."""
        self._base_before = min(self._base_before, outdated_from)
        self._run(self._own, "DELETE FROM arrays WHERE until >= ?", outdated_from)
        self._run(self._own, "REPLACE INTO basis VALUES (1, ?)", basis)
        self.commit()

    def forget(self, key: str, from_hour: int) -> None:
        self._forgotten[key] = min(self._shown_before(key), from_hour)
        self._run(self._own, "DELETE FROM arrays WHERE key = ? AND until >= ?", key, from_hour)

    def get(self, key: str, until: int) -> Arrays | None:
        query = "SELECT layout, data FROM arrays WHERE key = ? AND until = ?"
        row = self._run(self._own, query, key, int(until))
        if row is None and self._base and until < self._shown_before(key):
            row = self._run(self._base, query, key, int(until))
        return None if row is None else _unpacked(*row)

    def latest(self, key: str) -> int | None:
        """Returns the last `until` that is kept under this key."""
        query = "SELECT max(until) FROM arrays WHERE key = ? AND until < ?"
        rows = [self._run(self._own, query, key, LAST_HOUR)]
        if self._base:
            rows.append(self._run(self._base, query, key, self._shown_before(key)))
        return max((row[0] for row in rows if row[0] is not None), default=None)

    def put(self, key: str, until: int, arrays: Arrays) -> None:
        layout = json.dumps(
            [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
        )
        data = b"".join(array.tobytes() for array in arrays.values())
        self._run(
            self._own, "REPLACE INTO arrays VALUES (?, ?, ?, ?)", key, int(until), layout, data
        )

    def commit(self) -> None:
        if self._own.in_transaction:
            self._run(self._own, "COMMIT")

    def _shown_before(self, key: str) -> int:
        """The hour from which a draft hides what the stored cache has."""
        return min(self._base_before, self._forgotten.get(key, LAST_HOUR))

    def _run(self, connection: sqlite3.Connection, query: str, *values: object) -> Any:
        try:
            return connection.execute(query, values).fetchone()
        except sqlite3.DatabaseError as error:
            # As a processor's own fault, this would be stored as an hour without data.
            self.damaged |= error.sqlite_errorname in _DAMAGE
            raise StorageError(f"the cache cannot be used: {error}. Check the disk.") from None


def _connect(path: Path | str) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=30, check_same_thread=False)
    try:
        connection.executescript(
            f"PRAGMA page_size = 16384; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
            f"{_TABLES}"
        )
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _discard(path: Path) -> None:
    for suffix in ("", "-wal", "-shm"):
        path.with_name(path.name + suffix).unlink(missing_ok=True)


def _unpacked(layout: str, data: bytes) -> Arrays:
    arrays, offset = {}, 0
    for name, dtype, shape in json.loads(layout):
        arrays[name] = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += arrays[name].nbytes
    return arrays
