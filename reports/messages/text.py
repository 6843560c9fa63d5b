"""The language of a message, and users' text made safe for one."""

import re

from zencho.engine.definition.notify_options import Route
from zencho.engine.definition.project import Project
from zencho.reports.i18n.language import Language

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def language_of(project: Project, route: Route | None = None) -> Language:
    return Language(route.language if route and route.language else project.settings.language)


def caveat(_: Language) -> str:
    return _("This assesses anomalies. It is not a forecast of an earthquake.")


def printable(text: str) -> str:
    """Puts spaces for control characters, which XML and some services refuse."""
    return _CONTROLS.sub(" ", text)


def one_line(text: str) -> str:
    """Joins the lines, so that a name cannot add a header to a mail or a line to a message."""
    return " ".join(printable(text).split())
