"""Makes one catalogue of many sources, and says what that did. It reads no file."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from zencho.core.arrays import BoolArray, IntArray
from zencho.core.errors import Place, Problem
from zencho.core.hours import format_instant
from zencho.observations.catalog import EARTHQUAKE, PROPERTIES, Catalog
from zencho.observations.catalogs import look_alikes
from zencho.observations.catalogs.batch import EventBatch, events
from zencho.observations.catalogs.revisions import Revisions, find_revisions


def merge_sources(sources: Mapping[int, EventBatch]) -> tuple[Catalog, list[Problem]]:
    """Merges each source's events, by its number. Of look-alikes, the earlier source's stands."""
    merged, notes = Catalog.empty(), []
    for index, batch in sources.items():
        catalog, place = batch.catalog, Place(batch.path)
        catalog = _without(catalog, np.isnan(catalog.latitude + catalog.longitude))
        catalog = replace(catalog, source=np.full(len(catalog), index))
        notes += [*batch.notes, *describe(catalog, place)]
        if len(merged):
            ours, theirs = look_alikes.across(merged, catalog)
            if len(theirs):
                message = f"{events(len(theirs), 'is', 'are')} also in an earlier source, whose"
                notes.append(Problem(f"{message} values stand{_first(catalog, theirs)}", place))
            merged = _with_magnitudes(merged, ours, catalog[theirs])
            merged = _with_properties(merged, ours, catalog[theirs])
            catalog = _without(catalog, np.isin(np.arange(len(catalog)), theirs))
            catalog = Catalog.concat([merged, catalog])
        merged = catalog
    return merged.in_order(), notes


def settle(batch: EventBatch, repeats: BoolArray | None = None) -> EventBatch:
    """From rows in the order in which they were read to one row an event, in order of time."""
    catalog = batch.catalog
    revisions = find_revisions(catalog, batch.updated_us)
    dropped = revisions.superseded if repeats is None else revisions.superseded | repeats
    notes = [
        Problem(text, Place(batch.path)) for text in _revision_notes(catalog, revisions, dropped)
    ]
    if not dropped.any() and catalog.in_order() is catalog:
        return replace(batch, notes=(*batch.notes, *notes))
    rows = np.flatnonzero(~dropped)
    rows = rows[np.argsort(catalog.time_us[rows], kind="stable")]
    notes = [*batch.notes, *notes]
    return replace(batch, catalog=catalog[rows], updated_us=batch.updated_us[rows], notes=(*notes,))


def describe(catalog: Catalog, place: Place) -> list[Problem]:
    """Notes on the events of one source that will not count as the user may expect."""
    notes = []
    for name, column in (("magnitude", catalog.magnitude), ("depth", catalog.depth_km)):
        if count := np.count_nonzero(np.isnan(column)):
            notes.append(f"{events(int(count), 'has', 'have')} no {name}, of {len(catalog):,}.")
    if others := Counter(catalog.type[catalog.type != EARTHQUAKE].tolist()):
        listed = ", ".join(f"{count:,} {name[:40]}" for name, count in others.most_common(8))
        start = events(others.total(), "is not an earthquake", "are not earthquakes")
        notes.append(f"{start}: {listed}{', …' if len(others) > 8 else '.'}")
    if len(alike := look_alikes.within(catalog)):
        limits = look_alikes.WITHIN_A_SOURCE
        notes.append(
            f"{events(len(alike), 'looks', 'look')} like another within {limits.seconds:g} s and "
            f"{limits.km:g} km, and both are kept{_first(catalog, alike)}"
        )
    return [Problem(note, place) for note in notes]


def _revision_notes(catalog: Catalog, revisions: Revisions, dropped: BoolArray) -> list[str]:
    notes = []
    if rows := revisions.revised:
        start = events(len(rows), "is replaced by its revision", "are replaced by their revisions")
        notes.append(f"{start}{_first(catalog, rows)}")
    if (count := int(dropped.sum()) - len(revisions.revised)) > 0:
        notes.append(f"{events(count, 'is', 'are')} listed again, and counted once.")
    if rows := revisions.namesakes:
        notes.append(
            f"{events(len(rows), 'has', 'have')} the id of one over an hour away, and both are "
            f"kept{_first(catalog, rows)} If the ids are row numbers, give columns: {{id: none}}."
        )
    return notes


def _with_magnitudes(catalog: Catalog, rows: IntArray, others: Catalog) -> Catalog:
    """Merging must not lose a magnitude that only the later source has, nor know it early."""
    lacking = np.isnan(catalog.magnitude[rows]) & ~np.isnan(others.magnitude)
    rows, others = rows[lacking], others[lacking]
    catalog = catalog[np.arange(len(catalog))]  # A copy, since the batches are not ours to change.
    catalog.magnitude[rows] = others.magnitude
    catalog.magnitude_type[rows] = others.magnitude_type
    catalog.time_us[rows] = np.maximum(catalog.time_us[rows], others.time_us)
    return catalog


def _with_properties(catalog: Catalog, rows: IntArray, others: Catalog) -> Catalog:
    """Nor a mechanism, spectrum or coda. These wait for their source; the event does not."""
    for kind, names in PROPERTIES.items():
        lent = others.has(kind) & ~catalog.has(kind)[rows]
        if lent.any():
            borrowed = {name: getattr(others, name) for name in names}
            borrowed[f"{kind}_delay_us"] = np.maximum(others.time_us - catalog.time_us[rows], 0)
            columns = {name: getattr(catalog, name).copy() for name in borrowed}
            for name, values in borrowed.items():
                columns[name][rows[lent]] = values[lent]
            catalog = replace(catalog, **columns)
    return catalog


def _without(catalog: Catalog, rows: BoolArray) -> Catalog:
    return catalog[~rows] if rows.any() else catalog


def _first(catalog: Catalog, rows: IntArray | list[int]) -> str:
    row = rows[int(catalog.origin_us[rows].argmin())]
    time = format_instant(catalog.origin_us[row], "ms")
    name = f"{catalog.id[row]}, " if catalog.id[row] else ""
    return f" ({'first: ' if len(rows) > 1 else ''}{name}{time})."
