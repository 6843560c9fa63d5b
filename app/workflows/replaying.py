"""The files that a replay leaves."""

from pathlib import Path

from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import find_firings
from zencho.reports import exports
from zencho.workflows.console import progress


def write_replay(findings: Findings, out: Path, *, reports: bool) -> None:
    out.mkdir(parents=True, exist_ok=True)
    with (out / "levels.csv").open("w", encoding="utf-8", newline="") as file:
        exports.write_levels(file, findings.history.changes)
    with (out / "firings.csv").open("w", encoding="utf-8", newline="") as file:
        exports.write_firings(file, find_firings(findings))
    exports.write_indices(out / "indices.parquet", findings)
    # An earlier replay's pages would pass for this one's.
    if earlier := [*out.glob("incidents/*-????????T??Z.html")]:
        for page in (*earlier, out / "index.html"):
            page.unlink(missing_ok=True)
    if (out / "map").is_dir():
        from zencho.reports.map.export import remove_map

        remove_map(out)
    if reports:
        from zencho.reports.incident.page import write_reports
        from zencho.reports.map.export import write_map

        with progress("Writing reports") as step:
            write_reports(findings, findings.incidents, out, step)
        with progress("Drawing the map") as step:
            write_map(findings, out, step)
