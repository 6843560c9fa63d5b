"""A sweep from end to end: parameters once each, then every setting, then the ranking."""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from zencho.core.arrays import FloatArray
from zencho.core.errors import Problem, Warn, ZenchoError, suggest
from zencho.core.hours import Hours
from zencho.engine.assessing.assessment import assess_levels, assess_rule
from zencho.engine.assessing.assessor import Progress
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.authoring.scoring.score import level_ranks, rule_alarm
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.authoring.sweeping import luck
from zencho.engine.authoring.sweeping.grid import Axis, Owner, Setting, Variants, make_variants
from zencho.engine.definition.network import Network
from zencho.engine.definition.parameters import Parameter
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import Rule, RuleBase
from zencho.engine.language.evaluator import Evaluator
from zencho.engine.language.syntax import Outcome, Reference
from zencho.engine.parallel.parameters import Computer, Request, fields_read
from zencho.engine.parallel.workers import Workers
from zencho.engine.results.history import History, Steps
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Subject

MOST_VALUES = 250_000_000
"""The limit on the values of parameters, which each worker holds all at once: 2 GB."""
_MOST_SETTINGS_A_TASK = 50
_MOST_REMEMBERED = 2000


@dataclass(frozen=True, eq=False)
class Sweep:
    axes: tuple[Axis, ...]
    judged: Owner
    """The level or the rule whose alarms are scored."""
    targets: Targets
    settings: list[Setting]
    trials: list[luck.Trial]
    """The trial of each setting."""
    current: luck.Trial
    """The trial of the project as it stands."""
    ranking: list[int]
    """The places of the settings, best first."""
    by_luck: luck.Luck
    held_out: list[luck.CrossCheck]

    def values(self, place: int) -> dict[str, object]:
        pairs = zip(self.axes, self.settings[place], strict=True)
        return {axis.name: axis.values[chosen].data for axis, chosen in pairs}


@dataclass(frozen=True, eq=False)
class ParameterTable:
    """A parameter's fields over all the hours that any setting reads."""

    subject: Subject
    subjects: tuple[str, ...]
    hours: Hours
    fields: Mapping[str, FloatArray]


@dataclass(frozen=True, eq=False)
class Tables:
    """Parameters that are already computed, by name."""

    tables: Mapping[str, ParameterTable]

    def subject(self, name: str) -> Subject:
        return self.tables[name].subject

    def subjects(self, name: str) -> tuple[str, ...]:
        return self.tables[name].subjects

    def values(self, name: str, field: str, subjects: tuple[str, ...], hours: Hours) -> FloatArray:
        table = self.tables[name]
        assert hours.first in table.hours
        values = table.fields[field][table.hours.rows(hours)]
        if subjects == table.subjects:
            return values
        column_of = {subject: column for column, subject in enumerate(table.subjects)}
        return values[:, [column_of[subject] for subject in subjects]]


def choose_judged(rulebase: RuleBase, level: str | None, rule: str | None) -> Owner:
    """Checks the name of the level or the rule to score. Default: the lowest level."""
    levels = [rung.name for rung in rulebase.levels]
    if rule is not None:
        if level is not None:
            raise ZenchoError("a sweep ranks by one alarm. Give --level or --rule, and not both.")
        if rule not in rulebase.rules:
            raise ZenchoError(f'there is no rule "{rule}". {suggest(rule, rulebase.rules)}')
        return Owner("rule", rule)
    if not levels:
        raise ZenchoError("this project has no levels. Name the rule to score with --rule.")
    if level is not None and level not in levels:
        raise ZenchoError(f'there is no level "{level}". {suggest(level, levels)}')
    return Owner("level", level or levels[0])


def run_sweep(
    project: Project,
    inputs: Inputs,
    axes: tuple[Axis, ...],
    judged: Owner,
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
    run = workers.share(_TrialRunner(variants, tables, names, project.network, targets, judged))
    size = min(_MOST_SETTINGS_A_TASK, -(-len(settings) // (4 * workers.count)))
    batches = [settings[start : start + size] for start in range(0, len(settings), size)]
    trials: list[luck.Trial] = []
    for batch in run([*batches, [()]]):
        trials += batch
        if progress:
            progress(len(trials), len(settings) + 1)
    current = trials.pop()
    ranking = luck.ranked([trial.score for trial in trials])
    by_luck, held_out = luck.luck_of(trials), luck.held_out(trials, targets.hours)
    return Sweep(axes, judged, targets, settings, trials, current, ranking, by_luck, held_out)


def _bearing_on(judged: Owner, rulebase: RuleBase) -> set[tuple[str, str]]:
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
    size = sum(len(asked.fields) * len(asked.subjects) * len(asked.hours) for asked in requests)
    if size > MOST_VALUES:
        raise ZenchoError(
            f"this sweep would hold {size:,} values of parameters, and the limit is "
            f"{MOST_VALUES:,}. Take a shorter span, or fewer values of parameters' options."
        )
    return requests


def _tables(computer: Computer, requests: Sequence[Request]) -> dict[int, ParameterTable]:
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
        tables[request.number] = ParameterTable(subject, request.subjects, request.hours, fields)
    return tables


@dataclass(frozen=True, eq=False)
class _TrialRunner:
    """Assesses and scores one setting after another, and reuses the work that they share."""

    variants: Variants
    tables: Mapping[int, ParameterTable]
    """The table of each distinct parameter, by its place among them."""
    names: tuple[str, ...]
    """The names of the parameters that are read."""
    network: Network
    targets: Targets
    judged: Owner
    _remembered: dict[Hashable, dict[str, list[Steps]]] = field(default_factory=dict)

    def __call__(self, settings: Sequence[Setting]) -> list[luck.Trial]:
        return [luck.judge(self.alarm(setting), self.targets) for setting in settings]

    def alarm(self, setting: Setting) -> Steps:
        """The judged alarm, as a replay of a project with this setting would give it."""
        rulebase, hours, history = self.variants.rulebase(setting), self.targets.hours, History()
        places = {name: self.variants.parameter(name, setting) for name in self.names}
        tables = Tables({name: self.tables[place] for name, place in places.items()})
        outcomes, span = Outcomes(rulebase, self.network, history), hours.back(rulebase.warm_up)
        evaluator = Evaluator(tables, outcomes, self.network, history, span, rulebase.needed)
        keys: dict[str, Hashable] = {}
        for rule in rulebase.in_order:
            keys[rule.id] = _grounds(rule, rulebase, places, keys)
            history.tracks |= self._tracks(keys[rule.id], rule, rulebase, evaluator)
        if self.judged.kind == "rule":
            return rule_alarm(history, self.judged.name, self.network.regions, hours)
        assess_levels(outcomes, evaluator, hours)
        ranks = level_ranks(history, rulebase, self.network.regions, hours)
        return ranks.having(ranks.value >= rulebase.rank(self.judged.name))

    def _tracks(
        self, key: Hashable, rule: Rule, rulebase: RuleBase, evaluator: Evaluator
    ) -> dict[str, list[Steps]]:
        if (tracks := self._remembered.pop(key, None)) is None:
            recorded = evaluator.history.tracks
            before = set(recorded)
            assess_rule(rule, evaluator, rulebase.longest_hold)
            tracks = {name: recorded[name] for name in recorded.keys() - before}
        self._remembered[key] = tracks  # Now the newest, so the one dropped is the longest unused.
        if len(self._remembered) > _MOST_REMEMBERED:
            del self._remembered[next(iter(self._remembered))]
        return tracks


def _grounds(
    rule: Rule, rulebase: RuleBase, places: Mapping[str, int], keys: Mapping[str, Hashable]
) -> Hashable:
    """A key of all that a rule's states depend on. Its weight is not part of that."""
    parts = list(rule.parts())
    return (
        (rule.id, rule.entry.when, rule.entry.unless, rule.for_hours, rule.keep_hours),
        (rulebase.warm_up, rulebase.longest_hold, *(rulebase.needed[part] for part in parts)),
        tuple(places[part.parameter] for part in parts if isinstance(part, Reference)),
        tuple(keys[part.name] for part in parts if isinstance(part, Outcome)),
    )
