"""A sweep, as the command and the Python interface both run it."""

from collections.abc import Sequence

from zencho.commands.terminal import progress, warn
from zencho.core.documents import Node
from zencho.core.hours import Hours
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.authoring.sweeping.grid import read_grid
from zencho.engine.authoring.sweeping.sweep import Sweep, choose_judged, run_sweep
from zencho.engine.definition.project import Project
from zencho.engine.parallel.workers import open_workers
from zencho.workflows.scoring import Goal, cautions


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
    """With the reasons why its scores may mislead, which are warned of too."""
    axes, judged = read_grid(project, grid), choose_judged(project.rulebase, level, rule)
    inputs = read_inputs(project, warn)
    with open_workers(jobs, scheduler) as workers, progress("Sweeping") as step:
        targets = goal.targets(project, inputs, hours)
        sweep = run_sweep(project, inputs, axes, judged, targets, workers, warn, step)
    for caution in (doubts := cautions(project, inputs, targets)):
        warn(caution)
    return sweep, [one.message for one in doubts]
