"""The tree from a region's level to its rules and clauses, and the nearest change of that level.

A comparison's distance is the gap between its sides as a share of the larger, so 18 events of the
20 needed is nearer than a ratio of 2 against 5. It ranks changes, and is no probability.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from zencho.core.hours import Hours
from zencho.engine.assessing.outcomes import Outcomes
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.assessing.statechart import Latch
from zencho.engine.definition.rulebase import Level, Rule
from zencho.engine.explanation.parts import (
    CONDITION_WINDOWS,
    Clause,
    Evaluation,
    ExpressionPart,
    action_of,
    clause_of,
)
from zencho.engine.language.evaluator import Evaluator
from zencho.engine.language.functions import REDUCERS
from zencho.engine.language.syntax import COMPARISONS, Constant, Expression, Outcome
from zencho.engine.language.values import Number, Truth, Value
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import spans
from zencho.engine.results.history import NORMAL
from zencho.engine.results.incidents import change_at
from zencho.engine.results.probability import Probability, probabilities
from zencho.engine.results.tracks import Track

# Waiting for data that is not there is further off than any change in data that is.
_UNKNOWN = 10.0
Status = Literal["firing", "kept", "stale", "pending", "vetoed", "quiet", "unknown"]


@dataclass(frozen=True)
class Need:
    """A clause that would have to become true, or false."""

    clause: Clause
    wanted: bool

    def text(self, region: str) -> str:
        """Writes the expression, after its channel or cell if it is not the region's."""
        subject, node = self.clause.subject, self.clause.node
        return str(node) if subject == region else f"{subject}: {node}"


@dataclass(frozen=True)
class Way:
    """Clauses that must all turn, and the sum of their distances."""

    distance: float = 0.0
    needs: tuple[Need, ...] = ()

    def __add__(self, other: "Way") -> "Way":
        return Way(self.distance + other.distance, self.needs + other.needs)


_NO_WAY = Way(math.inf)
_WayOfRule = Callable[[str, str, bool], Way]
"""Finds the way for a rule, given its id, a region and whether it should fire."""


def _way_to(clause: Clause, wanted: bool, rule_way: _WayOfRule) -> Way:
    """Finds the nearest change of values after which the clause is `wanted`."""
    node = clause.node
    if clause.value is wanted:
        return Way()
    if isinstance(node, Outcome):
        return rule_way(node.name, clause.subject, wanted)
    if (action := action_of(node)) in COMPARISONS:
        return _way_of_comparison(clause, wanted, rule_way)
    if action in ("and", "or", "not", *CONDITION_WINDOWS):
        ways = [_way_to(part, wanted ^ (action == "not"), rule_way) for part in clause.parts]
        nearest = min(ways, key=lambda way: way.distance, default=_NO_WAY)
        needs_all = (action != "or") == wanted
        way = sum(ways, Way()) if needs_all else nearest
        if way.needs:
            return way
    return Way(1.0 if clause.value is not None else _UNKNOWN, (Need(clause, wanted),))


def _way_of_comparison(clause: Clause, wanted: bool, rule_way: _WayOfRule) -> Way:
    needs = (Need(clause, wanted),)
    parts = {part.node: part.value for part in clause.parts}
    left, right = (
        side.value if isinstance(side, Constant) else parts.get(side)
        for side in clause.node.children
    )
    if left is None or right is None:
        return Way(_UNKNOWN, needs)
    gap = abs(left - right)
    counted = clause.parts[0] if len(clause.parts) == 1 else None
    reducer = REDUCERS.get(action_of(counted.node)) if counted else None
    if counted and counted.value is not None and gap and reducer and "condition" in reducer.takes:
        more = counted.value < max(left, right)
        ways = [_way_to(part, more, rule_way) for part in counted.parts if part.value is not more]
        chosen = sorted(ways, key=lambda way: way.distance)[: math.ceil(gap)]
        return sum(chosen, Way(0.0, needs)) if len(chosen) >= gap else Way(_UNKNOWN, needs)
    return Way(1.0 if math.isinf(gap) else gap / max(abs(left), abs(right), 1e-300), needs)


@dataclass(frozen=True)
class RuleVerdict:
    rule: Rule
    status: Status
    """`pending` is true, but not yet for as long as `for` asks."""
    grade: float
    since: int | None
    """The first hour of this firing."""
    true_for: int
    """For how many hours running, up to `for`, the condition has been true."""
    veto_unchecked: bool
    when: Clause
    unless: Clause | None
    graded: Clause | None
    last_met: Clause | None
    """For a kept or stale rule, `when` at the last hour at which it was met."""

    @property
    def fires(self) -> bool:
        return self.status in ("firing", "kept", "stale")


@dataclass(frozen=True)
class IndexVerdict:
    name: str
    value: float | None
    coverage: float | None


@dataclass(frozen=True)
class LevelVerdict:
    level: Level
    latch: Latch
    when: Clause
    release: Clause | None
    """None unless the project file gives the level a `release`."""
    released_for: int
    """For how many hours of its `hold` the release has been true."""


@dataclass(frozen=True)
class Step:
    """What would take the region to another level: rules that start or stop, and values."""

    level: str
    rules: tuple[str, ...]
    way: Way


@dataclass(frozen=True)
class Verdict:
    region: str
    hour: int
    level: str
    proposed: bool
    since: int | None
    levels: tuple[LevelVerdict, ...]
    indices: tuple[IndexVerdict, ...]
    rules: Mapping[str, RuleVerdict]
    up: Step | None
    down: Step | None
    probability: Probability | None
    remarks: list[str]
    """What a reader must know of how a stored hour is explained, as sentences."""


def explain(findings: Findings, region: str, hour: int) -> Verdict:
    """Says why the region with this id is at its level, at an hour that `findings` holds."""
    return Explainer(findings, hour).verdict(region)


class Explainer:
    """Explains rules and levels at one hour, by the project and the data that it had."""

    def __init__(self, findings: Findings, hour: int) -> None:
        findings = findings.at(hour)
        self.findings, self.hour, self.history = findings, hour, findings.history
        self.rulebase, self.network = findings.project.rulebase, findings.project.network
        self._evaluation = Evaluation(findings, Hours(hour, hour))
        self._rules: dict[tuple[str, str], RuleVerdict] = {}

    def verdict(self, region: str) -> Verdict:
        change = change_at(self.history.changes, region, self.hour)
        level = change.after if change else NORMAL
        levels = tuple(self.level(rung, region) for rung in self.rulebase.levels)
        indices = tuple(self._index(name, region) for name in self.rulebase.indices)
        rank = self.rulebase.rank(level)
        ups = (self._step(rung.level.name, rung.when, starts=True) for rung in levels[rank:])
        up = min((step for step in ups if step), key=lambda step: step.way.distance, default=None)
        down = self._step_down(levels[:rank], region) if rank and levels else None
        since, proposed = (change.hour, change.proposed) if change else (None, False)
        measured = probabilities(self.findings.project, self.history, (region,), self.hour)
        details = levels, indices, self._rules_of(region), up, down, measured.get(region)
        remarks = self.findings.remarks(Hours(self.hour, self.hour))
        return Verdict(region, self.hour, level, proposed, since, *details, remarks)

    def clause(self, node: Expression, region: str) -> Clause:
        """Evaluates an expression of the rule base, with all its parts."""
        return clause_of(
            ExpressionPart(self._evaluation, node, region, Hours(self.hour, self.hour))
        )

    def _rules_of(self, region: str) -> dict[str, RuleVerdict]:
        return {
            name: self.rule(name, region)
            for name, rule in self.rulebase.rules.items()
            if region in self.network.select(rule.entry.regions)
        }

    def _index(self, name: str, region: str) -> IndexVerdict:
        value = self._recorded(Track.INDEX.of(name), region)
        return IndexVerdict(name, value, self._recorded(Track.COVERAGE.of(name), region))

    def _recorded(self, track: str, region: str) -> float | None:
        value = float(self.history.at(track, (region,), self.hour)[0])
        return None if np.isnan(value) else value

    def rule(self, name: str, region: str) -> RuleVerdict:
        if (name, region) not in self._rules:
            self._rules[name, region] = self._rule(self.rulebase.rules[name], region)
        return self._rules[name, region]

    def _rule(self, rule: Rule, region: str) -> RuleVerdict:
        hour, regions = self.hour, (region,)
        when = self.clause(rule.when, region)
        unless = self.clause(rule.unless, region) if rule.unless else None
        graded = self.clause(rule.grade, region) if rule.grade else None
        state = self.history.at(Track.RULE.of(rule.id), regions, hour)
        flags = State.FIRING, State.MET, State.UNKNOWN, State.UNCHECKED
        firing, met, unknown, unchecked = (bool(has(state, flag)[0]) for flag in flags)
        status: Status = "quiet" if when.value is False else "unknown"
        since = last_met = None
        if firing:
            status = "firing" if met else "stale" if unknown else "kept"
            past = Hours(self.findings.hours.first - self.rulebase.warm_up, hour)
            since = spans(self.history, rule.id, regions, past, State.FIRING)[-1].hours.first
            if not met and (earlier := spans(self.history, rule.id, regions, past, State.MET)):
                then = Explainer(self.findings, earlier[-1].hours.last)
                as_it_was = then.rulebase.rules.get(rule.id)
                last_met = then.clause(as_it_was.when, region) if as_it_was else None
        elif when.value:
            status = "vetoed" if unless and unless.value else "pending"
        grade = self._recorded(Track.GRADE.of(rule.id), region) if rule.grade else float(firing)
        true_for = self._running(rule.when, rule.unless, region, rule.for_hours)
        return RuleVerdict(
            rule, status, grade or 0.0, since, true_for, unchecked, when, unless, graded, last_met
        )

    def level(self, level: Level, region: str) -> LevelVerdict:
        latch = Latch(int(self._recorded(Track.LEVEL.of(level.name), region) or 0))
        when = self.clause(level.when, region)
        release = self.clause(level.release, region) if level.own_release else None
        released_for = self._running(level.release, level.when, region, level.hold_hours)
        return LevelVerdict(level, latch, when, release, released_for)

    def _running(self, tree: Expression, veto: Expression | None, region: str, most: int) -> int:
        """Counts the latest hours in a row, up to `most`, in which it was true and not vetoed."""
        evaluator, span = self._evaluation.evaluator, Hours(self.hour - most + 1, self.hour)
        true = evaluator.truth(tree, (region,), span).sure
        if veto:
            true = true & ~evaluator.truth(veto, (region,), span).sure
        return int(np.cumprod(true[::-1]).sum())

    def _way_of_rule(self, name: str, region: str, fires: bool) -> Way:
        """Finds the change of values after which a rule's condition is met, or is not."""
        if region not in self.network.select(self.rulebase.rules[name].entry.regions):
            return _NO_WAY
        verdict = self.rule(name, region)
        way = _way_to(verdict.when, fires, self._way_of_rule)
        if fires and verdict.unless and verdict.unless.value:
            way += _way_to(verdict.unless, False, self._way_of_rule)
        return way

    def _step_down(self, levels: tuple[LevelVerdict, ...], region: str) -> Step | None:
        *lower, top = levels
        still = [rung.level.name for rung in lower if rung.latch in (Latch.SET, Latch.PROPOSED)]
        release = self.clause(top.level.release, region)
        return self._step(still[-1] if still else NORMAL, release, starts=False)

    def _step(self, level: str, condition: Clause, *, starts: bool) -> Step | None:
        """Finds the nearest way to make a level's condition true: by rules, or by its values."""
        if condition.value:
            return Step(level, (), Way())
        region = condition.subject
        ways = {
            name: self._way_of_rule(name, region, starts)
            for name, verdict in self._rules_of(region).items()
            if (verdict.fires != starts or (starts and verdict.grade < 1))
        }
        ranked = sorted(ways, key=lambda name: ways[name].distance)
        choices = [(name,) for name in ranked] + [(*ranked[:n],) for n in range(2, len(ranked) + 1)]
        steps = []
        for names in choices:
            if self._would_hold(condition, names, starts):
                for name in reversed(names):
                    fewer = tuple(other for other in names if other != name)
                    names = fewer if self._would_hold(condition, fewer, starts) else names
                steps.append(Step(level, names, sum((ways[name] for name in names), Way())))
                if len(names) > 1:
                    break
        direct = _way_to(condition, True, self._way_of_rule)
        parts = (part for need in direct.needs for part in need.clause.node.walk())
        if direct.needs and not any(isinstance(node, Outcome) for node in parts):
            steps.append(Step(level, (), direct))
        return min(steps, key=lambda step: step.way.distance, default=None)

    def _would_hold(self, condition: Clause, names: tuple[str, ...], starts: bool) -> bool:
        """Whether a level's condition would be true if these rules started, or stopped."""
        real, region = self._evaluation.evaluator, condition.subject
        assert isinstance(real.outcomes, Outcomes)
        supposed = _Supposed(real.outcomes, [self.rule(name, region) for name in names], starts)
        network, history, hours = self.network, self.history, real.hours
        evaluator = Evaluator(real.parameters, supposed, network, history, hours, real.needed)
        return bool(evaluator.truth(condition.node, (region,), hours).sure[0, 0])


@dataclass(frozen=True)
class _Supposed:
    """Outcomes as they would be if some rules fired in full, or did not fire."""

    real: Outcomes
    rules: list[RuleVerdict]
    fire: bool

    def value(self, outcome: Outcome, regions: tuple[str, ...], hours: Hours) -> Value:
        if outcome.kind == "index":
            more = sum(
                verdict.rule.entry.weight * (self.fire - verdict.grade)
                for verdict in self.rules
                if verdict.rule.entry.index == outcome.name
            )
            index = self.real.index(outcome.name, regions, hours)
            return Number.of(np.round(index.value + more, 9))
        if any(verdict.rule.id == outcome.name for verdict in self.rules):
            return Truth.of(np.full((len(hours), len(regions)), self.fire))
        return self.real.value(outcome, regions, hours)
