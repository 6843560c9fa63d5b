"""What the archive remembers of each source, and of each of its parts, such as a file."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from zencho.core.arrays import IntArray
from zencho.observations.archive.archive import LATEST, Archive
from zencho.observations.rows import Kind
from zencho.observations.sources import natural_order


def present_names(archive: Archive, kind: Kind) -> dict[str, int]:
    """Returns the id of every source, by the name that it last had."""
    return dict(archive.index.execute("SELECT name, id FROM sources WHERE kind = ?", (kind,)))


def source_ids(archive: Archive, kind: Kind, names: Iterable[str], mark: int = LATEST) -> list[int]:
    """Returns the id of the source that had each name at the mark, or else a negative one."""
    query = (
        "SELECT source_names.name, source FROM source_names JOIN sources ON id = source"
        " WHERE kind = :kind ORDER BY mark <= :mark, -abs(mark - :mark), source_names.rowid"
    )
    ids = dict(archive.index.execute(query, {"kind": kind, "mark": mark}))
    return [ids.get(name, -number) for number, name in enumerate(names, 1)]


def name_source(archive: Archive, kind: Kind, name: str, source: int | None) -> int:
    """Renames a source, or with None adds one, and returns its id."""
    query = "REPLACE INTO sources VALUES (?, ?, ?)"
    source = int(archive.index.execute(query, (source, kind, name)).lastrowid or 0)
    entry = source, name, archive.arriving_mark
    archive.index.execute("INSERT INTO source_names VALUES (?, ?, ?)", entry)
    return source


def has_rows(archive: Archive, source: int) -> bool:
    query = "SELECT 1 FROM parts WHERE source = ? AND has_rows LIMIT 1"
    return archive.index.execute(query, (source,)).fetchone() is not None


def bookmarks(archive: Archive, source: int) -> dict[str, Any]:
    """Returns the bookmark of each of a source's parts, by the part's name."""
    query = "SELECT json_group_object(name, json(bookmark)) FROM parts WHERE source = ?"
    return dict(json.loads(archive.index.execute(query, (source,)).fetchone()[0]))


def part_id(archive: Archive, source: int, name: str) -> int:
    """Returns the id of a part, which is entered if it is new."""
    key = source, name
    archive.index.execute("INSERT OR IGNORE INTO parts (source, name) VALUES (?, ?)", key)
    query = "SELECT id FROM parts WHERE source = ? AND name = ?"
    return int(archive.index.execute(query, key).fetchone()[0])


def save_bookmark(archive: Archive, part: int, bookmark: Mapping[str, Any]) -> None:
    query = "UPDATE parts SET bookmark = ? WHERE id = ?"
    archive.index.execute(query, (json.dumps(bookmark), part))


def reading_order(
    archive: Archive, parts: IntArray, sources: Iterable[int]
) -> tuple[IntArray, IntArray]:
    """Ranks rows by their `parts`, in the order in which a project lists its files.

    Returns the place of each row's source among `sources` (−1 if it is not there), and its rank.
    """
    place = {source: number for number, source in enumerate(sources)}
    query = "SELECT id, source, name FROM parts WHERE id IN (SELECT value FROM json_each(?))"
    distinct = np.flatnonzero(np.bincount(parts))
    found = archive.index.execute(query, (json.dumps(distinct.tolist()),))
    ordered = sorted(
        (place.get(source, -1), natural_order(name), id_) for id_, source, name in found
    )
    table = np.zeros((2, distinct[-1] + 1), np.int64)
    for rank, (number, _, id_) in enumerate(ordered):
        table[:, id_] = number, rank
    return table[0][parts], table[1][parts]
