"""Rules' states and indices, read from a history."""

from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.definition.network import Network
from zencho.engine.definition.rulebase import Rule, RuleBase
from zencho.engine.language.functions import OPERATORS
from zencho.engine.language.syntax import Constant, Expression, Operation, Outcome
from zencho.engine.language.values import Number, Truth, Value, as_truth
from zencho.engine.results.history import History, Steps
from zencho.engine.results.tracks import Track

# So that weights of 0.1, 0.2 and 0.7 make 1.
_DECIMALS = 9


@dataclass(frozen=True, eq=False)
class Index:
    """An index over hours × regions. It is summed only at the few hours at which it changes."""

    sums: Steps
    """The sum of weight × grade over the firing rules, stale ones included."""
    known: Steps
    """The share of its rules' weight that is known, or NaN where it has no rules."""
    bounds: Number
    """What a level reads, for each step of `sums`: a doubtful rule may count for its whole weight,
    so that silence after an alarm cannot release it."""

    @property
    def value(self) -> FloatArray:
        return self.sums.dense

    @property
    def shown(self) -> Steps:
        """The sums, but unknown and not zero where nothing at all is known."""
        nothing = (self.known.value == 0) & (self.sums.value == 0)
        return self.sums.having(np.where(nothing, np.nan, self.sums.value))


class Outcomes:
    def __init__(self, rulebase: RuleBase, network: Network, history: History) -> None:
        self.rulebase, self.network, self.history = rulebase, network, history
        self._indices: dict[tuple[str, tuple[str, ...], Hours], Index] = {}

    def states(self, rule: Rule, regions: tuple[str, ...], hours: Hours) -> Steps:
        return self.history.read(Track.RULE.of(rule.id), regions, hours)

    def grades(self, rule: Rule, regions: tuple[str, ...], hours: Hours) -> Steps:
        """The grade while the rule fires, and 0 between."""
        if rule.grade:
            steps = self.history.read(Track.GRADE.of(rule.id), regions, hours)
            return steps.having(np.nan_to_num(steps.value))
        steps = self.states(rule, regions, hours)
        return steps.having(has(steps.value, State.FIRING))

    def value(self, outcome: Outcome, regions: tuple[str, ...], hours: Hours) -> Value:
        if outcome.kind == "index":
            index = self.index(outcome.name, regions, hours)
            return index.bounds.map(index.sums.spread)
        steps = self.states(self.rulebase.rules[outcome.name], regions, hours)
        firing, unknown = has(steps.value, State.FIRING), has(steps.value, State.UNKNOWN)
        return Truth(steps.spread(firing & ~unknown), steps.spread(firing | unknown))

    def truth(self, tree: Expression, regions: tuple[str, ...], hours: Hours) -> Truth | None:
        """Evaluates a condition on indices and numbers at their steps alone; None for any other."""
        leaves = {part for part in tree.walk() if not isinstance(part, Operation | Constant)}
        names = [leaf.name for leaf in leaves if isinstance(leaf, Outcome) and leaf.kind == "index"]
        if len(names) < len(leaves):
            return None
        indices = {name: self.index(name, regions, hours) for name in names}
        steps = Steps.cut_by(hours, regions, [index.sums for index in indices.values()])

        def value(node: Expression) -> Value:
            if isinstance(node, Constant):
                return Number.of(np.full(len(steps.value), node.value))
            if isinstance(node, Outcome):
                rows = indices[node.name].sums.rows_under(steps)
                return indices[node.name].bounds.map(lambda values: values[rows])
            assert isinstance(node, Operation)
            return OPERATORS[node.operator].apply(*map(value, node.operands))

        with np.errstate(all="ignore"):
            return as_truth(value(tree)).map(steps.spread)

    def index(self, name: str, regions: tuple[str, ...], hours: Hours) -> Index:
        if (name, regions, hours) not in self._indices:
            self._indices[name, regions, hours] = self._sum(name, regions, hours)
        return self._indices[name, regions, hours]

    def _sum(self, name: str, regions: tuple[str, ...], hours: Hours) -> Index:
        tracks = [
            (rule.entry, self.states(rule, regions, hours), self.grades(rule, regions, hours))
            for rule in self.rulebase.rules_of(name)
        ]
        steps = Steps.cut_by(hours, regions, [track for _, *both in tracks for track in both])
        value, unknown, below, above = np.zeros((4, len(steps.value)))
        total = np.zeros(len(regions))
        for entry, states, grades in tracks:
            weight, chosen = entry.weight, set(self.network.select(entry.regions))
            applies = np.array([region in chosen for region in regions])
            total[applies] += abs(weight)
            _add(value, steps, grades, weight * grades.value)
            lost = has(states.value, State.UNKNOWN) & applies[states.column]
            _add(unknown, steps, states, np.where(lost, abs(weight), 0.0))
            if (doubtful := has(states.value, State.DOUBTFUL)).any():
                room = above if weight > 0 else below
                lacking = 1 - grades.value[grades.rows_under(steps)]
                room += doubtful[states.rows_under(steps)] * weight * lacking
        with np.errstate(invalid="ignore"):
            coverage = (1 - unknown / total[steps.column]).round(_DECIMALS)
        bounds = Number.of(sums := value.round(_DECIMALS))
        if below.any() or above.any():
            bounds = Number((value + below).round(_DECIMALS), (value + above).round(_DECIMALS))
        return Index(replace(steps, value=sums), replace(steps, value=coverage), bounds)


def _add(total: FloatArray, finer: Steps, steps: Steps, amounts: FloatArray) -> None:
    """Adds each step's amount to the `total` of every step of `finer` that lies within it."""
    nonzero = amounts != 0
    keys, hours = steps.keys[nonzero], (steps.last - steps.hour + 1)[nonzero]
    starts = np.searchsorted(finer.keys, keys)
    lengths = np.searchsorted(finer.keys, keys + hours) - starts
    rows = np.arange(lengths.sum()) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    total[rows] += np.repeat(amounts[nonzero], lengths)
