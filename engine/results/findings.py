"""A finished assessment, with what is needed to look into it again."""

from dataclasses import dataclass
from functools import cached_property

from zencho.core.hours import Hours
from zencho.engine.assessing.computation import Computation
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.definition.project import Project
from zencho.engine.language.evaluator import Evaluator, hours_needed
from zencho.engine.language.syntax import Expression
from zencho.engine.results.history import History
from zencho.engine.results.incidents import Incident, find_incidents
from zencho.processors.inputs import Inputs


@dataclass(frozen=True, eq=False)
class Findings:
    """Decisions come from `history`, as they were made. Values are computed again from `inputs`."""

    project: Project
    inputs: Inputs
    history: History

    @property
    def hours(self) -> Hours:
        assert self.history.hours
        return self.history.hours

    @cached_property
    def incidents(self) -> list[Incident]:
        return find_incidents(self.history.changes)

    def evaluator(self, hours: Hours, *more: Expression) -> Evaluator:
        """One that can run the rule base's expressions, and any `more`, over these hours."""
        project = self.project
        needed = hours_needed([*project.rulebase.needed.items(), *((one, 0) for one in more)])
        outcomes = Outcomes(project.rulebase, project.network, self.history)
        computation = Computation(project.parameters, self.inputs)
        return Evaluator(computation, outcomes, project.network, self.history, hours, needed)
