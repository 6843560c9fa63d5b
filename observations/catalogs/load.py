"""Reads one catalogue file or reply by itself."""

from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

from zencho.core.errors import Place
from zencho.core.hours import to_us
from zencho.observations.catalogs.batch import EventBatch
from zencho.observations.catalogs.formats import is_catalog, read_format
from zencho.observations.catalogs.merge import describe, settle
from zencho.observations.catalogs.tabular import with_notes
from zencho.observations.sources import CatalogSource

__all__ = ["is_catalog", "parse_quakeml", "read_catalog_file"]


def read_catalog_file(path: Path, options: CatalogSource, zone: tzinfo) -> EventBatch:
    """Reads a file, with all that there is to say of it. `options.path` is not used."""
    batch = _finished(read_format(path, options, zone), options)
    return with_notes(batch, *describe(batch.catalog, Place(path)))


def parse_quakeml(data: bytes, name: str, options: CatalogSource) -> EventBatch:
    """Reads a service's reply. `name` stands for it in messages."""
    from zencho.observations.catalogs.quakeml import read_quakeml

    return _finished(read_quakeml([data], Path(name), options), options)


def _finished(batch: EventBatch, options: CatalogSource) -> EventBatch:
    catalog = replace(batch.catalog, time_us=batch.catalog.origin_us + to_us(options.latency))
    return settle(replace(batch, catalog=catalog))
