"""Catalogues into the archive's rows, and back."""

from collections.abc import Mapping

import numpy as np

from zencho.core.errors import Problem
from zencho.core.hours import to_us
from zencho.observations.archive.archive import Archive
from zencho.observations.archive.files import file_ranks
from zencho.observations.archive.rows import EVENT_BLANKS, Rows
from zencho.observations.catalog import Catalog
from zencho.observations.catalogs.batch import Batch
from zencho.observations.catalogs.merge import merge_sources, settle
from zencho.observations.catalogs.revisions import find_repeats
from zencho.observations.sources import CatalogSource


def event_rows(batch: Batch) -> Rows:
    own = {name: getattr(batch.catalog, name) for name in EVENT_BLANKS}
    return Rows({"time": batch.catalog.origin_us, **own, "updated_us": batch.updated_us})


def as_catalog(rows: Rows, latency_us: int = 0) -> Catalog:
    own = {name: rows[name] for name in EVENT_BLANKS}
    source = np.zeros(len(rows), np.int64)
    return Catalog(rows["time"] + latency_us, rows["time"], source=source, **own)


def archived_catalog(
    archive: Archive, sources: Mapping[int, CatalogSource], mark: int
) -> tuple[Catalog, list[Problem]]:
    """The events that stood at the mark, merged as their files would be."""
    if not sources or (rows := archive.read("events", mark)) is None:
        return Catalog.empty(), []
    place, rank = file_ranks(archive, rows["file"], sources)
    order = np.lexsort((rows["serial"], rank))
    batches = []
    for number, source in enumerate(sources.values()):
        own = order[place[order] == number]
        catalog = as_catalog(rows.where(own), to_us(source.latency))
        batch = Batch(source.fdsn or source.path, catalog, rows["updated_us"][own])
        batches.append([settle(batch, find_repeats(catalog, rank[own]))] if len(own) else [])
    return merge_sources(batches)
