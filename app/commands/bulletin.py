from pathlib import Path

import click

from zencho.commands.document_options import Output, document_options
from zencho.commands.options import last_hour, project_option


@click.command()
@click.option(
    "--period", type=click.Choice(["daily", "weekly"]), default="daily", help="Default: daily."
)
@click.option(
    "--until", "last", metavar="T", help="Default: the last hour stored, or the newest data."
)
@document_options
@project_option
def bulletin(
    period: str,
    last: str | None,
    form: str | None,
    out: Path | None,
    language: str | None,
    template: Path | None,
    as_json: bool,
    folder: Path,
) -> None:
    """Write a bulletin of every region over a day or a week.

    An hour that was stored is told as it was decided. Any other is replayed, from a year before.

    \b
    Example: zencho bulletin --period weekly --until 2024-03-04T09:00 --out week.html
    """
    from zencho.engine.definition.project import load_project
    from zencho.reports.bulletin import bulletin_page, make_bulletin
    from zencho.reports.i18n.language import Language
    from zencho.reports.records import Recorder
    from zencho.workflows.findings import open_findings

    output, project = Output(form, out, template, as_json), load_project(folder)
    hour = None if last is None else last_hour(last, project.settings.timezone, "--until")
    with open_findings(project, last=hour) as findings:
        recorder = Recorder(
            findings if hour is None else findings.at(hour),
            Language(language or project.settings.language),
        )
        made = make_bulletin(recorder, period, findings.hours.last if hour is None else hour)
        output.write(lambda: made, lambda: bulletin_page(recorder, made), project.display_zone)
