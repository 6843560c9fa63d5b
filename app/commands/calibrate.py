from datetime import timedelta
from pathlib import Path

import click

from zencho.commands.options import (
    COMMAND_LINE,
    from_option,
    json_option,
    project_option,
    to_option,
)
from zencho.commands.scoring_options import goal_of, magnitude_option, targets_option
from zencho.commands.terminal import print_json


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
    callback=lambda _context, _option, text: COMMAND_LINE.within(text),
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
    from zencho.engine.authoring.scoring.patch import make_patch
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.calibration import calibration_data, calibration_text
    from zencho.workflows.scoring import calibrated

    goal = None if magnitude is None and table is None else goal_of(magnitude, table)
    project = load_project(folder)
    hours = COMMAND_LINE.span(first, last, project.settings.timezone)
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
