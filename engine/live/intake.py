"""Brings what is new in a project's sources into its archive."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, to_us
from zencho.engine.definition.project import Project
from zencho.observations.archive import files
from zencho.observations.archive.archive import Archive, Kind
from zencho.observations.archive.thinning import thin
from zencho.observations.feeds.contents import EventFiles, SampleFiles
from zencho.observations.feeds.folders import Folder, short_name
from zencho.observations.series.source import SeriesSource
from zencho.observations.sources import CatalogSource

Source = TypeVar("Source", CatalogSource, SeriesSource)
_FAILURES_BORNE = 3


@dataclass
class Intake:
    notes: list[Problem] = field(default_factory=list)
    set_aside: dict[str, Problem] = field(default_factory=dict)
    """The files that cannot be read, by path."""
    newly_bad: list[Problem] = field(default_factory=list)
    """Those of them that had not been set aside before."""
    unreachable: dict[str, Problem] = field(default_factory=dict)
    """The sources that are missing, or that have failed to answer several times, by name."""
    useless: list[Problem] = field(default_factory=list)
    """What is wrong with the sources that have never given anything."""

    @property
    def warnings(self) -> list[Problem]:
        bad = self.set_aside.values()
        aside = [Problem(f"{one.message} The file is set aside.", one.place) for one in bad]
        return [*self.notes, *self.unreachable.values(), *aside]


def source_names(project: Project, sources: Sequence[Source]) -> list[str]:
    """What the archive knows them by: the path or the service, numbered if two share it."""
    names, seen = [], Counter[str]()
    for source in sources:
        name = short_name(source.path, project.folder)
        if isinstance(source, CatalogSource) and source.fdsn:
            name = f"{source.fdsn} {','.join(f'{edge:g}' for edge in source.box or ())}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def archived_sources(
    project: Project, archive: Archive, kind: Kind, sources: Sequence[Source]
) -> dict[int, Source]:
    """By their ids in the archive. One that it does not know has a negative id."""
    ids = files.source_ids(archive, kind)
    named = enumerate(zip(source_names(project, sources), sources, strict=True), 1)
    return {ids.get(name, -number): source for number, (name, source) in named}


def take_in(project: Project, archive: Archive, now_us: int, feed_pause_s: float = 0) -> Intake:
    """A service is left alone if it has answered within `feed_pause_s`."""
    settings, intake = project.settings, Intake()
    with TemporaryDirectory(prefix="zencho-") as scratch, archive.arriving(now_us):
        catalogs = _register(project, archive, "events", settings.catalog, intake)
        series = _register(project, archive, "samples", settings.series, intake)
        zone = settings.timezone
        watched: dict[int, EventFiles | SampleFiles] = {
            id_: EventFiles(source, zone) for id_, source in catalogs.items() if not source.fdsn
        }
        for id_, entry in series.items():
            watched[id_] = SampleFiles(entry, zone, project.channels, archive, id_)
        for id_, contents in watched.items():
            _scan(Folder(archive, id_, contents, project.folder, Path(scratch), now_us), intake)
    for id_, source in catalogs.items():
        if source.fdsn:
            _poll(archive, id_, source, now_us, feed_pause_s, intake)
    return intake


def apply_retention(project: Project, archive: Archive, hour: int) -> None:
    keep = project.settings.retention
    rain = {channel.id for channel in project.channels.channels if channel.kind == "rain"}
    steps = {None: keep.day, DAY_US: keep.hour, HOUR_US: keep.minute, 60 * SECOND_US: keep.second}
    for step_us, duration in steps.items():
        if duration:
            thin(archive, hour * HOUR_US - to_us(duration), step_us, rain)


def _register(
    project: Project, archive: Archive, kind: Kind, sources: Sequence[Source], intake: Intake
) -> dict[int, Source]:
    """A source whose pattern was edited is told by its files, and keeps what it has."""
    known, names = files.source_ids(archive, kind), source_names(project, sources)
    dropped = {name: id_ for name, id_ in known.items() if name not in names}
    for name, source in zip(names, sources, strict=True):
        if name in known:
            continue
        try:
            paths = [short_name(path, project.folder) for path in source.files()]
        except ZenchoError:
            paths = []
        for old, id_ in dropped.items():
            if any(files.files_with(archive, id_, "path", path) for path in paths):
                files.rename_source(archive, dropped.pop(old), name)
                break
        else:
            files.add_source(archive, kind, name)
    for name, id_ in dropped.items():
        if files.has_content(archive, id_):
            message = f'the archive has {kind} from "{name}", which is no longer a source.'
            intake.notes.append(Problem(f"{message} They count only while it is listed."))
    return archived_sources(project, archive, kind, sources)


def _scan(folder: Folder, intake: Intake) -> None:
    source, archive = folder.contents.source, folder.archive
    try:
        paths = source.files()
    except ZenchoError as error:
        # Once it has been read, a file may be rotated away. If no other comes, silence tells.
        if not files.has_content(archive, folder.source):
            intake.unreachable[short_name(source.path, folder.project)] = error.problems[0]
            intake.useless += error.problems
        return
    scan = folder.scan(paths)
    intake.notes += scan.notes
    intake.set_aside |= scan.set_aside
    intake.newly_bad += [scan.set_aside[name] for name in scan.newly_bad]
    if not files.has_content(archive, folder.source):
        intake.useless += scan.set_aside.values()
        if not paths:
            intake.notes.append(Problem("no file matches this.", Place(source.path)))


def _poll(
    archive: Archive, id_: int, source: CatalogSource, now_us: int, pause_s: float, intake: Intake
) -> None:
    from zencho.observations.feeds.polling import feed_state, poll

    assert source.fdsn
    state = feed_state(archive, id_)
    if not (state and state.filled) or abs(now_us - state.until_us) >= pause_s * SECOND_US:
        state = poll(archive, id_, source, now_us)
    if state.problem:
        problem = Problem(state.problem, Place(source.fdsn))
        if not state.filled:
            intake.useless.append(problem)
        if state.failures >= _FAILURES_BORNE:
            intake.unreachable[source.fdsn] = problem
        else:
            intake.notes.append(problem)
