from pathlib import Path

import click

from zencho.commands.options import (
    PATH,
    from_option,
    json_option,
    project_option,
    scheduler_option,
    span,
    to_option,
)
from zencho.commands.scoring_options import goal_of, magnitude_option, targets_option
from zencho.commands.terminal import print_json


@click.command()
@click.argument("lines", nargs=-1, metavar="[NAME=VALUES...]")
@click.option("--grid", type=PATH, metavar="FILE", help="A YAML file of names and their values.")
@from_option
@to_option
@magnitude_option
@targets_option
@click.option("--level", metavar="NAME", help="The level to score. Default: the lowest.")
@click.option("--rule", metavar="ID", help="Score this rule instead of a level.")
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="Cores to use. Default: all.")
@scheduler_option
@json_option
@project_option
def sweep(
    lines: tuple[str, ...],
    grid: Path | None,
    first: str,
    last: str,
    magnitude: float | None,
    table: Path | None,
    level: str | None,
    rule: str | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    folder: Path,
) -> None:
    """Score every combination of some settings, and say how much of the best is luck.

    \b
    A threshold:           "swarm.quakes.count=10 to 50 by 5"
    A key of a rule:       swarm.for=1h,2h,6h
    An option:             quakes.window=12h,24h
    A level's threshold:   watch.threshold=2,3

    \b
    Example: zencho sweep swarm.quakes.z=3,4,5 --from 2023-07-01 --to 2024-06-30 --magnitude 5
    """
    from zencho.core.documents import read_document
    from zencho.engine.authoring.sweeping.grid import parse_argument
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.sweep import sweep_data, sweep_text
    from zencho.workflows.scoring import swept

    goal, project = goal_of(magnitude, table), load_project(folder)
    hours = span(first, last, project.settings.timezone)
    documents = [*([read_document(grid)] if grid else []), *map(parse_argument, lines)]
    result, doubts = swept(
        project, documents, hours, goal, level=level, rule=rule, jobs=jobs, scheduler=scheduler
    )
    if as_json:
        print_json(sweep_data(project, result, doubts))
    else:
        click.echo(sweep_text(project, result, str(goal)))
