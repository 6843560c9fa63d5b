"""The commands that copy out a project's data, its history, and what it computes."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import click

from zencho.commands.options import (
    PATH,
    common_options,
    first_hour,
    last_hour,
    project_and_span,
    project_option,
    span_options,
    timezone_option,
    zone_of,
)
from zencho.commands.terminal import print_result


@click.command()
@click.argument("name")
@span_options
@click.option("--subject", "chosen", multiple=True, help="Only this region, channel or cell.")
@project_option
def values(name: str, first: str, last: str, chosen: tuple[str, ...], folder: Path) -> None:
    """Print one parameter as CSV: time, subject, then its fields.

    \b
    Example: zencho values quakes --from 2024-01-01 --to 2024-01-07
    """
    from zencho.reports.csv_text import write_rows
    from zencho.reports.exports import write_values
    from zencho.workflows.inspecting import parameter_values

    project, hours = project_and_span(folder, first, last)
    for piece, subjects, fields in parameter_values(project, name, chosen, hours):
        if piece.first == hours.first:
            write_rows(sys.stdout, [("time", "subject", *fields)])
        write_values(sys.stdout, piece, subjects, fields)


def _pairs(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    if wrong := [pair for pair in given if "=" not in pair]:
        raise click.BadParameter(f'write "{wrong[0]}" as NAME=VALUE.')
    return dict(pair.split("=", 1) for pair in given)


@click.command()
@click.argument("file", type=PATH)
@timezone_option
@click.option("--format", metavar="NAME", help="The format, if the content does not show it.")
@click.option(
    "--columns",
    multiple=True,
    callback=_pairs,
    metavar="NAME=HEADER",
    help="Which column holds what.",
)
@click.option(
    "--units", multiple=True, callback=_pairs, metavar="NAME=UNIT", help="A column's unit."
)
@click.option("--missing", multiple=True, metavar="VALUE", help="A value that means: not measured.")
@click.option("--date-order", metavar="dmy|mdy|ymd", help="How to read 03/04/2024.")
@click.option("--decimal", metavar="comma|point", help="The mark before a fraction, as in 1,234.")
@click.option("--encoding", metavar="NAME", help="The text encoding, such as shift_jis.")
@click.option("--channel", metavar="ID", help="The channel that a file of one channel holds.")
@click.option("--win-table", metavar="FILE", help="The channel table of a WIN file.")
def convert(file: Path, **options: object) -> None:
    """Print a catalogue, a series or a seismogram as plain CSV, with times in UTC.

    The options are those of an entry under catalog: or series: in zencho.yaml.

    \b
    Example: zencho convert events.csv.gz --timezone Asia/Tokyo > plain.csv
    """
    from zencho.workflows.converting import convert_file

    zone_of(str(options["timezone"] or "UTC"))
    convert_file(file, {key: value for key, value in options.items() if value}, sys.stdout)


@click.command()
@click.argument("channels", nargs=-1, metavar="[CHANNEL...]")
@click.option(
    "--from", "first", metavar="T", help="The first hour. Default: the first of the data."
)
@click.option("--to", "last", metavar="T", help="The last hour. Default: the newest of the data.")
@click.option(
    "--out", type=PATH, default="corrections.html", metavar="FILE", help="The page of plots."
)
@common_options
def corrections(
    channels: tuple[str, ...],
    first: str | None,
    last: str | None,
    out: Path,
    as_json: bool,
    folder: Path,
) -> None:
    """Print the fitted corrections, and plot the raw series, each term and the residual.

    \b
    Example: zencho corrections KOM.n --out kom.html
    """
    from zencho.core.hours import Hours
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.corrections import corrections_page, summarize, summary_text
    from zencho.workflows.inspecting import corrected_records

    project = load_project(folder)
    corrector, chosen, recorded = corrected_records(project, channels)
    zone = project.settings.timezone
    hours = Hours(
        recorded.first if first is None else first_hour(first, zone),
        recorded.last if last is None else last_hour(last, zone),
    )
    if not hours:
        raise click.UsageError("there is no hour from --from to --to.")
    summaries = [summarize(corrector, name, hours) for name in chosen]
    page = out if out.suffix == ".html" else out / "corrections.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    html = corrections_page(corrector, chosen, hours, project.display_zone, project.name)
    page.write_text(html, encoding="utf-8")
    text = "\n\n".join([*map(summary_text, summaries), f"The plots are in {page}"])
    print_result({"page": str(page), "channels": [*map(asdict, summaries)]}, text, as_json)


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME...]")
@click.option("--markdown", is_flag=True, help="Print the reference page of the manual.")
@common_options
def processors(names: tuple[str, ...], markdown: bool, as_json: bool, folder: Path) -> None:
    """List the processors, with their options, fields and units.

    \b
    Example: zencho processors b_value
    """
    from zencho.engine.definition.project import project_registry
    from zencho.reports.workbench import processor_reference as reference

    registry = project_registry(folder)
    entries = [reference.describe(name, registry[name]) for name in names or registry.names()]
    text = reference.as_markdown(entries) if markdown else reference.as_text(entries)
    print_result([asdict(entry) for entry in entries], text, as_json)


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
            write_alerts(project, store, messages, out)
            click.echo(f"Messages written to {out}: {len(messages):,}.")
        else:
            click.echo(feed_text(project, store, messages), nl=False)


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
