"""What `score` and `calibrate` share: which targets are meant, and whether they can be trusted."""

from dataclasses import dataclass
from pathlib import Path

from zencho.commands.terminal import warn
from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import Hours
from zencho.core.wording import Clock, counted
from zencho.engine.assessing.data_doubts import looking_ahead
from zencho.engine.assessing.observing import observed_hours
from zencho.engine.authoring.scoring.targets import Targets, main_shocks
from zencho.engine.definition.project import Project
from zencho.processors.inputs import Inputs

FEW_TARGETS = 20
_MOST_UNOBSERVED = 0.02


@dataclass(frozen=True)
class Goal:
    """The episodes in a table if there is one, or else the main shocks from a magnitude up."""

    magnitude: float | None
    table: Path | None = None

    def __str__(self) -> str:
        if self.table:
            return f"an episode like those in {self.table.name}"
        return f"a main shock of M{self.magnitude:g} or more"

    def targets(self, project: Project, inputs: Inputs, hours: Hours) -> Targets:
        if self.table:
            from zencho.engine.authoring.scoring.episodes import read_episodes

            zone = project.settings.timezone
            return read_episodes(self.table, project.regions, hours, zone, warn, self.magnitude)
        if not project.settings.catalog:
            raise ZenchoError(
                "the project has no catalogue in which to find main shocks. Add one under "
                '"catalog:", or list known episodes in a file and give it with --targets.'
            )
        assert self.magnitude is not None
        return main_shocks(inputs.catalog, project.regions, hours, self.magnitude)


def cautions(
    project: Project, inputs: Inputs, targets: Targets, *, counting: bool = True
) -> list[Problem]:
    """Why the scores of this span may mislead. Few targets matter only when `counting` them."""
    hours, found, clock = targets.hours, [], Clock(project.display_zone)
    if counting and len(targets) < FEW_TARGETS:
        found.append(
            f"only {counted(len(targets), 'target')} from {clock.span(hours)}: with so few, "
            "the gains mean little. Take a longer span, more regions or a lower magnitude."
        )
    observed = observed_hours(inputs)
    if observed and 1 - len(observed.overlap(hours)) / len(hours) > _MOST_UNOBSERVED:
        found.append(
            f"the observations run only from {clock.span(observed)}. Hours outside them lower "
            "the time in alarm, and so flatter the gains. Keep --from and --to within them."
        )
    return [*map(Problem, found), *looking_ahead(project, inputs, hours)]
