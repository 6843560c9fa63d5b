"""What a change of rules does to the incidents of the past."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from zencho.core.errors import Warn
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import Project
from zencho.engine.results.findings import Findings
from zencho.engine.store.store import archive_path
from zencho.observations.sources import FileSource
from zencho.processors.inputs import Inputs


@dataclass(frozen=True)
class Course:
    """An incident, as far as two rule bases can agree on it."""

    region: str
    opened: int
    closed: int | None
    level: str
    """The highest that it reached."""
    peaked: int
    """The hour at which it first did."""


@dataclass(frozen=True)
class Match:
    """Incidents of one region that overlap in time. One may have split, or several merged."""

    old: tuple[Course, ...]
    new: tuple[Course, ...]

    @property
    def first(self) -> Course:
        return min(self.old + self.new, key=lambda course: course.opened)

    @property
    def kind(self) -> Literal["gained", "lost", "moved", "same"]:
        if not (self.old and self.new):
            return "lost" if self.old else "gained"
        return "same" if self.old == self.new else "moved"


def courses(findings: Findings) -> Iterator[Course]:
    for incident in findings.incidents:
        peak = incident.peak(findings.project.rulebase)
        yield Course(incident.region, incident.opened, incident.closed, peak.after, peak.hour)


def match_courses(old: Iterable[Course], new: Iterable[Course]) -> list[Match]:
    """Matches every incident of both, in order of opening."""
    sided = [(course, side) for side, listed in enumerate((old, new)) for course in listed]
    groups: list[tuple[list[Course], list[Course]]] = []
    for course, side in sorted(sided, key=lambda pair: (pair[0].region, pair[0].opened)):
        if not (groups and any(_is_open_at(listed[-1], course) for listed in groups[-1] if listed)):
            groups.append(([], []))
        groups[-1][side].append(course)
    matches = [Match(*map(tuple, group)) for group in groups]
    return sorted(matches, key=lambda match: match.first.opened)


def _is_open_at(earlier: Course, later: Course) -> bool:
    still_open = earlier.closed is None or later.opened < earlier.closed
    return earlier.region == later.region and still_open


def read_both(old: Project, new: Project, warn: Warn) -> tuple[Inputs, Inputs]:
    """Returns the inputs of each. A catalogue or series that both read alike is read once."""
    first, second = read_inputs(old, warn), read_inputs(new, warn)
    before, after = old.settings, new.settings
    archives = {_archive(old), _archive(new)}
    if before.timezone == after.timezone and len(archives) == 1:
        if _resolved(before.catalog) == _resolved(after.catalog):
            second = replace(second, load_catalog=lambda: first.catalog)
        tables = {keys.channels and keys.channels.resolve() for keys in (before, after)}
        if len(tables) == 1 and _resolved(before.series) == _resolved(after.series):
            second = replace(second, load_series=lambda: first.series)
    return first, second


def _archive(project: Project) -> Path | None:
    """It may hold what the files no longer do."""
    path = archive_path(project.folder)
    return path.resolve() if path.exists() else None


def _resolved(sources: Sequence[FileSource]) -> list[FileSource]:
    return [source.model_copy(update={"path": source.path.resolve()}) for source in sources]
