"""The options that several commands share."""

import time
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from zencho.core.hours import Hours

PATH = click.Path(path_type=Path, readable=False)
"""A shell completes it. What is wrong with the file is left to its reader to say."""
_TIME = "such as 2024-01-31 or 2024-01-31T16:00, in the project's zone"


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
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Use this Dask cluster, such as tcp://HOST:8786."
)
timezone_option = click.option(
    "--timezone", metavar="ZONE", help="The zone of times that carry none, such as Asia/Tokyo."
)


def now_us() -> int:
    return time.time_ns() // 1000


def instant(text: str, zone: tzinfo, option: str, *, end: bool = False) -> int:
    from zencho.core.options import parse_instant

    try:
        return now_us() if text == "now" else parse_instant(text, zone, end=end)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint=option) from None


def first_hour(text: str, zone: tzinfo, option: str = "--from") -> int:
    from zencho.core.hours import hour_at_or_after

    return hour_at_or_after(instant(text, zone, option))


def last_hour(text: str, zone: tzinfo, option: str = "--to", *, whole_day: bool = True) -> int:
    from zencho.core.hours import HOUR_US

    return instant(text, zone, option, end=whole_day) // HOUR_US


def span(first: str, last: str, zone: tzinfo) -> "Hours":
    from zencho.core.hours import Hours

    hours = Hours(first_hour(first, zone), last_hour(last, zone))
    if not hours:
        raise click.UsageError(
            f"there is no whole hour from {first} to {last}. Is --to before --from?"
        )
    return hours


def zone_of(name: str | None) -> tzinfo:
    from zencho.core.options import parse_zone

    try:
        return parse_zone(name or "UTC")
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--timezone") from None
