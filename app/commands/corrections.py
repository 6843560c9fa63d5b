from pathlib import Path

import click

from zencho.commands.options import PATH, first_hour, json_option, last_hour, project_option
from zencho.commands.terminal import print_json, warn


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

    from zencho.core.errors import ZenchoError, suggest
    from zencho.core.hours import Hours
    from zencho.engine.assessing.observing import read_inputs
    from zencho.engine.definition.project import load_project
    from zencho.reports.workbench.corrections import corrected_channels, corrections_page, summarize
    from zencho.reports.workbench.corrections_text import summary_text

    project = load_project(folder)
    inputs, zone = read_inputs(project, warn), project.settings.timezone
    known = corrected_channels(inputs.corrector)
    if not known or inputs.series.span is None:
        raise ZenchoError('nothing is corrected. The project needs "series" and "corrections".')
    for name in set(channels) - set(known):
        raise ZenchoError(f'no corrected channel is named "{name}". {suggest(name, known)}')
    chosen = list(channels) or known
    # The weather often covers far more than the channels that it corrects.
    recorded = inputs.series.span_of(chosen) or inputs.series.span
    hours = Hours(
        recorded.first if first is None else first_hour(first, zone),
        recorded.last if last is None else last_hour(last, zone),
    )
    if not hours:
        raise click.UsageError("there is no hour from --from to --to.")
    summaries = [summarize(inputs.corrector, name, hours) for name in chosen]
    page = out if out.suffix == ".html" else out / "corrections.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    text = corrections_page(inputs.corrector, chosen, hours, project.display_zone, project.name)
    page.write_text(text, encoding="utf-8")
    if as_json:
        print_json({"page": str(page), "channels": [asdict(one) for one in summaries]})
    else:
        click.echo("\n\n".join([*map(summary_text, summaries), f"The plots are in {page}"]))
