"""The commands that write a document: `report` and `bulletin`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from zencho.commands.options import PATH, common_options, first_hour, last_hour, together

if TYPE_CHECKING:
    from zencho.reports.records import Document

_FORMS = {".html": "html", ".htm": "html", ".md": "markdown", ".json": "json"}
_output_options = together(
    click.option(
        "--format",
        "form",
        type=click.Choice(["html", "markdown", "json"]),
        help="Default: as the name of --out ends, or else markdown.",
    ),
    click.option("--out", type=PATH, metavar="FILE", help="Default: standard output."),
    click.option("--language", type=click.Choice(["en", "ja"]), help="Default: the project's."),
    click.option("--template", type=PATH, metavar="FILE", help="A Jinja template of your own."),
    common_options,
)


@dataclass(frozen=True)
class _Output:
    """The form of a document, and where it goes."""

    form: str | None
    out: Path | None
    language: str | None
    template: Path | None
    as_json: bool

    def __post_init__(self) -> None:
        if sum(map(bool, (self.form, self.template, self.as_json))) > 1:
            raise click.UsageError("give only one of --format, --json and --template.")
        if self.out and self.template and self.out.resolve() == self.template.resolve():
            raise click.UsageError("--out would overwrite the template. Give another name.")
        if self.out and not self.template and self._chosen is None:
            raise click.UsageError("end --out in .html, .md or .json, or give --format.")

    @property
    def _chosen(self) -> str | None:
        by_name = _FORMS.get(self.out.suffix.lower()) if self.out else "markdown"
        return "json" if self.as_json else self.form or by_name

    def write(self, data: Callable[[], "Document"], page: Callable[[], str], zone: tzinfo) -> None:
        """Writes the document in the chosen form. Only the `data` or `page` it needs is made."""
        from zencho.reports import forms

        if self.template:
            text = forms.through_template(data(), zone, self.template)
        elif self._chosen == "html":
            text = page()
        elif self._chosen == "json":
            text = forms.as_json(data())
        else:
            text = forms.as_markdown(data(), zone)
        if self.out is None:
            click.echo(text, nl=False)
        else:
            self.out.parent.mkdir(parents=True, exist_ok=True)
            self.out.write_text(text, encoding="utf-8")
            click.echo(f"Wrote {self.out}")


@click.command()
@click.argument("incident", required=False)
@click.option("--from", "first", metavar="T", help="Replay from this hour, whatever is stored.")
@click.option("--to", "last", metavar="T", help="Replay to this hour. Default: the newest data.")
@_output_options
def report(
    incident: str | None, first: str | None, last: str | None, folder: Path, **given: Any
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

    output, project = _Output(**given), load_project(folder)
    zone, language = project.settings.timezone, output.language or project.settings.language
    start = None if first is None else first_hour(first, zone)
    end = None if last is None else last_hour(last, zone)
    with open_findings(project, start, end, replay=end is not None, incident=incident) as findings:
        chosen = chosen_incident(findings, incident)
        output.write(
            lambda: incident_report(Facts(findings, Language(language), chosen)),
            lambda: incident_page(findings, chosen, language),
            project.display_zone,
        )


@click.command()
@click.option(
    "--period", type=click.Choice(["daily", "weekly"]), default="daily", help="Default: daily."
)
@click.option(
    "--until", "last", metavar="T", help="Default: the last hour stored, or the newest data."
)
@_output_options
def bulletin(period: str, last: str | None, folder: Path, **given: Any) -> None:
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

    output, project = _Output(**given), load_project(folder)
    hour = None if last is None else last_hour(last, project.settings.timezone, "--until")
    with open_findings(project, last=hour) as findings:
        language = Language(output.language or project.settings.language)
        recorder = Recorder(findings if hour is None else findings.at(hour), language)
        made = make_bulletin(recorder, period, findings.hours.last if hour is None else hour)
        output.write(lambda: made, lambda: bulletin_page(recorder, made), project.display_zone)
