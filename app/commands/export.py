import sys
from pathlib import Path

import click

from zencho.commands.options import PATH, project_option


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
    import json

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
        found = list(alerts(read_bulletins(store)))
    if out:
        write_alerts(project, found, out)
        click.echo(f"Messages written to {out}: {len(found):,}.")
    else:
        click.echo(feed_text(project, found), nl=False)
