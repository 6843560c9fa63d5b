"""The commands that measure rules against targets: `score`, `calibrate` and `sweep`."""

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from zencho.commands.options import (
    COMMAND_LINE,
    PATH,
    common_options,
    project_and_span,
    scheduler_option,
    span_options,
    together,
)
from zencho.commands.terminal import print_json, print_rich

if TYPE_CHECKING:
    from zencho.workflows.scoring import Goal

_goal_options = together(
    click.option(
        "--magnitude",
        type=float,
        metavar="M",
        help="Targets are the main shocks of this size or more.",
    ),
    click.option(
        "--targets",
        type=PATH,
        metavar="CSV",
        help="Known episodes instead: a time, and a region or a position, for each.",
    ),
)


def _goal(magnitude: float | None, targets: Path | None) -> "Goal":
    from zencho.workflows.scoring import Goal

    if magnitude is None and targets is None:
        raise click.UsageError("say what to score against: --magnitude 5, or --targets CSV.")
    if magnitude is not None and not -10 <= magnitude <= 10:
        raise click.BadParameter(f"{magnitude:g} is no magnitude.", param_hint="--magnitude")
    return Goal(magnitude, targets)


@click.command()
@span_options
@_goal_options
@click.option("--out", type=PATH, metavar="DIR", help="Write score.html, with curves, here.")
@common_options
def score(
    first: str, last: str, out: Path | None, as_json: bool, folder: Path, **against: Any
) -> None:
    """Measure each level, index and rule against what followed it.

    A target is hit if one of its regions was in alarm at the last hour before it. The gain is the
    hits over those that chance would give in the same regions.

    \b
    Example: zencho score --from 2023-07-01 --to 2024-06-30 --magnitude 5 --out out
    """
    from zencho.reports.workbench.score import score_data, score_table
    from zencho.workflows.scoring import scored

    goal = _goal(**against)
    project, hours = project_and_span(folder, first, last)
    card, doubts = scored(project, hours, goal)
    if out:
        from zencho.reports.workbench.score_page import score_page

        out.mkdir(parents=True, exist_ok=True)
        page = score_page(project, card, str(goal), doubts)
        (out / "score.html").write_text(page, encoding="utf-8")
    if as_json:
        print_json(score_data(project, card, doubts))
    else:
        print_rich(score_table(project, card, str(goal)))
        hint = "For Molchan curves and lead times, add --out DIR."
        click.echo(f"Open {out / 'score.html'}" if out else hint)


@click.command()
@span_options
@click.option(
    "--split", metavar="T", help="Fit before this, and check from it on. Default: after two thirds."
)
@_goal_options
@click.option(
    "--within",
    default="24h",
    metavar="DURATION",
    callback=lambda _context, _option, text: COMMAND_LINE.within(text),
    help="The probability is of a target this soon. Default: 24h.",
)
@click.option("--apply", is_flag=True, help="Change the files, instead of printing the patch.")
@common_options
def calibrate(
    first: str,
    last: str,
    split: str | None,
    magnitude: float | None,
    targets: Path | None,
    within: timedelta,
    apply: bool,
    as_json: bool,
    folder: Path,
) -> None:
    """Set marked thresholds to a budget of false alarms, and measure probabilities.

    Without --magnitude or --targets every alarm counts as false, and no probability is fitted.

    \b
    In a rule: calibrate: {threshold: quakes.z, false_alarms_a_year: 1}
    Example: zencho calibrate --from 2023-07-01 --to 2024-06-30 --magnitude 4.5
    """
    from zencho.engine.authoring.scoring.patch import make_patch
    from zencho.reports.workbench.calibration import calibration_data, calibration_text
    from zencho.workflows.scoring import calibrated

    goal = None if magnitude is None and targets is None else _goal(magnitude, targets)
    project, hours = project_and_span(folder, first, last)
    split_hour = COMMAND_LINE.split(split or None, hours, project.settings.timezone)
    calibration = calibrated(project, hours, split_hour, goal, within)
    if not as_json:  # First, so that the result is seen even if a file cannot be patched.
        click.echo(calibration_text(calibration) + "\n")
    patch = make_patch(calibration, apply=apply)
    if as_json:
        print_json(calibration_data(calibration, patch.diff, applied=apply))
    elif not patch.changed:
        click.echo("There is nothing to change.")
    elif apply:
        click.echo(f"Changed {', '.join(path.name for path in patch.changed)}.")
    else:
        click.echo(f"{patch.diff}\nNothing is changed yet. To take this patch, add --apply.")


@click.command()
@click.argument("lines", nargs=-1, metavar="[NAME=VALUES...]")
@click.option("--grid", type=PATH, metavar="FILE", help="A YAML file of names and their values.")
@span_options
@_goal_options
@click.option("--level", metavar="NAME", help="The level to score. Default: the lowest.")
@click.option("--rule", metavar="ID", help="Score this rule instead of a level.")
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="Cores to use. Default: all.")
@scheduler_option
@common_options
def sweep(
    lines: tuple[str, ...],
    grid: Path | None,
    first: str,
    last: str,
    magnitude: float | None,
    targets: Path | None,
    as_json: bool,
    folder: Path,
    **choices: Any,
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
    from zencho.reports.workbench.sweep import sweep_data, sweep_text
    from zencho.workflows.scoring import swept

    goal = _goal(magnitude, targets)
    project, hours = project_and_span(folder, first, last)
    documents = [*([read_document(grid)] if grid else []), *map(parse_argument, lines)]
    result, doubts = swept(project, documents, hours, goal, **choices)
    if as_json:
        print_json(sweep_data(project, result, doubts))
    else:
        click.echo(sweep_text(project, result, str(goal)))
