"""Measures rules against targets: `score`, `calibrate` and `sweep`, for commands and Python."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from zencho.core.documents import Node
from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import Hours
from zencho.core.wording import Clock, counted
from zencho.engine.assessing.data_doubts import looking_ahead
from zencho.engine.assessing.observing import observed_hours, read_inputs
from zencho.engine.authoring.scoring.calibration import Calibration, calibrate
from zencho.engine.authoring.scoring.score import Scorecard, score_findings
from zencho.engine.authoring.scoring.targets import Targets, main_shocks
from zencho.engine.authoring.sweeping.grid import read_grid
from zencho.engine.authoring.sweeping.sweep import Sweep, choose_judged, run_sweep
from zencho.engine.definition.project import Project
from zencho.engine.parallel.workers import open_workers
from zencho.processors.inputs import Inputs
from zencho.workflows.console import progress, warn
from zencho.workflows.findings import replayed

FEW_TARGETS = 20
_MOST_UNOBSERVED = 0.02


@dataclass(frozen=True)
class Goal:
    """What the targets are: the episodes in `table`, or else main shocks from `magnitude` up."""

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


def scored(project: Project, hours: Hours, goal: Goal) -> tuple[Scorecard, list[str]]:
    """Replays the hours and scores each alarm. Returns the scores, and why they may mislead."""
    inputs = read_inputs(project, warn)
    targets = goal.targets(project, inputs, hours)
    card = score_findings(replayed(project, hours, inputs), targets)
    return card, _warn_of_doubts(project, inputs, targets)


def calibrated(
    project: Project, hours: Hours, split_hour: int, goal: Goal | None, within: timedelta
) -> Calibration:
    """Fits thresholds and probabilities before `split_hour`, and checks them from it on.

    A probability is of a target `within` this time. Without a `goal`, every alarm is false.
    """
    inputs, no_targets = read_inputs(project, warn), Targets.none(hours, project.regions.ids)
    targets = goal.targets(project, inputs, hours) if goal else no_targets
    fit = targets.during(Hours(hours.first, split_hour - 1))
    check = targets.during(Hours(split_hour, hours.last))
    with progress("Calibrating") as step:
        calibration = calibrate(project, inputs, fit, check, str(goal), within, warn, step)
    for part in (fit, check):
        _warn_of_doubts(project, inputs, part, counting=goal is not None)
    return calibration


def swept(
    project: Project,
    grid: Sequence[Node],
    hours: Hours,
    goal: Goal,
    *,
    level: str | None,
    rule: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> tuple[Sweep, list[str]]:
    """Scores a `level` or a `rule` in each setting. Returns the sweep, and why it may mislead."""
    axes, judged = read_grid(project, grid), choose_judged(project.rulebase, level, rule)
    inputs = read_inputs(project, warn)
    with open_workers(jobs, scheduler) as workers, progress("Sweeping") as step:
        targets = goal.targets(project, inputs, hours)
        sweep = run_sweep(project, inputs, axes, judged, targets, workers, warn, step)
    return sweep, _warn_of_doubts(project, inputs, targets)


def _warn_of_doubts(
    project: Project, inputs: Inputs, targets: Targets, *, counting: bool = True
) -> list[str]:
    """Warns of why scores may mislead, and returns that. Few targets matter only if `counting`."""
    hours, messages, clock = targets.hours, [], Clock(project.display_zone)
    if counting and len(targets) < FEW_TARGETS:
        messages.append(
            f"only {counted(len(targets), 'target')} from {clock.span(hours)}: with so few, "
            "the gains mean little. Take a longer span, more regions or a lower magnitude."
        )
    observed = observed_hours(inputs)
    if observed and 1 - len(observed.overlap(hours)) / len(hours) > _MOST_UNOBSERVED:
        messages.append(
            f"the observations run only from {clock.span(observed)}. Hours outside them lower "
            "the time in alarm, and so flatter the gains. Keep --from and --to within them."
        )
    doubts = [*map(Problem, messages), *looking_ahead(project, inputs, hours)]
    for doubt in doubts:
        warn(doubt)
    return [doubt.message for doubt in doubts]
