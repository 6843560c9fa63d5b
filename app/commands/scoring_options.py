"""The options that say what alarms are scored against."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from zencho.commands.options import PATH

if TYPE_CHECKING:
    from zencho.workflows.scoring import Goal

magnitude_option = click.option(
    "--magnitude", type=float, metavar="M", help="Targets are the main shocks of this size or more."
)
targets_option = click.option(
    "--targets",
    "table",
    type=PATH,
    metavar="CSV",
    help="Known episodes instead: a time, and a region or a position, for each.",
)


def goal_of(magnitude: float | None, table: Path | None) -> "Goal":
    from zencho.workflows.scoring import Goal

    if magnitude is None and table is None:
        raise click.UsageError("say what to score against: --magnitude 5, or --targets CSV.")
    if magnitude is not None and not -10 <= magnitude <= 10:
        raise click.BadParameter(f"{magnitude:g} is no magnitude.", param_hint="--magnitude")
    return Goal(magnitude, table)
