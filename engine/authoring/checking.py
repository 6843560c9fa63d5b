"""All that `zencho check` finds."""

import math
from collections.abc import Iterator, Sized
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import TypeGuard

from zencho.core.documents import Node
from zencho.core.errors import Problem, ZenchoError, suggest
from zencho.core.hours import Hours, format_hour
from zencho.engine.assessing.computation import Computation
from zencho.engine.assessing.data_doubts import looking_ahead, uncounted
from zencho.engine.assessing.observing import observed_hours, read_inputs
from zencho.engine.authoring.scoring.thresholds import as_mark, find_mark
from zencho.engine.definition.includes import in_pack, items
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.notify_checks import notify_errors, notify_warnings
from zencho.engine.definition.parameters import is_plugin
from zencho.engine.definition.project import Project, load_project
from zencho.engine.language.bounds import ANYTHING, Bounds, outcome_of
from zencho.engine.language.functions import REDUCERS
from zencho.engine.language.syntax import Call, Expression, Outcome, Reference
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Processor

_MOST_NAMED = 6
_HOURS_TRIED = 48
_NEED_FINITE = ("change", "mean", "sum", "zscore", "abs")
_USUAL_TYPES = (
    "earthquake",
    "low_frequency_earthquake",
    "volcanic_eruption",
    "quarry_blast",
    "explosion",
    "landslide",
    "induced_or_triggered_event",
)


@dataclass(frozen=True)
class Check:
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    summary: str


def check_project(folder: Path, *, read_data: bool = False) -> Check:
    warnings: list[Problem] = []
    try:
        project = load_project(folder)
        warnings += _doubts(project) + _check_uses(project)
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
    for key in ("catalog", "series"):
        sources = getattr(project.settings, key)
        # The events that are found in waveforms are a last catalogue, which has no entry.
        for source, node in zip(sources, items(project.document, key), strict=False):
            path = node.find("path")
            try:
                if "path" in source.model_fields_set and not source.files():
                    warnings.append(Problem(f'no file matches "{path.value}" yet.', path.place))
            except ZenchoError as error:
                mistakes.add(f"{path.value}: {error.problems[0].message}", path.place)
    if waveforms := project.settings.waveforms:
        from zencho.observations.waveforms import files, station_files, velocity_model

        with mistakes.collect(project.document.find("waveforms").place):
            files.waveform_files(waveforms.path)
            station_files.read_stations(waveforms.stations)
            velocity_model.read_model(waveforms.model)
    mistakes.raise_any()
    return warnings


def _describe_data(project: Project, warnings: list[Problem]) -> str:
    inputs = read_inputs(project, warnings.append)
    hours = observed_hours(inputs)
    if hours is None:
        return "There are no observations yet."
    warnings += [*uncounted(project, inputs), *looking_ahead(project, inputs, hours)]
    warnings += _failing_plugins(project, inputs, hours)
    held = {row for region in project.regions.ids for row in inputs.rows(region).tolist()}
    return (
        f"Observations run from {format_hour(hours.first)} to {format_hour(hours.last)}: "
        f"events {len(inputs.catalog):,}, of which {len(held):,} lie in a region; "
        f"channels with samples {len(inputs.series.health):,}."
    )


def _failing_plugins(project: Project, inputs: Inputs, hours: Hours) -> list[Problem]:
    """Warns of each plug-in that cannot compute the last of these hours."""
    latest = hours.overlap(Hours(hours.last - _HOURS_TRIED + 1, hours.last))
    faults: dict[str, Problem] = {}
    computation = Computation(project.parameters, inputs, faults)
    for name, parameter in project.parameters.items():
        for field in parameter.processor.fields if is_plugin(parameter.processor) else ():
            computation.values(name, field, parameter.subjects, latest)
    return list(faults.values())


def _doubts(project: Project) -> list[Problem]:
    """Finds what is legal in a project, but is probably not what its author meant.

    A pack is written for any network, so what this network lacks is no mistake of the pack's.
    """
    return [
        *project.entries.warnings,
        *project.regions.warnings,
        *project.channels.warnings,
        *_without_data(project),
        *_without_stations(project),
        *_without_rules(project),
        *_out_of_reach(project),
        *_upside_down(project),
        *_infinite(project),
        *notify_warnings(project),
    ]


def _without_data(project: Project) -> Iterator[Problem]:
    settings = project.settings
    stations = {channel.station for channel in project.channels.channels}
    for region in project.regions:
        for name in set(region.stations or ()) - stations:
            message = f'region {region.id} lists the station "{name}", which has no channel.'
            place = project.document.find("regions").key_place
            yield Problem(f"{message} {suggest(name, stations)}", place)
    for name, parameter in project.parameters.items():
        processor = parameter.processor
        if processor.counts_events:
            if not settings.catalog and not in_pack(parameter.place):
                yield Problem(f'{name} will always be unknown. Add a "catalog".', parameter.place)
            yield from _missing_events(name, processor, parameter.node)
        elif processor.subject == "channel" and not in_pack(parameter.place):
            if not parameter.subjects:
                message = f"{name} has no channels. Check its kind against the channel table."
                yield Problem(message, parameter.place)
            elif not settings.series:
                yield Problem(f'{name} will always be unknown. Add "series".', parameter.place)
    if not (settings.catalog or settings.series):
        yield Problem('there is no "catalog" and no "series".', project.document.place)
    if not project.rulebase.levels and project.rulebase.rules:
        message = 'there is no "escalation", so every region stays normal.'
        yield Problem(message, project.document.place)


def _missing_events(name: str, processor: Processor, node: Node) -> Iterator[Problem]:
    """Checks the options `types` and `window`, of a processor that has them."""
    for kind in set(getattr(processor, "types", ())).difference(_USUAL_TYPES):
        message = f'{name} counts events of the unusual type "{kind}".'
        yield Problem(f"{message} {suggest(kind, _USUAL_TYPES)}", node.find("types").place)
    window = getattr(processor, "window", None)
    if isinstance(window, timedelta) and window < timedelta(hours=1):
        message = f"{name} is taken once an hour, so some events fall in no window."
        yield Problem(f"{message} Make it 1h or more.", node.find("window").place)


def _without_stations(project: Project) -> Iterator[Problem]:
    for rule in project.rulebase.rules.values():
        regions = project.network.select(rule.entry.regions)
        calls = filter(_is_reducer, rule.when.walk())
        reducers = [call for call in calls if call.function != "neighbors"]
        most = partial(_most_members, project)
        bare = [region for region in regions if any(not most(call, region) for call in reducers)]
        if bare and not in_pack(rule.node.place):
            yield Problem(
                f"rule {rule.id} has no station or cell to read in {_first_few(bare)}. "
                'Give them "stations" or a longer "reach_km", or give the rule "regions".',
                rule.node.find("when").place,
            )


def _without_rules(project: Project) -> Iterator[Problem]:
    network, rulebase = project.network, project.rulebase
    parts = [part for level in rulebase.levels for part in level.when.walk()]
    if not parts or any(isinstance(part, Reference) or _is_reducer(part) for part in parts):
        return
    ruled = set().union(*(network.select(rule.entry.regions) for rule in rulebase.rules.values()))
    if bare := [region for region in network.regions if region not in ruled]:
        yield Problem(
            f"no rule applies to {_first_few(bare)}, and so nothing can raise a level there. "
            'Check the "regions" of the rules.',
            project.document.find("regions").key_place,
        )


def _first_few(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _out_of_reach(project: Project) -> Iterator[Problem]:
    reach = _Reach(project)
    for rule in project.rulebase.in_order:
        regions = project.network.select(rule.entry.regions)
        reach.firing[rule.id] = reach.possible(rule.when, rule.unless, regions)
        if not reach.firing[rule.id] and not in_pack(rule.node.place):
            message = f"rule {rule.id} can never fire. Check its thresholds, and the stations."
            yield Problem(message, rule.node.find("when").place)
    for level in project.rulebase.levels:
        possible = reach.possible(level.when, None, project.network.regions)
        if not possible and not in_pack(level.node.place):
            message = f"level {level.name} cannot be reached. Check it against the rules' weights."
            yield Problem(message, level.node.find("when").place)
        if possible and not reach.possible(level.release, None, tuple(possible)):
            key = "release" if level.own_release else "when"
            message = f'level {level.name} can never be cleared. Check its "{key}".'
            yield Problem(message, level.node.find(key).place)


def _upside_down(project: Project) -> Iterator[Problem]:
    for lower, higher in combinations(project.rulebase.levels, 2):
        low, high = as_mark(lower.when), as_mark(higher.when)
        alike = low and high and (low.quantity, low.sign) == (high.quantity, high.sign)
        if low and high and alike and (low.number.value - high.number.value) * low.sign > 0:
            yield Problem(
                f"level {lower.name} is hidden by {higher.name}, which ranks above it and is set "
                "sooner. List the levels lowest first.",
                lower.node.find("when").place,
            )


def _infinite(project: Project) -> Iterator[Problem]:
    for rule in project.rulebase.rules.values():
        for part in rule.parts():
            if isinstance(part, Call) and part.function in _NEED_FINITE:
                taken = part.arguments[0]
                if isinstance(taken, Reference) and taken.field == "max_magnitude":
                    yield Problem(
                        f"rule {rule.id}: with no events {taken} is below every number, so {part} "
                        "is then infinite or unknown. Compare it with a magnitude instead.",
                        rule.node.place,
                    )


class _Reach:
    """Works out where a condition can ever hold, from the bounds of its parts."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.firing: dict[str, set[str]] = {}
        """The regions in which each rule can fire."""

    def possible(
        self, when: Expression, unless: Expression | None, regions: tuple[str, ...]
    ) -> set[str]:
        def may_hold(region: str) -> bool:
            given = partial(self.bounds, region)
            vetoed = unless and (unless == when or outcome_of(unless, given)[0])
            return outcome_of(when, given)[1] and not vetoed

        parts = [*when.walk(), *(unless.walk() if unless else ())]
        if any(_is_reducer(part) or isinstance(part, Outcome) for part in parts):
            return set(filter(may_hold, regions))
        return set(regions) if regions and may_hold(regions[0]) else set()

    def bounds(self, region: str, node: Expression) -> Bounds:
        if _is_reducer(node) and REDUCERS[node.function].takes == ("condition",):
            return 0, _most_members(self.project, node, region)
        if isinstance(node, Outcome) and node.kind == "rule":
            return 0, region in self.firing[node.name]
        if isinstance(node, Outcome):
            rules = self.project.rulebase.rules_of(node.name)
            weights = [rule.entry.weight for rule in rules if region in self.firing[rule.id]]
            most = sum(weight for weight in weights if weight > 0)
            return round(sum(weights) - most, 9), round(most, 9)
        if isinstance(node, Reference):
            processor = self.project.parameters[node.parameter].processor
            if processor.fields[node.field].unit == "events":
                return 0, math.inf
        return ANYTHING


def _most_members(project: Project, reducer: Call, region: str) -> int:
    """An upper limit on what a reducer counts in the region."""
    network = project.network
    if reducer.function == "neighbors":
        return int(network.members("region", [region], network.regions).sum())
    references = (part for part in reducer.walk() if isinstance(part, Reference))
    parameters = [project.parameters[part.parameter] for part in references if not part.subject]
    held = {
        subject
        for parameter in parameters
        for subject in parameter.subjects
        if network.holders[parameter.processor.subject][subject][network.regions.index(region)]
    }
    if reducer.function == "stations":
        return len({network.station_of[channel] for channel in held})
    return len(held)


def _is_reducer(node: Expression) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.function in REDUCERS
