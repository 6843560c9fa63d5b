"""Keeps the cache true to the archive and the project, and lends it to processors."""

import functools
import hashlib
import inspect
import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from zencho.core.arrays import Arrays
from zencho.core.hours import hour_at_or_after
from zencho.engine.definition.parameters import is_plugin
from zencho.engine.definition.project import Project
from zencho.observations.archive.archive import Archive
from zencho.observations.archive.cache import Cache
from zencho.observations.archive.streams import streams
from zencho.observations.rows import KINDS
from zencho.observations.series.assembly import Mask
from zencho.observations.series.hourly import FIRST_HOUR
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.interface import Processor
from zencho.processors.registry import ENTRY_POINTS

_LAYOUT = 2
"""Raise it when what is cached changes its form within one version of Zencho."""


class CachedCheckpoints(Checkpoints):
    on_disk = True

    def __init__(self, cache: Callable[[], Cache | None]) -> None:
        self._cache = cache

    def get(self, key: str, until: int) -> Arrays | None:
        return cache.get(_digest(key), until) if (cache := self._cache()) else None

    def put(self, key: str, until: int, arrays: Arrays) -> None:
        if cache := self._cache():
            cache.put(_digest(key), until, arrays)


def rebase(
    project: Project,
    archive: Archive,
    cache: Cache,
    sources: Mapping[int, str],
    mark: int,
    masks: Sequence[Mask],
) -> None:
    """Drops from the cache all that rests on something which is now otherwise.

    `sources` has the name of each series source, by its id in the archive.
    """
    mark, plugins = min(mark, archive.mark), plugin_versions(project)
    basis = {"options": _options(project, archive, sources, mark), "mark": mark, "masks": masks}
    before, first = json.loads(cache.basis or "{}"), FIRST_HOUR
    if before.get("options") == basis["options"] and archive.has_mark(before["mark"]):
        # No processor of ours keeps a checkpoint on events, which are often revised years later.
        earliest_us = archive.earliest_change(
            (before["mark"], mark), KINDS if plugins else ["samples"]
        )
        changed = {tuple(mask) for mask in before["masks"]} ^ set(masks)
        first = hour_at_or_after(min([earliest_us, *(mask[1] for mask in changed)]))
    cache.rebase(json.dumps(basis), first)


def plugin_versions(project: Project) -> list[str]:
    """Returns a digest of the code of each plug-in that the project's parameters use."""
    processors = (parameter.processor for parameter in project.parameters.values())
    return sorted({_code_version(type(each)) for each in processors if is_plugin(each)})


@functools.cache
def _code_version(processor: type[Processor]) -> str:
    """Digests a plug-in's code once, since a process runs on with it through an upgrade."""
    from importlib.metadata import entry_points

    # The module of a plug-in file is named after its source.
    parts: list[object] = [processor.__module__, processor.__qualname__]
    for entry in entry_points(group=ENTRY_POINTS):
        if entry.dist and entry.module.split(".")[0] == processor.__module__.split(".")[0]:
            parts.append(entry.dist.version)
            with suppress(OSError, TypeError):  # One that is being developed keeps its version.
                parts.append(Path(inspect.getfile(processor)).read_bytes())
    return _digest(repr(parts))


@functools.cache
def _release() -> str:
    from importlib.metadata import version

    return version("zencho")


def _options(project: Project, archive: Archive, sources: Mapping[int, str], mark: int) -> str:
    """Sums up all that can change a value of any hour."""
    settings, named, plugins = (
        project.settings,
        project.sources("samples"),
        plugin_versions(project),
    )
    feeding: dict[str, set[int]] = {}
    for stream in streams(archive, mark):
        feeding.setdefault(stream.description.id, set()).add(stream.source)
    catalogs = project.sources("events").items()
    parts = (
        (_release(), _LAYOUT),
        project.channels.channels,
        project.channels.epochs,
        settings.corrections,
        [(id_, named[name].latency, named[name].stuck_after) for id_, name in sources.items()],
        # A channel takes the longest latency of its sources, for all of its past.
        {name: sorted(ids) for name, ids in feeding.items() if len(ids) > 1},
        # A plug-in's key may name a region, and say nothing of its shape or its catalogues.
        plugins and (plugins, project.setup_version, [name for name, _ in catalogs]),
    )
    return _digest(repr(parts))


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=16).hexdigest()
