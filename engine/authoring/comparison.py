"""What a change of rules does to the incidents of the past."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from zencho.core.errors import Warn
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import Project
from zencho.engine.results.findings import Findings
from zencho.engine.results.incidents import Incident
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


def compare(old: Findings, new: Findings) -> list[Match]:
    """Matches every incident of both, in order of opening."""
    return match_courses(courses(old), courses(new))


def courses(findings: Findings) -> list[Course]:
    def course(incident: Incident) -> Course:
        peak = incident.peak(findings.project.rulebase)
        return Course(incident.region, incident.opened, incident.closed, peak.after, peak.hour)

    return [course(incident) for incident in findings.incidents]


def match_courses(old: Sequence[Course], new: Sequence[Course]) -> list[Match]:
    return sorted(_overlapping(old, new), key=lambda match: match.first.opened)


def _overlapping(old: Sequence[Course], new: Sequence[Course]) -> Iterator[Match]:
    sided = [(course, side) for side, listed in enumerate((old, new)) for course in listed]
    group: tuple[list[Course], list[Course]] = [], []
    for course, side in sorted(sided, key=lambda pair: (pair[0].region, pair[0].opened)):
        latest = [listed[-1] for listed in group if listed]
        if latest and not any(_is_open_at(earlier, course) for earlier in latest):
            yield Match(*map(tuple, group))
            group = [], []
        group[side].append(course)
    if any(group):
        yield Match(*map(tuple, group))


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
