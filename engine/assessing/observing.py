"""From a project's feeds, through its archive, to the inputs of its processors.

A run takes this way with the archive on the disk, and every other command with a draft of it.
"""

import functools
import time
import weakref
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Protocol, TypeVar

from zencho.core.errors import FatalError, Problem, Warn, ZenchoError
from zencho.core.hours import HOUR_US, Hours, hour_at_or_after
from zencho.engine.assessing.caching import CachedCheckpoints, plugin_versions, rebase
from zencho.engine.definition.project import Project
from zencho.engine.store.decisions import stored_masks
from zencho.engine.store.store import archive_path, cache_path
from zencho.observations.archive.archive import LATEST, Archive, draft_archive
from zencho.observations.archive.assembling import archived_series
from zencho.observations.archive.cache import Cache, draft_cache
from zencho.observations.archive.events import archived_catalog
from zencho.observations.archive.parts import source_ids
from zencho.observations.catalog import Catalog
from zencho.observations.feeds.feed import Visit
from zencho.observations.feeds.intake import Intake
from zencho.observations.rows import KINDS, Kind
from zencho.observations.series.assembly import Mask
from zencho.observations.series.hourly import Series
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.inputs import Inputs

Loaded = TypeVar("Loaded")


class Holdings(Protocol):
    """An archive, with the cache of what has been worked out from it, if there is one."""

    @property
    def archive(self) -> Archive: ...
    @property
    def cache(self) -> Cache | None: ...


class Drafts:
    """Drafts of a project's archive and cache, which open on first use and close with this."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._open = folder, ExitStack()
        self.is_stored = archive_path(folder).exists()
        weakref.finalize(self, self._open.close)

    @functools.cached_property
    def cache(self) -> Cache | None:
        path = cache_path(self._folder)
        return self._open.enter_context(draft_cache(path)) if self.is_stored else None

    @functools.cached_property
    def archive(self) -> Archive:
        _ = self.cache  # It comes first, so that it cannot rest on an arrival that this lacks.
        return self._open.enter_context(draft_archive(archive_path(self._folder)))


def take_in(
    project: Project, archive: Archive, visit: Visit, kinds: Sequence[Kind] = KINDS
) -> Intake:
    """Brings what is new in the project's sources into the archive."""
    intake = Intake()
    for kind in kinds:
        intake.take(archive, kind, project.feeds[kind], visit)
    return intake


def read_inputs(project: Project, warn: Warn) -> Inputs:
    """Returns what a run would see now, and stores nothing.

    Nothing is read until a processor asks. A service that a run has fetched is not asked again. A
    bad file is an error, unless a run has set it aside and so has already told people of it.
    """
    drafts, now_us = Drafts(project.folder), time.time_ns() // 1000
    visit = Visit(now_us, pause_s=float("inf"), patient=drafts.is_stored, repeats_notes=True)

    @functools.cache
    def fetch(kind: Kind) -> int:
        stored_mark, intake = drafts.archive.mark, take_in(project, drafts.archive, visit, [kind])
        if errors := intake.errors:
            raise FatalError(*errors)
        for warning in intake.warnings:
            warn(warning)
        return stored_mark

    masks = stored_masks(project.folder)
    return archived_inputs(project, drafts, masks, now_us // HOUR_US, warn, fetch=fetch)


def archived_inputs(
    project: Project,
    holdings: Holdings,
    masks: Sequence[Mask],
    hour: int,
    warn: Warn,
    *,
    mark: int = LATEST,
    fetch: Callable[[Kind], int] | None = None,
) -> Inputs:
    """Returns the observations as archived at `mark`, without the samples that `masks` cover.

    They are valid until the cache is next used for others. `hour` is about the last that is to be
    assessed. `fetch` is called before a kind is read, and returns the mark from before it took any
    in. Without it, the warnings count only the samples of the last day or so.
    """

    def sources(kind: Kind) -> dict[int, str]:
        if fetch:
            fetch(kind)
        names = project.sources(kind)
        return dict(zip(source_ids(holdings.archive, kind, names, mark), names, strict=True))

    @functools.cache
    def cache() -> Cache | None:
        if holdings.cache:
            if plugin_versions(project):  # They alone may keep checkpoints that rest on events.
                sources("events")
            rebase(project, holdings.archive, holdings.cache, sources("samples"), mark, masks)
        return holdings.cache

    def catalog() -> Catalog:
        named = project.sources("events")
        listed = {id_: (name, named[name]) for id_, name in sources("events").items()}
        events, warnings = archived_catalog(holdings.archive, listed, mark)
        for warning in warnings:
            warn(warning)
        return events

    def series() -> Series:
        named = project.sources("samples")
        listed = {id_: named[name] for id_, name in sources("samples").items()}
        kept = (opened, hour) if (opened := cache()) else None
        found = archived_series(holdings.archive, listed, project.channels, masks, mark, kept)
        if fetch and (new := [p for s, p in found.refused.items() if s.mark > fetch("samples")]):
            raise FatalError(*new)
        for warning in (*found.refused.values(), *(found.warnings if fetch else found.news)):
            warn(warning)
        return found.series

    is_cached = not isinstance(holdings, Drafts) or holdings.is_stored
    return Inputs(
        project.regions,
        _fatal(catalog),
        project.settings.catalog,
        project.channels.channels,
        _fatal(series),
        project.settings.corrections,
        CachedCheckpoints(_fatal(cache)) if is_cached else Checkpoints(),
        project.folder,
        tuple(masks),
    )


def observed_hours(inputs: Inputs) -> Hours | None:
    """Returns the hours from that which sees the first observation to that which sees the last."""
    times, span = inputs.catalog.time_us, inputs.series.span
    ends = [hour_at_or_after(times[end]) for end in (0, -1) if len(times)]
    ends += [span.first, span.last] if span else []
    return Hours(min(ends), max(ends)) if ends else None


def _fatal(load: Callable[[], Loaded]) -> Callable[[], Loaded]:
    """Makes any failure to load stop the command. Within a processor it would pass for silence."""

    def loading() -> Loaded:
        try:
            return load()
        except (FatalError, MemoryError):
            raise
        except Exception as error:
            unforeseen = Problem(f"the observations cannot be read: {error!r}.")
            raise FatalError(
                *error.problems if isinstance(error, ZenchoError) else [unforeseen]
            ) from error

    return loading
