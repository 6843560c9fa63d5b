"""A project's observations as its archive had them at some mark."""

import hashlib
import json
import time
import weakref
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack
from importlib.metadata import version
from typing import TypeVar

from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US, hour_at_or_after
from zencho.engine.assessing.observing import Warn
from zencho.engine.definition.project import Project
from zencho.engine.live.decisions import Exclusion
from zencho.engine.live.intake import archived_sources, take_in
from zencho.engine.store.store import archive_path, cache_path
from zencho.observations.archive.archive import KINDS, Archive, draft_archive
from zencho.observations.archive.cache import FIRST_HOUR, Cache, draft_cache
from zencho.observations.archive.events import archived_catalog
from zencho.observations.archive.resuming import Mask
from zencho.observations.archive.samples import streams
from zencho.observations.archive.series import archived_series
from zencho.observations.catalog import Catalog
from zencho.observations.channels import DUSK_US
from zencho.observations.series.hourly import Series
from zencho.processors.checkpoints import Arrays, Checkpoints
from zencho.processors.inputs import Inputs

Draft = TypeVar("Draft", Archive, Cache)


class CachedCheckpoints(Checkpoints):
    on_disk = True

    def __init__(self, cache: Cache) -> None:
        self._cache = cache

    def get(self, key: str, until: int) -> Arrays | None:
        return self._cache.get(_short(key), until)

    def put(self, key: str, until: int, arrays: Arrays) -> None:
        self._cache.put(_short(key), until, arrays)


def archived_inputs(
    project: Project,
    archive: Archive,
    cache: Cache,
    mark: int,
    exclusions: Sequence[Exclusion],
    hour: int,
    warn: Warn,
) -> Inputs:
    """They hold until the cache is used for others. `hour` is about the last to be assessed."""
    settings = project.settings
    masks = [(one.channel, one.start_us, _end_us(one)) for one in exclusions]
    _rebase(project, archive, cache, mark, masks)

    def catalog() -> Catalog:
        sources = archived_sources(project, archive, "events", settings.catalog)
        events, notes = archived_catalog(archive, sources, mark)
        for note in notes:
            warn(note)
        return events

    def series() -> Series:
        sources = archived_sources(project, archive, "samples", settings.series)
        values = archived_series(archive, cache, sources, project.channels, masks, mark, hour)
        for note in (*project.channels.warnings, *values.refused.values(), *values.notes):
            warn(note)
        return values

    return Inputs(
        project.regions,
        catalog,
        settings.catalog,
        project.channels.channels,
        series,
        settings.corrections,
        CachedCheckpoints(cache),
        project.folder,
        tuple(masks),
    )


def open_drafts(project: Project) -> tuple[Archive, Cache]:
    """Each is closed with its last user, since observations are read as they are asked for."""

    def opened(draft: AbstractContextManager[Draft]) -> Draft:
        stack = ExitStack()
        weakref.finalize(one := stack.enter_context(draft), stack.close)
        return one

    # The cache comes first, so that it cannot rest on an arrival that the archive lacks.
    cache = opened(draft_cache(cache_path(project.folder)))
    return opened(draft_archive(archive_path(project.folder))), cache


def present_inputs(project: Project, warn: Warn) -> Inputs:
    """The archive, with whatever its files have that is newer. Nothing is stored, and a service
    that a run has fetched is not asked again."""
    now_us, (archive, cache) = time.time_ns() // 1000, open_drafts(project)
    intake = take_in(project, archive, now_us, feed_pause_s=float("inf"))
    if problems := dict.fromkeys([*intake.useless, *intake.newly_bad]):
        raise ZenchoError(*problems)
    for note in intake.warnings:
        warn(note)
    return archived_inputs(project, archive, cache, archive.mark, (), now_us // HOUR_US, warn)


def _rebase(project: Project, archive: Archive, cache: Cache, mark: int, masks: list[Mask]) -> None:
    """Drops from the cache all that rests on something which is now otherwise."""
    homes = sorted({type(one.processor).__module__ for one in project.parameters.values()})
    plugins = [home for home in homes if not home.startswith("zencho.processors.")]
    basis = {"options": _options(project, archive, mark, plugins), "mark": mark, "masks": masks}
    before = json.loads(cache.basis or "{}")
    first = FIRST_HOUR
    if before.get("options") == basis["options"] and archive.has_mark(before["mark"]):
        # No processor of ours keeps a checkpoint on events, which are often revised years later.
        kinds = KINDS if plugins else ("samples",)
        changed = {tuple(mask) for mask in before["masks"]} ^ set(masks)
        earliest_us = archive.earliest_change((before["mark"], mark), kinds)
        first = hour_at_or_after(min([earliest_us, *(mask[1] for mask in changed)]))
    cache.rebase(json.dumps(basis), first)


def _options(project: Project, archive: Archive, mark: int, plugins: list[str]) -> str:
    """All that can change a value of any hour. A plug-in's module is named after its source."""
    settings = project.settings
    sources = archived_sources(project, archive, "samples", settings.series)
    feeding: dict[str, set[int]] = {}
    for stream in streams(archive, mark):
        feeding.setdefault(stream.told.id, set()).add(stream.source)
    parts = (
        version("zencho"),
        project.channels.channels,
        project.channels.epochs,
        settings.corrections,
        [(id_, source.latency, source.stuck_after) for id_, source in sources.items()],
        # A channel takes the longest latency of its sources, for all of its past.
        {name: sorted(ids) for name, ids in feeding.items() if len(ids) > 1},
        plugins and (plugins, [one.model_dump_json() for one in settings.catalog]),
    )
    return _short(repr(parts))


def _short(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=16).hexdigest()


def _end_us(exclusion: Exclusion) -> int:
    return DUSK_US if exclusion.end_us is None else exclusion.end_us
