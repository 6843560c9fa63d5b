"""Assesses and scores one setting after another, and reuses the work that they share."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.engine.assessing.assessment import assess_levels, assess_rule
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.authoring.scoring.alarms import level_ranks, rule_alarm
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.authoring.sweeping.luck import Trial, judge
from zencho.engine.authoring.sweeping.variants import Setting, Variants
from zencho.engine.definition.network import Network
from zencho.engine.definition.rulebase import Rule, RuleBase
from zencho.engine.language.evaluator import Evaluator
from zencho.engine.language.syntax import Outcome, Reference
from zencho.engine.results.history import History, Steps
from zencho.processors.interface import Subject

_MOST_REMEMBERED = 2000


@dataclass(frozen=True)
class Judged:
    """The level or the rule whose alarms are scored."""

    kind: str
    name: str


@dataclass(frozen=True, eq=False)
class Table:
    """A parameter's fields over all the hours that any setting reads."""

    subject: Subject
    subjects: tuple[str, ...]
    hours: Hours
    fields: Mapping[str, FloatArray]


@dataclass(frozen=True, eq=False)
class Tables:
    """Parameters that are already computed, by name."""

    tables: Mapping[str, Table]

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


@dataclass(frozen=True, eq=False)
class TrialRunner:
    variants: Variants
    tables: Mapping[int, Table]
    """The table of each distinct parameter, by its place among them."""
    names: tuple[str, ...]
    """The names of the parameters that are read."""
    network: Network
    targets: Targets
    judged: Judged
    _remembered: dict[Hashable, dict[str, list[Steps]]] = field(default_factory=dict)

    def __call__(self, settings: Sequence[Setting]) -> list[Trial]:
        return [judge(self.alarm(setting), self.targets) for setting in settings]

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
