from pathlib import Path

import click

from zencho.commands.options import PATH, first_hour, json_option, last_hour, project_option
from zencho.commands.terminal import print_json


@click.command()
@click.argument("channels", nargs=-1, metavar="[CHANNEL...]")
@click.option(
    "--from", "first", metavar="T", help="The first hour. Default: the first of the data."
)
@click.option("--to", "last", metavar="T", help="The last hour. Default: the newest of the data.")
@click.option(
    "--out", type=PATH, default="corrections.html", metavar="FILE", help="The page of plots."
)
@json_option
@project_option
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
    from dataclasses import asdict

    from zencho.core.hours import Hours
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.corrections import corrections_page, summarize
    from zencho.reports.workbench.corrections_text import summary_text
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
    text = corrections_page(corrector, chosen, hours, project.display_zone, project.name)
    page.write_text(text, encoding="utf-8")
    if as_json:
        print_json({"page": str(page), "channels": [*map(asdict, summaries)]})
    else:
        click.echo("\n\n".join([*map(summary_text, summaries), f"The plots are in {page}"]))
