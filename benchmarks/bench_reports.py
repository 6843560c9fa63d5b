"""The CPU time of each incident report of examples/japan, and of the simulated demo."""

import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from measuring import ROOT, command, figure, real, timed

from zencho.commands.options import span
from zencho.engine.definition.project import load_project
from zencho.reports.incident.page import incident_page
from zencho.workflows.findings import replayed


def reports(folder, first, last):
    """Each page, with its seconds. One run each, since a second would find its values kept."""
    project = load_project(folder)
    findings = replayed(project, span(first, last, project.settings.timezone))
    return [
        timed(partial(incident_page, findings, incident), runs=1) for incident in findings.incidents
    ]


def slowest(what, made):
    seconds = [cost for _, cost in made]
    kilobytes = max(len(page.encode()) for page, _ in made) / 1000
    beside = f"median of {len(made)}: {median(seconds):.2f} s; at most {kilobytes:.0f} kB"
    figure(f"Slowest incident report, {what}, CPU", max(seconds), "s", most=1, beside=beside)


def main():
    real("catalogs/jma_2023_2024/hypocentres.csv.gz")
    slowest("Japan", reports(ROOT / "examples" / "japan", "2023-07-01", "2024-06-30"))
    with tempfile.TemporaryDirectory() as name:
        command(name, "demo", "demo")
        made = reports(Path(name) / "demo", "2025-08-01", "2025-12-31")
    inverted = [timing for timing in made if "<h2>Slow slip" in timing[0]]
    slowest("demo", [timing for timing in made if timing not in inverted])
    slowest("demo, with a slow slip to invert", inverted)


if __name__ == "__main__":
    main()
