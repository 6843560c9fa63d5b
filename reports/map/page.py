"""The page itself, and the files that it loads."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import jinja2

from zencho.core.wording import Clock
from zencho.engine.definition.project import Project
from zencho.engine.results.incidents import Incident
from zencho.reports.i18n.language import Language

STATIC = Path(__file__).with_name("static")
SCRIPTS = (
    *("leaflet", "core", "view", "data", "picture", "symbols", "painters", "map", "legend"),
    *("section", "chart", "decisions", "reasons", "panel", "lists", "timeline", "live", "main"),
)
"""In the order of loading. They are classic scripts, since modules do not load from disk."""


def assets() -> dict[str, Path]:
    """By their names under map/."""
    leaflet = Path(str(files("xstatic.pkg.leaflet"))) / "data"
    ours = [path for path in STATIC.iterdir() if path.suffix in (".js", ".css")]
    return {path.name: path for path in (leaflet / "leaflet.js", leaflet / "leaflet.css", *ours)}


def content_policy(project: Project, *, live: bool) -> str:
    """Nothing inline runs, and nothing is loaded from elsewhere but the user's own tiles."""
    here = "'self'" if live else "'self' file:"
    images = "data:"
    if tiles := project.settings.tiles:
        address = urlsplit(tiles.url)
        images += f" {address.scheme}://{address.netloc.replace('{s}', '*')}"
    policy = f"default-src 'none'; script-src {here}; style-src {here}; img-src {images}"
    return f"{policy}; base-uri 'none'; form-action 'none'" + "; connect-src 'self'" * live


def map_page(project: Project, incidents: Sequence[Incident], *, live: bool) -> str:
    return _template().render(
        _=Language(project.settings.language),
        project=project,
        incidents=incidents,
        clock=Clock(project.display_zone),
        live=live,
        policy=content_policy(project, live=live),
        scripts=SCRIPTS,
    )


@cache
def _template() -> jinja2.Template:
    text = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    strict = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return strict.from_string(text)
