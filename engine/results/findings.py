"""A finished assessment, with what is needed to look into it again."""

from dataclasses import dataclass, field
from functools import cached_property

from zencho.core.errors import Problem
from zencho.core.hours import Hours
from zencho.engine.assessing.computation import Computation
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.definition.project import Project
from zencho.engine.language.evaluator import Evaluator, hours_needed
from zencho.engine.language.syntax import Expression
from zencho.engine.results.history import History
from zencho.engine.results.incidents import Incident, find_incidents
from zencho.engine.store.decisions import Decisions
from zencho.processors.inputs import Inputs


@dataclass(frozen=True, eq=False)
class Findings:
    """Levels come from `history`, as they were decided. Values are computed again from `inputs`.

    These are a replay's, whose hours all had one project and one set of observations. Stored hours
    may each have had their own, so whoever looks into an hour asks for `at` that hour.
    """

    project: Project
    inputs: Inputs
    history: History
    faults: dict[str, Problem] = field(default_factory=dict, kw_only=True)
    """Why parameters could not be computed again, by name."""

    @property
    def is_stored(self) -> bool:
        return False

    @property
    def hours(self) -> Hours:
        assert self.history.hours
        return self.history.hours

    @property
    def todays_project(self) -> Project:
        """The project as it is written, where `project` may be an earlier one."""
        return self.project

    @cached_property
    def incidents(self) -> list[Incident]:
        return find_incidents(self.history.changes)

    @cached_property
    def decisions(self) -> Decisions:
        """What people have decided."""
        return Decisions(None)

    @cached_property
    def projects(self) -> list[Project]:
        """`project`, and then every other that assessed some of these hours."""
        earlier = (self.under(edition.first).project for edition in self.editions(self.hours))
        return list(dict.fromkeys([self.project, *earlier]))

    @property
    def region_ids(self) -> tuple[str, ...]:
        """The regions of all the `projects`."""
        return tuple({name: None for project in self.projects for name in project.regions.ids})

    def last_of(self, incident: Incident) -> int:
        """Returns the last hour in which an incident's region was assessed."""
        editions = reversed(self.editions(Hours(incident.opened, self.hours.last)))
        had = (
            span for span in editions if incident.region in self.under(span.first).project.regions
        )
        return next(had, self.hours).last

    def at(self, hour: int) -> "Findings":
        """Returns the same history with the project and the observations that this hour had."""
        return self

    def under(self, hour: int) -> "Findings":
        """Returns the same history and observations with the project that this hour had."""
        return self

    def editions(self, hours: Hours) -> dict[Hours, bool]:
        """Cuts these hours wherever the project was edited, and says which parts had today's."""
        return {hours: True}

    def rule_bases(self, hours: Hours) -> dict[str, str]:
        """Returns the `rule_text` of each rule base that assessed these hours, by its version."""
        return {self.project.version: self.project.rule_text}

    def remarks(self, hours: Hours) -> list[str]:
        """Returns what a reader must know of how these hours are explained, as sentences."""
        return []

    def computation(self) -> Computation:
        return Computation(self.project.parameters, self.inputs, self.faults)

    def evaluator(self, hours: Hours, *more: Expression) -> Evaluator:
        """Returns an evaluator of the rule base's expressions, and any `more`, over these hours."""
        project = self.project
        needed = hours_needed([*project.rulebase.needed.items(), *((tree, 0) for tree in more)])
        outcomes = Outcomes(project.rulebase, project.network, self.history)
        computation = self.computation()
        return Evaluator(computation, outcomes, project.network, self.history, hours, needed)
