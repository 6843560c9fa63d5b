"""Catalogue files to events: the way in for the rest of Zencho."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import to_us
from zencho.observations.catalog import Catalog
from zencho.observations.catalogs.batch import Batch
from zencho.observations.catalogs.formats import is_catalog, read_format
from zencho.observations.catalogs.merge import describe, merge_sources, settle
from zencho.observations.catalogs.tabular import with_notes
from zencho.observations.sources import CatalogSource

__all__ = ["is_catalog", "load_catalog", "parse_quakeml", "read_catalog_file", "read_source"]

MOST_PROBLEMS = 20


def load_catalog(sources: Sequence[CatalogSource], zone: tzinfo) -> tuple[Catalog, list[Problem]]:
    """Every source's events, and warnings. `zone` is for times that nothing else gives one."""
    batches = [read_source(source, zone) for source in sources]
    catalog, notes = merge_sources(batches)
    unmatched = [source for source, read in zip(sources, batches, strict=True) if not read]
    return catalog, [*(Problem("no file matches this.", Place(s.path)) for s in unmatched), *notes]


def read_source(source: CatalogSource, zone: tzinfo) -> list[Batch]:
    """A batch for each file, for `merge_sources`. An error names every file that is bad."""
    batches = []
    problems: list[Problem] = []
    for path in source.files():
        try:
            batches.append(_finished(read_format(path, source, zone), source))
        except ZenchoError as error:
            problems += error.problems
            if len(problems) >= MOST_PROBLEMS:
                break
    if problems:
        raise ZenchoError(*problems)
    return batches


def read_catalog_file(path: Path, options: CatalogSource, zone: tzinfo) -> Batch:
    """One file by itself, with all that there is to say of it. `options.path` is not used."""
    batch = _finished(read_format(path, options, zone), options)
    return with_notes(batch, *describe(batch.catalog, Place(path)))


def parse_quakeml(data: bytes, name: str, options: CatalogSource) -> Batch:
    """A feed's reply, for `merge_sources`. `name` stands for it in messages."""
    from zencho.observations.catalogs.quakeml import read_quakeml

    return _finished(read_quakeml([data], Path(name), options), options)


def _finished(batch: Batch, options: CatalogSource) -> Batch:
    catalog = replace(batch.catalog, time_us=batch.catalog.origin_us + to_us(options.latency))
    return settle(replace(batch, catalog=catalog))
