"""The commands that copy out what is stored: `export` and `backup`."""

import json
import sys
from pathlib import Path

import click

from zencho.commands.options import (
    PATH,
    common_options,
    project_option,
)
from zencho.commands.terminal import print_result


@click.group()
def export() -> None:
    """Print the stored history.

    \b
    Example: zencho export levels > levels.csv
    """


@export.command()
@project_option
def levels(folder: Path) -> None:
    """Every change of level, as CSV: time,region,from,to,proposed."""
    from zencho.engine.definition.project import project_file
    from zencho.engine.store.store import open_store
    from zencho.reports.exports import write_levels

    with open_store(project_file(folder).parent) as store:
        write_levels(sys.stdout, store.changes())


@export.command()
@project_option
def geojson(folder: Path) -> None:
    """The regions' outlines, with their latest level, indices and coverage."""
    from zencho.engine.definition.project import load_project
    from zencho.reports.drawing.footprints import regions_geojson
    from zencho.workflows.findings import open_stored

    with open_stored(load_project(folder)) as findings:
        click.echo(json.dumps(regions_geojson(findings), ensure_ascii=False, allow_nan=False))


@export.command()
@click.option("--out", type=PATH, metavar="DIR", help="Write each message as a file of its own.")
@project_option
def cap(out: Path | None, folder: Path) -> None:
    """A CAP 1.2 message for each public raise, update and cancellation, in an Atom feed."""
    from zencho.engine.definition.project import load_project
    from zencho.engine.store.bulletins import read_bulletins
    from zencho.engine.store.store import open_store
    from zencho.reports.cap import alerts, feed_text, write_alerts

    project = load_project(folder)
    with open_store(project.folder) as store:
        messages = list(alerts(read_bulletins(store)))
    if out:
        write_alerts(project, messages, out)
        click.echo(f"Messages written to {out}: {len(messages):,}.")
    else:
        click.echo(feed_text(project, messages), nl=False)


@click.command()
@click.argument("target", metavar="DIR", type=PATH)
@common_options
def backup(target: Path, as_json: bool, folder: Path) -> None:
    """Copy the stored history and the archive to a new folder, even while a watch runs.

    To restore it, put that folder in the place of .zencho.

    \b
    Example: zencho backup /mnt/backups/hakone-2024-01-31
    """
    from zencho.core.hours import format_hour
    from zencho.engine.definition.project import project_file
    from zencho.engine.store.backup import back_up

    hours = back_up(project_file(folder).parent, target)
    last = format_hour(hours.last) if hours else None
    text = f"{target} holds the archive, and the history up to {last or 'no hour yet'}."
    print_result({"folder": str(target), "last_hour": last}, text, as_json)
