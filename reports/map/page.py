"""The page itself, and the files that it loads."""

from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

from zencho.core.wording import Clock
from zencho.engine.definition.project import Project
from zencho.engine.results.findings import Findings
from zencho.reports.map.former import shown_regions
from zencho.reports.pages import render

STATIC = Path(__file__).with_name("static")
SCRIPTS = (
    *("leaflet", "core", "view", "data", "picture", "symbols", "painters", "map", "legend"),
    *("section", "chart", "decisions", "reasons", "panel", "lists", "timeline", "live", "main"),
)
"""In the order of loading. They are classic scripts, since modules do not load from disk."""


def assets() -> dict[str, Path]:
    """Returns the scripts and style sheets that the page loads, by their names under map/."""
    leaflet = Path(str(files("xstatic.pkg.leaflet"))) / "data"
    ours = [path for path in STATIC.iterdir() if path.suffix in (".js", ".css")]
    return {path.name: path for path in (leaflet / "leaflet.js", leaflet / "leaflet.css", *ours)}


def content_policy(project: Project, *, live: bool) -> str:
    """Returns a Content-Security-Policy: no inline code, and nothing from elsewhere but tiles."""
    here = "'self'" if live else "'self' file:"
    images = "data:"
    if tiles := project.settings.tiles:
        address = urlsplit(tiles.url)
        images += f" {address.scheme}://{address.netloc.replace('{s}', '*')}"
    policy = f"default-src 'none'; script-src {here}; style-src {here}; img-src {images}"
    return f"{policy}; base-uri 'none'; form-action 'none'" + "; connect-src 'self'" * live


def map_page(findings: Findings, *, live: bool) -> str:
    project, regions = findings.project, shown_regions(findings)
    return render(
        "page.html",
        project.settings.language,
        project=project,
        regions=regions,
        incidents=[incident for incident in findings.incidents if incident.region in regions],
        clock=Clock(project.display_zone),
        live=live,
        policy=content_policy(project, live=live),
        scripts=SCRIPTS,
    )
