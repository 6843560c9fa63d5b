"""A sweep from end to end: parameters once each, then every setting, then the ranking."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from zencho.core.errors import Problem, Warn, ZenchoError, suggest
from zencho.core.hours import Hours
from zencho.engine.assessing.assessor import Progress
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.authoring.sweeping import luck
from zencho.engine.authoring.sweeping.dials import Owner
from zencho.engine.authoring.sweeping.grid import Axis
from zencho.engine.authoring.sweeping.trials import Judged, Table, TrialRunner
from zencho.engine.authoring.sweeping.variants import Setting, Variants, make_variants
from zencho.engine.definition.parameters import Parameter
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import RuleBase
from zencho.engine.language.syntax import Outcome, Reference
from zencho.engine.parallel.parameters import Computer, Request, fields_read
from zencho.engine.parallel.workers import Workers
from zencho.processors.inputs import Inputs

MOST_VALUES = 250_000_000
"""The limit on the values of parameters, which each worker holds all at once: 2 GB."""
_MOST_SETTINGS_A_TASK = 50


@dataclass(frozen=True, eq=False)
class Sweep:
    axes: tuple[Axis, ...]
    judged: Judged
    targets: Targets
    settings: list[Setting]
    trials: list[luck.Trial]
    """The trial of each setting."""
    current: luck.Trial
    """The trial of the project as it stands."""

    @cached_property
    def ranking(self) -> list[int]:
        return luck.ranked([trial.score for trial in self.trials])

    @cached_property
    def by_luck(self) -> luck.Luck:
        return luck.luck_of(self.trials)

    @cached_property
    def held_out(self) -> list[luck.HeldOut]:
        return luck.held_out(self.trials, self.targets.hours)

    def values(self, place: int) -> dict[str, object]:
        pairs = zip(self.axes, self.settings[place], strict=True)
        return {axis.name: axis.values[chosen].data for axis, chosen in pairs}


def choose_judged(rulebase: RuleBase, level: str | None, rule: str | None) -> Judged:
    """Checks the name of the level or the rule to score. Default: the lowest level."""
    levels = [rung.name for rung in rulebase.levels]
    if rule is not None:
        if level is not None:
            raise ZenchoError("a sweep ranks by one alarm. Give --level or --rule, and not both.")
        if rule not in rulebase.rules:
            raise ZenchoError(f'there is no rule "{rule}". {suggest(rule, rulebase.rules)}')
        return Judged("rule", rule)
    if not levels:
        raise ZenchoError("this project has no levels. Name the rule to score with --rule.")
    if level is not None and level not in levels:
        raise ZenchoError(f'there is no level "{level}". {suggest(level, levels)}')
    return Judged("level", level or levels[0])


def run_sweep(
    project: Project,
    inputs: Inputs,
    axes: tuple[Axis, ...],
    judged: Judged,
    targets: Targets,
    workers: Workers,
    warn: Warn,
    progress: Progress | None = None,
) -> Sweep:
    """Scores the `judged` alarm against the targets, in every combination of the axes."""
    variants, parameters = make_variants(project, inputs, axes)
    if not len(targets):
        raise ZenchoError(
            "there is no target in these hours, so no setting is better than another. Take a "
            "longer span, or a lower --magnitude."
        )
    bearing = _bearing_on(judged, project.rulebase)
    for axis in axes:
        if axis.dial.owner not in bearing or (judged.kind, axis.dial.key) == ("rule", "weight"):
            warn(Problem(f"{axis.name} has no bearing on the {judged.kind} {judged.name}."))
    settings = list(itertools.product(*(range(len(axis.values)) for axis in axes)))
    requests = _requests(variants, parameters, [(), *settings], targets.hours)
    tables = _tables(Computer(workers, parameters, inputs, warn), requests)
    names = tuple(dict.fromkeys(parameters[place].name for place in tables))
    run = workers.share(TrialRunner(variants, tables, names, project.network, targets, judged))
    size = min(_MOST_SETTINGS_A_TASK, -(-len(settings) // (4 * workers.count)))
    batches = [settings[start : start + size] for start in range(0, len(settings), size)]
    trials: list[luck.Trial] = []
    for batch in run([*batches, [()]]):
        trials += batch
        if progress:
            progress(len(trials), len(settings) + 1)
    return Sweep(axes, judged, targets, settings, trials[:-1], trials[-1])


def _bearing_on(judged: Judged, rulebase: RuleBase) -> set[Owner]:
    levels = rulebase.levels[rulebase.rank(judged.name) - 1 :] if judged.kind == "level" else ()
    parts = [part for level in levels for root, _ in level.roots for part in root.walk()]
    rules = rulebase.read_by(parts if levels else [Outcome("rule", judged.name)])
    parts += [part for rule in rules for part in rule.parts()]
    return {
        *(("level", level.name) for level in levels),
        *(("rule", rule.id) for rule in rules),
        *(("parameter", part.parameter) for part in parts if isinstance(part, Reference)),
    }


def _requests(
    variants: Variants, parameters: Sequence[Parameter], settings: list[Setting], hours: Hours
) -> list[Request]:
    """Asks for each parameter that is read, from as far back as any setting reads it."""
    by_durations = {}
    for rulebase in map(variants.rulebase, settings):
        durations = [(rule.for_hours, rule.keep_hours) for rule in rulebase.rules.values()]
        by_durations[*durations, *(level.hold_hours for level in rulebase.levels)] = rulebase
    back: dict[str, int] = {}
    for rulebase in by_durations.values():
        for node, needed in rulebase.needed.items():
            if isinstance(node, Reference):
                back[node.parameter] = max(back.get(node.parameter, 0), rulebase.warm_up + needed)
    requests = [
        Request(place, fields_read(variants.base, name), parameter.subjects, hours.back(back[name]))
        for place, parameter in enumerate(parameters)
        if (name := parameter.name) in back
    ]
    size = sum(
        len(request.fields) * len(request.subjects) * len(request.hours) for request in requests
    )
    if size > MOST_VALUES:
        raise ZenchoError(
            f"this sweep would hold {size:,} values of parameters, and the limit is "
            f"{MOST_VALUES:,}. Take a shorter span, or fewer values of parameters' options."
        )
    return requests


def _tables(computer: Computer, requests: Sequence[Request]) -> dict[int, Table]:
    """Computes the parameters. A fault is an error, since a ranking without one would mislead."""
    tables, results = {}, computer.compute(requests)
    for request in requests:
        parameter = computer.parameters[request.number]
        try:
            fields = next(results)
        except (ZenchoError, MemoryError):
            raise
        except Exception as error:
            raise ZenchoError(parameter.failure(error)) from error
        subject = parameter.processor.subject
        tables[request.number] = Table(subject, request.subjects, request.hours, fields)
    return tables
