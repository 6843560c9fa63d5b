"""From the archive's events to one catalogue."""

from collections.abc import Mapping

import numpy as np

from zencho.core.arrays import IntArray
from zencho.core.errors import Problem
from zencho.core.hours import to_us
from zencho.observations.archive.archive import LATEST, Archive
from zencho.observations.archive.parts import reading_order
from zencho.observations.catalog import Catalog
from zencho.observations.catalogs.batch import EventBatch
from zencho.observations.catalogs.merge import merge_sources, settle
from zencho.observations.catalogs.revisions import find_repeats
from zencho.observations.sources import CatalogSource


def archived_catalog(
    archive: Archive, sources: Mapping[int, tuple[str, CatalogSource]], mark: int = LATEST
) -> tuple[Catalog, list[Problem]]:
    """Merges the events that stood at the mark, and says what that did.

    `sources` are by their ids in the archive, each with what to call it in a message.
    A source whose events all come from one file is called by that file.
    """
    if not sources or (rows := archive.read("events", mark)) is None:
        return Catalog.empty(), []
    place, rank = reading_order(archive, rows["file"], sources)
    order = np.lexsort((rows["serial"], rank))
    batches = {}
    for number, (name, source) in enumerate(sources.values()):
        if len(chosen := order[place[order] == number]):
            is_all = np.array_equal(chosen, np.arange(len(rows)))
            events = rows if is_all else rows.where(chosen)
            catalog = events.as_catalog(to_us(source.latency))
            batch = EventBatch(
                _only_file(archive, events["file"]) or name, catalog, events["updated_us"]
            )
            batches[number] = settle(batch, find_repeats(catalog, rank[chosen]))
    return merge_sources(batches)


def _only_file(archive: Archive, parts: IntArray) -> str | None:
    """Returns the path of the file that all these rows come from, if there is such a file."""
    query = "SELECT json_extract(bookmark, '$.path') FROM parts WHERE id = ?"
    return None if np.ptp(parts) else archive.index.execute(query, (int(parts[0]),)).fetchone()[0]
