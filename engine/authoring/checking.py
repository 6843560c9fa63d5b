"""All that `zencho check` finds."""

from collections.abc import Sized
from dataclasses import dataclass
from pathlib import Path

from zencho.core.errors import Problem, ZenchoError
from zencho.core.hours import format_hour
from zencho.engine.assessing.data_doubts import looking_ahead, uncounted
from zencho.engine.assessing.observing import observed_hours, read_inputs
from zencho.engine.authoring.scoring.thresholds import find_mark
from zencho.engine.definition.doubts import project_warnings
from zencho.engine.definition.includes import items
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.notify_checks import notify_errors, notify_warnings
from zencho.engine.definition.project import Project, load_project
from zencho.engine.definition.watch_options import Waveforms


@dataclass(frozen=True)
class Check:
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    summary: str


def check_project(folder: Path, *, read_data: bool = False) -> Check:
    warnings: list[Problem] = []
    try:
        project = load_project(folder)
        warnings += project_warnings(project) + notify_warnings(project) + _check_uses(project)
        rulebase = project.rulebase
        counts: dict[str, Sized] = {
            "regions": project.regions,
            "channels": project.channels.channels,
            "parameters": project.parameters,
            "rules": rulebase.rules,
            "levels": rulebase.levels,
        }
        sizes = ", ".join(f"{name} {len(part)}" for name, part in counts.items() if len(part))
        summary = f"No mistakes: {sizes}. Rule base {project.version}."
        if read_data:
            summary += f"\n{_describe_data(project, warnings)}"
    except ZenchoError as error:
        count = len(error.problems)
        return Check(error.problems, tuple(warnings), f"{count} mistake{'s' * (count > 1)}.")
    return Check((), tuple(dict.fromkeys(warnings)), summary)


def _check_uses(project: Project) -> list[Problem]:
    """Raises for what only some commands would trip on: routes, marks and missing files."""
    mistakes, warnings = Mistakes(), []
    mistakes.problems += notify_errors(project)
    for rule in project.rulebase.rules.values():
        if rule.entry.calibrate:
            with mistakes.collect():
                find_mark(rule)
    for key, sources in (
        ("catalog", project.settings.catalog),
        ("series", project.settings.series),
    ):
        # The events that are found in waveforms are a last catalogue, which has no entry.
        for source, node in zip(sources, items(project.document, key), strict=False):
            path = node.find("path")
            try:
                if "path" in source.model_fields_set and not source.files():
                    warnings.append(Problem(f'no file matches "{path.value}" yet.', path.place))
            except ZenchoError as error:
                mistakes.add(f"{path.value}: {error.problems[0].message}", path.place)
    if waveforms := project.settings.waveforms:
        with mistakes.collect(project.document.find("waveforms").place):
            _check_waveforms(waveforms)
    mistakes.raise_any()
    return warnings


def _check_waveforms(options: Waveforms) -> None:
    from zencho.observations.waveforms.files import waveform_files
    from zencho.observations.waveforms.station_files import read_stations
    from zencho.observations.waveforms.velocity_model import read_model

    waveform_files(options.path)
    read_stations(options.stations)
    read_model(options.model)


def _describe_data(project: Project, warnings: list[Problem]) -> str:
    inputs = read_inputs(project, warnings.append)
    hours = observed_hours(inputs)
    if hours is None:
        return "There are no observations yet."
    warnings += [*uncounted(project, inputs), *looking_ahead(project, inputs, hours)]
    held = {row for region in project.regions.ids for row in inputs.rows(region).tolist()}
    return (
        f"Observations run from {format_hour(hours.first)} to {format_hour(hours.last)}: "
        f"events {len(inputs.catalog):,}, of which {len(held):,} lie in a region; "
        f"channels with samples {len(inputs.series.health):,}."
    )
