"""What the archive remembers of each source, and of each of its parts, such as a file."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Parts:
    """The parts of one source, by name. A feed is given this as its `Bookmarks`."""

    archive: Archive
    source: int

    @property
    def has_rows(self) -> bool:
        return bool(self._select("1", "has_rows LIMIT 1"))

    def get(self, part: str) -> Any:
        return next(
            (json.loads(text) for (text,) in self._select("bookmark", "name = ?", part)), None
        )

    def having(self, key: str, value: str) -> dict[str, Any]:
        condition = f"json_extract(bookmark, '$.{key}') = ? ORDER BY id"
        found = self._select("name, bookmark", condition, value)
        return {name: json.loads(text) for name, text in found}

    def id(self, part: str) -> int:
        """Returns the id of a part, which is entered if it is new."""
        query = "INSERT OR IGNORE INTO parts (source, name) VALUES (?, ?)"
        self.archive.index.execute(query, (self.source, part))
        return int(self._select("id", "name = ?", part)[0][0])

    def save(self, part: str, bookmark: Mapping[str, Any]) -> None:
        query = "UPDATE parts SET bookmark = :text WHERE id = :id AND bookmark != :text"
        self.archive.index.execute(query, {"text": json.dumps(bookmark), "id": self.id(part)})

    def _select(self, columns: str, condition: str, *values: str) -> list[Any]:
        query = f"SELECT {columns} FROM parts WHERE source = ? AND {condition}"
        return self.archive.index.execute(query, (self.source, *values)).fetchall()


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
