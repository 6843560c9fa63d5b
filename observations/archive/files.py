"""What the archive remembers of each source, and of each file that it has read."""

import json
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace

import numpy as np

from zencho.core.arrays import IntArray
from zencho.core.errors import Place, Problem
from zencho.observations.archive.archive import Archive, Kind
from zencho.observations.sources import natural_order


@dataclass(frozen=True)
class KnownFile:
    """A row of the table `files`."""

    id: int
    source: int
    name: str
    path: str | None
    status: str
    """Its size and times when it was last looked at, or nothing if it must be looked at again."""
    inode: str
    options: str
    """A digest of the options that it was read with."""
    size: int
    digest: str
    first_us: int | None
    last_us: int | None
    spare_us: int | None
    """The latest time of the rows that the archive keeps, but the file has lost."""
    problem: str | None
    """Why it is set aside."""


def source_ids(archive: Archive, kind: Kind) -> dict[str, int]:
    return dict(archive.index.execute("SELECT name, id FROM sources WHERE kind = ?", (kind,)))


def add_source(archive: Archive, kind: Kind, name: str) -> int:
    cursor = archive.index.execute("INSERT INTO sources VALUES (NULL, ?, ?)", (kind, name))
    return int(cursor.lastrowid or 0)


def rename_source(archive: Archive, source: int, name: str) -> None:
    archive.index.execute("UPDATE sources SET name = ? WHERE id = ?", (name, source))


def has_content(archive: Archive, source: int) -> bool:
    query = "SELECT 1 FROM files WHERE source = ? AND first_us IS NOT NULL LIMIT 1"
    return archive.index.execute(query, (source,)).fetchone() is not None


def files_with(archive: Archive, source: int, column: str, value: str) -> list[KnownFile]:
    query = f"SELECT * FROM files WHERE source = ? AND {column} = ? ORDER BY id DESC"
    return [KnownFile(*row) for row in archive.index.execute(query, (source, value))]


def file_at(archive: Archive, source: int, path: str) -> KnownFile:
    """The file that was last at this path, or a new one."""
    if known := files_with(archive, source, "path", path):
        return known[0]
    new = KnownFile(0, source, path, path, "", "", "", 0, "", None, None, None, None)
    marks = ", ?" * (len(astuple(new)) - 1)
    cursor = archive.index.execute(f"INSERT INTO files VALUES (NULL{marks})", astuple(new)[1:])
    return replace(new, id=int(cursor.lastrowid or 0))


def save_file(archive: Archive, file: KnownFile) -> None:
    displace = "UPDATE files SET path = NULL WHERE source = ? AND path = ?"
    archive.index.execute(displace, (file.source, file.path))
    values = tuple(vars(file).values())
    archive.index.execute(f"REPLACE INTO files VALUES ({', '.join('?' * len(values))})", values)


def file_ranks(archive: Archive, files: IntArray, sources: Iterable[int]) -> tuple[IntArray, ...]:
    """For each of `files`: the place of its source among `sources` (−1 if it is not there), and
    its own place in the order in which they would be read."""
    place = {source: number for number, source in enumerate(sources)}
    query = "SELECT id, source, name FROM files WHERE id IN (SELECT value FROM json_each(?))"
    distinct = np.flatnonzero(np.bincount(files))
    found = archive.index.execute(query, (json.dumps(distinct.tolist()),))
    ordered = sorted(
        (place.get(source, -1), natural_order(name), id_) for id_, source, name in found
    )
    table = np.zeros((2, distinct[-1] + 1), np.int64)
    for rank, (number, _, id_) in enumerate(ordered):
        table[:, id_] = number, rank
    return table[0][files], table[1][files]


def problem_text(problem: Problem) -> str:
    place = problem.place or Place("")
    return json.dumps([problem.message, place.line, place.column, place.text, place.width])


def stored_problem(text: str, path: str) -> Problem:
    message, *spot = json.loads(text)
    return Problem(message, Place(path, *spot))
