from datetime import timedelta
from pathlib import Path

import click

from zencho.commands.options import (
    first_hour,
    from_option,
    json_option,
    project_option,
    span,
    to_option,
)
from zencho.commands.scoring_options import goal_of, magnitude_option, targets_option
from zencho.commands.terminal import print_json, progress, warn


def _duration(_context: click.Context, _option: click.Parameter, text: str) -> timedelta:
    from zencho.core.hours import parse_duration

    try:
        duration = parse_duration(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
    if duration < timedelta(hours=1):
        raise click.BadParameter("it must be 1h or more.")
    return duration


@click.command()
@from_option
@to_option
@click.option(
    "--split", metavar="T", help="Fit before this, and check from it on. Default: after two thirds."
)
@magnitude_option
@targets_option
@click.option(
    "--within",
    default="24h",
    metavar="DURATION",
    callback=_duration,
    help="The probability is of a target this soon. Default: 24h.",
)
@click.option("--apply", is_flag=True, help="Change the files, instead of printing the patch.")
@json_option
@project_option
def calibrate(
    first: str,
    last: str,
    split: str | None,
    magnitude: float | None,
    table: Path | None,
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
    from zencho.core.hours import Hours
    from zencho.engine.assessing.observing import read_inputs
    from zencho.engine.authoring.scoring import calibration
    from zencho.engine.authoring.scoring.patch import make_patch
    from zencho.engine.authoring.scoring.targets import Targets
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.calibration import calibration_data, calibration_text
    from zencho.workflows.scoring import cautions

    goal = None if magnitude is None and table is None else goal_of(magnitude, table)
    project = load_project(folder)
    zone, inputs = project.settings.timezone, read_inputs(project, warn)
    hours = span(first, last, zone)
    cut = first_hour(split, zone, "--split") if split else hours.first + len(hours) * 2 // 3
    if not hours.first < cut <= hours.last:
        raise click.UsageError("--split must leave hours on both sides, between --from and --to.")
    every = (
        goal.targets(project, inputs, hours) if goal else Targets.none(hours, project.regions.ids)
    )
    fit, check = every.during(Hours(hours.first, cut - 1)), every.during(Hours(cut, hours.last))
    with progress("Calibrating") as step:
        result = calibration.calibrate(project, inputs, fit, check, str(goal), within, warn, step)
    for targets in (fit, check):
        for caution in cautions(project, inputs, targets, counting=goal is not None):
            warn(caution)
    if not as_json:
        click.echo(calibration_text(result) + "\n")
    patch = make_patch(result)
    if apply:
        patch.apply()
    if as_json:
        print_json(calibration_data(result) | {"patch": patch.diff, "applied": apply})
    elif not patch.changed:
        click.echo("There is nothing to change.")
    elif apply:
        click.echo(f"Changed {', '.join(path.name for path in patch.changed)}.")
    else:
        click.echo(f"{patch.diff}\nNothing is changed yet. To take this patch, add --apply.")
