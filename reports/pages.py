"""HTML pages from the templates, in which whatever a user wrote stays text."""

from functools import cache
from pathlib import Path

import jinja2

from zencho.core import wording
from zencho.reports.i18n.language import Language

TEMPLATES = Path(__file__).with_name("templates")


def render(template: str, language: str = "en", **values: object) -> str:
    """Renders a template of reports/templates, or the map's page.html."""
    return _environment(language).get_template(template).render(values)


@cache
def _environment(language: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([TEMPLATES, TEMPLATES.with_name("map")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for function in (wording.number, wording.counted, wording.listed, wording.lasting):
        environment.filters[function.__name__] = function
    environment.globals["_"] = Language(language)
    return environment
