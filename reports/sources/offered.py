"""Words and draws what processors offer, by its type: for reports, pages, the map and messages.

A built-in's richer result needs Matplotlib and its method, so its module is imported on demand.
"""

import json
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING

from markupsafe import Markup

from zencho.core.errors import FatalError, ZenchoError
from zencho.core.hours import Hours
from zencho.core.sentences import Sentence
from zencho.core.wording import Clock
from zencho.engine.definition.parameters import Parameter, is_plugin
from zencho.engine.definition.project import Project
from zencho.processors.inputs import Inputs
from zencho.processors.offers import Feature, Offers, Section, offer_errors
from zencho.regions.surfaces import Surface
from zencho.reports.i18n.language import Language
from zencho.reports.pages import render
from zencho.reports.sources.publishing import publish

if TYPE_CHECKING:
    from zencho.processors.gnss.estimate import Estimate
    from zencho.processors.slow_slip.stack import Slip

_FIGURE_INCHES = 3.2


def report_sections(
    project: Project, inputs: Inputs, region: str, hours: Hours, _: Language
) -> Markup:
    """Returns what the processors add to the report of an incident in this region and these hours.

    Where a processor fails, the report says so in place of its section.
    """
    clock = Clock(project.display_zone)
    sections: list[str] = []
    slips: list[tuple[str, Slip]] = []
    failures: list[tuple[str, ZenchoError]] = []
    for name, parameter in project.parameters.items():
        with _contained(parameter, "report section", failures):
            for part in _parts(project, parameter, inputs, region, hours):
                if isinstance(part, Section):
                    sections.append(_rendered("section.html", part, _, clock))
                else:
                    slips.append((name, _as_slip(part)))
    if slips:  # Those of all parameters share a section, which inverts only the largest.
        from zencho.reports.sources.slip import slip_section

        with _contained(project.parameters[slips[0][0]], "report section", failures):
            sections.insert(0, slip_section(slips, inputs, clock, _))
    for name, error in failures:
        excuse = Section(name, [_("This section could not be made: {cause}", cause=error)])
        sections.append(_rendered("section.html", excuse, _, clock))
    return Markup("\n".join(sections))


def map_surfaces(project: Project, inputs: Inputs) -> list[Surface]:
    """Returns the plate surfaces that the processors offer for the map's depth section."""
    surfaces = []
    for parameter in project.parameters.values():
        if offered := Offers.of(parameter.processor).map_surfaces:
            with _contained(parameter, "surface on the map", []):
                for (west, south, east, north), depth_km in offered(inputs):
                    surface = Surface((west, south, east, north), depth_km)
                    surface.depth_km([[west]], [[south]])  # So that it fails here, if it will.
                    surfaces.append(surface)
    return surfaces


def publish_content(
    project: Project, name: str, content: object, features: Iterable[Feature]
) -> Path:
    """Writes a job's page and its layer of the map under `name`, and returns the page's path."""
    _, clock = Language(project.settings.language), Clock(project.display_zone)
    if isinstance(content, Section):
        page = _rendered("section_page.html", content, _, clock, project=project)
        title = _words(_translated(content, _), _, clock)[0]
        return publish(project.folder, name, {"html": page.encode()}, features, label=title)
    from zencho.reports.sources.fault import fault_data, fault_features
    from zencho.reports.sources.fault_page import fault_page

    estimate = _as_estimate(content)
    files = {
        "html": fault_page(estimate, project.display_zone, _, project.name).encode(),
        "json": json.dumps(fault_data(estimate), indent=2).encode(),
    }
    return publish(project.folder, name, files, [*fault_features(estimate, _), *features])


def message_text(project: Project, content: object, _: Language) -> tuple[str, list[str]]:
    """Returns the title and the lines of a job's message."""
    clock = Clock(project.display_zone)
    if isinstance(content, Section):
        return _words(_translated(content, _), _, clock)
    from zencho.reports.sources.fault import fault_message

    return fault_message(_as_estimate(content), clock, _)


@contextmanager
def _contained(
    parameter: Parameter, offer: str, failures: list[tuple[str, ZenchoError]]
) -> Iterator[None]:
    """Logs a failure of the parameter's offer as a warning, and adds it to `failures`."""
    try:
        with offer_errors(is_plugin(parameter.processor)):
            yield
    except FatalError:
        raise
    except ZenchoError as error:
        message = 'warning: the parameter "%s" gives no %s: %s'
        logging.getLogger(__name__).warning(message, parameter.name, offer, error)
        failures.append((parameter.name, error))


def _parts(
    project: Project, parameter: Parameter, inputs: Inputs, region: str, hours: Hours
) -> Iterable[object]:
    """Asks the processor for its sections, if the region holds any of its subjects."""
    kind, subjects = parameter.processor.subject, parameter.subjects
    processor = parameter.processor_for(region) if kind == "region" else parameter.processor
    if not (offered := Offers.of(processor).report_sections):
        return ()
    if kind == "region":
        held = tuple(subject for subject in subjects if subject == region)
    else:
        held = tuple(compress(subjects, project.network.held(kind, [region], subjects)))
    return (offered(inputs, held, hours) or ()) if held else ()


def _translated(section: Section, _: Language) -> Section:
    return (_.code == "ja" and section.ja) or section


def _words(section: Section, _: Language, clock: Clock) -> tuple[str, list[str]]:
    """Its title and sentences as plain `str`, which a template escapes even if it was markup."""

    def worded(text: object) -> str:
        return _.note(text, clock) if isinstance(text, Sentence) else str(text)

    sentences = [section.sentences] if isinstance(section.sentences, str) else section.sentences
    return worded(section.title).removesuffix("。"), [*map(worded, sentences)]


def _rendered(template: str, section: Section, _: Language, clock: Clock, **values: object) -> str:
    section, svg = _translated(section, _), None
    title, sentences = _words(section, _, clock)
    if section.draw:
        from zencho.reports.drawing.figures import drawing, inline_svg

        with drawing(_FIGURE_INCHES) as figure:
            figure.set_layout_engine("constrained")
            section.draw(figure)
            svg = inline_svg(figure, title)
    table = [[*map(str, row)] for row in section.table]
    values |= {"heading": title, "sentences": sentences, "table": table, "figure": svg}
    return render(template, _.code, **values)


def _as_slip(part: object) -> "Slip":
    from zencho.processors.slow_slip.stack import Slip

    if not isinstance(part, Slip):
        raise TypeError(f"report_sections() must give zencho.Section, not {type(part).__name__}")
    return part


def _as_estimate(content: object) -> "Estimate":
    from zencho.processors.gnss.estimate import Estimate

    if not isinstance(content, Estimate):
        raise TypeError(f"the content must be a zencho.Section, not {type(content).__name__}")
    return content
