"""The options that several commands share."""

import time
from collections.abc import Callable
from datetime import tzinfo
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from zencho.workflows.arguments import Arguments

if TYPE_CHECKING:
    from zencho.core.hours import Hours
    from zencho.engine.definition.project import Project

Command = TypeVar("Command", bound=Callable[..., None])
PATH = click.Path(path_type=Path, readable=False)
"""A path that a shell completes. It is not checked here: the file's reader says what is wrong."""
_TIME = "such as 2024-01-31 or 2024-01-31T16:00, in the project's zone"


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Returns one decorator that adds these options, in this order."""
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def _folder(context: click.Context, _option: click.Parameter, given: Path | None) -> Path:
    return given or context.find_root().params.get("project") or Path()


project_option = click.option(
    "--project",
    "folder",
    type=PATH,
    metavar="DIR",
    callback=_folder,
    help="The folder that holds zencho.yaml. Default: this one.",
)
from_option = click.option(
    "--from", "first", required=True, metavar="T", help=f"The first hour, {_TIME}."
)
to_option = click.option(
    "--to", "last", required=True, metavar="T", help="The last hour. A date takes its whole day."
)
span_options = together(from_option, to_option)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
common_options = together(json_option, project_option)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Use this Dask cluster, such as tcp://HOST:8786."
)
timezone_option = click.option(
    "--timezone", metavar="ZONE", help="The zone of times that carry none, such as Asia/Tokyo."
)


def now_us() -> int:
    return time.time_ns() // 1000


class _CommandLine(Arguments):
    start_name, end_name, split_name, within_name = "--from", "--to", "--split", "it"

    def bad_value(self, message: str, name: str | None = None) -> Exception:
        return click.BadParameter(message, param_hint=name)

    def bad_usage(self, message: str) -> Exception:
        return click.UsageError(message)

    def instant(self, time: object, zone: tzinfo, name: str, *, end: bool = False) -> int:
        return now_us() if time == "now" else super().instant(time, zone, name, end=end)


COMMAND_LINE = _CommandLine()
instant, span = COMMAND_LINE.instant, COMMAND_LINE.span
first_hour, last_hour = COMMAND_LINE.first_hour, COMMAND_LINE.last_hour


def project_and_span(folder: Path, first: str, last: str) -> tuple["Project", "Hours"]:
    """Loads the project, and reads --from and --to in its zone."""
    from zencho.engine.definition.project import load_project

    project = load_project(folder)
    return project, span(first, last, project.settings.timezone)


def zone_of(name: str | None) -> tzinfo:
    from zencho.core.options import parse_zone

    try:
        return parse_zone(name or "UTC")
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--timezone") from None
