from pathlib import Path

import click

from zencho.commands.document_options import Output, document_options
from zencho.commands.options import first_hour, last_hour, project_option


@click.command()
@click.argument("incident", required=False)
@click.option("--from", "first", metavar="T", help="Replay from this hour, whatever is stored.")
@click.option("--to", "last", metavar="T", help="Replay to this hour. Default: the newest data.")
@document_options
@project_option
def report(
    incident: str | None,
    first: str | None,
    last: str | None,
    form: str | None,
    out: Path | None,
    language: str | None,
    template: Path | None,
    as_json: bool,
    folder: Path,
) -> None:
    """Write the report of one incident.

    INCIDENT is its id, or a region for that region's latest. Default: the latest of all. It is
    taken from the store, or from a replay if nothing is stored or --from or --to is given.

    \b
    Example: zencho report noto-20240101T08Z --out noto.html --language ja
    """
    from zencho.engine.definition.project import load_project
    from zencho.reports.i18n.language import Language
    from zencho.reports.incident.facts import Facts
    from zencho.reports.incident.page import incident_page
    from zencho.reports.incident.report import incident_report
    from zencho.workflows.findings import chosen_incident, open_findings

    output, project = Output(form, out, template, as_json), load_project(folder)
    zone, language = project.settings.timezone, language or project.settings.language
    start = None if first is None else first_hour(first, zone)
    end = None if last is None else last_hour(last, zone)
    with open_findings(project, start, end, replay=end is not None, incident=incident) as findings:
        chosen = chosen_incident(findings, incident)
        output.write(
            lambda: incident_report(Facts(findings, Language(language), chosen)),
            lambda: incident_page(findings, chosen, language),
            project.display_zone,
        )
