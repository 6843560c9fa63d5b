"""The findings of stored hours, each with the rules, regions, channels and data that it had."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Self

from zencho.core.errors import Place, ZenchoError, unheard
from zencho.core.hours import HOUR_US, Hours
from zencho.core.sentences import Sentence
from zencho.engine.assessing.observing import Drafts, Holdings, archived_inputs
from zencho.engine.definition.project import Project, rebuilt_project
from zencho.engine.definition.setup import Setup
from zencho.engine.results.findings import Findings
from zencho.engine.results.history import History
from zencho.engine.store.decisions import Decisions
from zencho.engine.store.store import Assessment, Store
from zencho.observations.archive.archive import Archive
from zencho.observations.catalogs.revisions import FARTHEST_REVISION_US
from zencho.observations.series.assembly import Mask
from zencho.processors.inputs import Inputs

_KEPT_INPUTS = 3


class Recall:
    """Rebuilds the projects and the inputs that stored hours had, and keeps the latest few."""

    def __init__(self, project: Project) -> None:
        self.project = project
        """The project as it is today."""
        self._projects: dict[tuple[str, str] | None, Project | None] = {None: project}
        self.inputs = lru_cache(_KEPT_INPUTS)(self._inputs)

    def edition(self, assessment: Assessment) -> tuple[str, str] | None:
        """Returns the versions of an assessment's rule base and setup, or None for today's."""
        today = self.project.version, self.project.setup_version
        versions = assessment.rule_base, assessment.setup or today[1]
        return None if versions == today else versions

    def project_of(self, store: Store, assessment: Assessment) -> Project | None:
        """Returns the project that made an assessment, or None if that cannot be built today.

        Its plug-ins, and any files that its parameters name, are today's.
        """
        if (edition := self.edition(assessment)) not in self._projects:
            today, rule_text = self.project, store.rule_text(assessment.rule_base)
            setup = (
                Setup.from_json(store.setup_text(assessment.setup)) if assessment.setup else None
            )
            place = Place(f"the stored rule base {assessment.rule_base}")
            try:
                project = rebuilt_project(today.document, today.folder, rule_text, place, setup)
            except ZenchoError:
                project = None
            self._projects[edition] = project
        return self._projects[edition]

    def _inputs(
        self, project: Project, mark: int, masks: tuple[Mask, ...], hour: int
    ) -> tuple[Inputs, Holdings]:
        drafts = Drafts(project.folder)
        return archived_inputs(project, drafts, masks, hour, unheard, mark=mark), drafts


@dataclass(frozen=True, eq=False)
class StoredFindings(Findings):
    store: Store
    recall: Recall
    holdings: Holdings
    mark: int
    """The last arrival that `inputs` have."""

    @property
    def is_stored(self) -> bool:
        """False if stored hours were assessed again, each as it was known."""
        return self.history.past is self.store

    @property
    def todays_project(self) -> Project:
        return self.recall.project

    @cached_property
    def decisions(self) -> Decisions:
        return Decisions(self.store)

    def at(self, hour: int) -> "StoredFindings":
        then = self._assessment(hour)
        project, masks = self._project(then), tuple(self.decisions.masks(then.hours.last))
        # Nothing looks ahead, so later arrivals matter only if some were timed before the hour.
        if (project, masks) == (self.project, self.inputs.exclusions) and (
            then.mark == self.mark
            or (then.mark < self.mark and came_on_time(self.holdings.archive, then, self.mark))
        ):
            return self
        return self._having(project, then.mark, masks, then.hours.last)

    def under(self, hour: int) -> "StoredFindings":
        if (project := self._project(self._assessment(hour))) is self.project:
            return self
        return self._having(project, self.mark, self.inputs.exclusions, self.hours.last)

    def editions(self, hours: Hours) -> dict[Hours, bool]:
        editions = {}
        for edition, run in groupby(self.store.assessments(hours), self.recall.edition):
            made = list(run)
            editions[Hours(made[0].hours.first, made[-1].hours.last).overlap(hours)] = not edition
        return editions

    def rule_bases(self, hours: Hours) -> dict[str, str]:
        versions = dict.fromkeys(made.rule_base for made in self.store.assessments(hours))
        return {version: self.store.rule_text(version) for version in versions}

    def remarks(self, hours: Hours) -> list[str]:
        assessments, remarks = self.store.assessments(hours), list[str]()
        projects = {self.recall.project_of(self.store, made) for made in assessments}
        if projects - {None, self.recall.project}:
            remarks.append(
                Sentence(
                    "The project has been edited since. Each hour is explained by the rules, "
                    "regions and channels that it had."
                )
            )
        if None in projects:
            remarks.append(
                Sentence(
                    "The rules of that time need a plug-in or a file that the project no longer "
                    "has. Levels are as they were decided, but values are by today's project."
                )
            )
        if any(made.assumed for made in assessments):
            remarks.append(
                Sentence(
                    "This was stored by a release that kept no regions or channel table. Those in "
                    "force at the upgrade stand in for them."
                )
            )
        return remarks

    def _assessment(self, hour: int) -> Assessment:
        """Returns an hour's assessment. The hours in which rules warmed up take the first one."""
        stored = self.hours.overlap(self.store.hours or self.hours)
        return self.store.assessment_of(min(max(hour, stored.first), stored.last))

    def _project(self, assessment: Assessment) -> Project:
        return self.recall.project_of(self.store, assessment) or self.recall.project

    def _having(self, project: Project, mark: int, masks: Sequence[Mask], hour: int) -> Self:
        inputs, holdings = self.recall.inputs(project, mark, tuple(masks), hour)
        return replace(self, project=project, inputs=inputs, holdings=holdings, mark=mark)


def stored_findings(store: Store, recall: Recall) -> StoredFindings:
    """Returns all that is stored, with today's project and the data that the last hour had."""
    if (hours := store.hours) is None:
        raise ZenchoError('no hour has been assessed yet. Use "zencho run" first.')
    mark = store.assessment_of(hours.last).mark
    masks = tuple(Decisions(store).masks(hours.last))
    inputs, holdings = recall.inputs(recall.project, mark, masks, hours.last)
    return StoredFindings(recall.project, inputs, History(store), store, recall, holdings, mark)


def came_on_time(archive: Archive, assessment: Assessment, mark: int) -> bool:
    """Whether nothing that arrived after an assessment, up to the mark, bears on its hours."""
    marks, end_us = (assessment.mark, mark), assessment.hours.last * HOUR_US
    # An event after an hour may be the revision, or the look-alike, of one before it.
    return (
        archive.earliest_change(marks, ["samples"]) > end_us
        and archive.earliest_change(marks, ["events"]) > end_us + FARTHEST_REVISION_US
    )
