"""Writes incident reports as HTML, and the page that lists them."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

from zencho.engine.assessing.assessor import Progress
from zencho.engine.results.findings import Findings
from zencho.engine.results.incidents import Incident
from zencho.reports.forms import local
from zencho.reports.i18n.language import Language
from zencho.reports.incident import timelines
from zencho.reports.incident.facts import Facts
from zencho.reports.incident.places import places
from zencho.reports.incident.report import incident_report
from zencho.reports.pages import render
from zencho.reports.records import Recorder
from zencho.reports.sources.offered import report_sections

INCIDENTS_FOLDER = "incidents"


def incident_page(findings: Findings, incident: Incident, language: str | None = None) -> str:
    """Returns the incident's report as HTML, in the project's language unless one is given."""
    facts = Facts(findings, Language(language or findings.project.settings.language), incident)
    project, inputs = facts.project, facts.findings.inputs
    return render(
        "incident.html",
        facts._.code,
        report=asdict(incident_report(facts)),
        # On every printed sheet. As CSS escapes, no id can end the string that it stands in.
        foot="".join(f"\\{ord(letter):x}" for letter in incident.id),
        local=partial(local, zone=project.display_zone),
        overview=timelines.overview(facts),
        compared=[timelines.compared_values(facts, fired) for fired in facts.fired],
        channels=timelines.channel_series(facts),
        places=places(facts),
        offered=report_sections(project, inputs, incident.region, facts.hours, facts._),
    )


def index_page(findings: Findings) -> str:
    project = findings.project
    recorder = Recorder(findings, Language(project.settings.language))
    return render(
        "index.html",
        recorder._.code,
        report=asdict(recorder.document("index", findings.hours)),
        incidents=[
            recorder.outline(incident, findings.hours.last)
            for incident in reversed(findings.incidents)
        ],
        local=partial(local, zone=project.display_zone),
        start=recorder.clock.hour(findings.hours.first),
        end=recorder.clock.hour(findings.hours.last),
    )


def write_reports(
    findings: Findings,
    incidents: Sequence[Incident],
    folder: Path,
    progress: Progress | None = None,
) -> None:
    """Writes these incidents' reports into incidents/, and an index.html there that lists all."""
    (folder / INCIDENTS_FOLDER).mkdir(parents=True, exist_ok=True)
    for done, incident in enumerate(incidents, 1):
        page = incident_page(findings, incident)
        _write(folder / INCIDENTS_FOLDER / f"{incident.id}.html", page)
        if progress:
            progress(done, len(incidents))
    _write(folder / INCIDENTS_FOLDER / "index.html", index_page(findings))


def _write(path: Path, text: str) -> None:
    """Replaces the file at one stroke, since someone may be reading it."""
    unfinished = path.with_name(f".{path.name}.partial")
    unfinished.write_text(text, encoding="utf-8")
    unfinished.replace(path)
