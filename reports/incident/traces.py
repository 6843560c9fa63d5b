"""The conditions of the rules that fired, followed through the hours of an incident."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.definition.rulebase import Rule
from zencho.engine.language.functions import REDUCERS
from zencho.engine.language.syntax import (
    COMPARISONS,
    Call,
    Constant,
    Expression,
    Operation,
    Reference,
)
from zencho.engine.language.values import Truth
from zencho.engine.results.findings import Findings
from zencho.engine.results.firings import spans
from zencho.engine.results.tracks import Track

MOST_MEMBERS = 4
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_WINDOWS = ("held", "within", "then")


@dataclass(frozen=True, eq=False)
class Comparison:
    """`side`, set against `limit`."""

    side: Expression
    operator: str
    limit: Expression
    values: FloatArray
    limits: FloatArray


@dataclass(frozen=True, eq=False)
class Trace:
    """One condition, for one region, channel or cell. Its arrays have a row an hour."""

    node: Expression
    subject: str
    depth: int
    truth: Truth
    comparison: Comparison | None
    counting: BoolArray
    """The hours that the rule's firing rests on."""
    first: int
    """The row that its first firing rests on."""

    @property
    def peak(self) -> int | None:
        """The row, among those that count, at which it was furthest toward being met."""
        one = self.comparison
        if one is None or one.operator not in _COMPARE:
            return None
        with np.errstate(invalid="ignore"):
            margin = (one.values - one.limits) * (1 if ">" in one.operator else -1)
        if np.ptp(np.nan_to_num(one.limits)) == 0:  # Subtraction would round tiny p-values away.
            margin = one.values * (1 if ">" in one.operator else -1)
        rows = np.flatnonzero(self.counting & ~np.isnan(margin))
        return int(rows[margin[rows].argmax()]) if len(rows) else None


@dataclass(frozen=True, eq=False)
class Fired:
    rule: Rule
    firings: list[Hours]
    """Those that touch the incident, in full."""
    first: int
    """The hour of its first firing, or the incident's opening if that was long before."""
    grades: FloatArray
    """NaN outside the incident, and where it did not fire."""
    veto_unchecked: bool
    when: list[Trace]
    unless: list[Trace]
    channels: dict[str, BoolArray]
    """When each channel counted toward it, those that did so most first."""
    reads: set[str]
    """The kinds of subject whose parameters it reads: region, channel or cell."""


@dataclass(frozen=True, eq=False)
class _At:
    """Where the walk through an expression has got to."""

    subject: str
    depth: int
    counting: BoolArray
    first: int


class Tracer:
    def __init__(self, findings: Findings, region: str, shown: Hours) -> None:
        self.findings, self.region, self.shown = findings, region, shown
        self.project, self.evaluator = findings.project, findings.evaluator(shown)

    def fired(self, hours: Hours) -> list[Fired]:
        history, rulebase, found = self.findings.history, self.project.rulebase, []
        ever = self.findings.hours.back(rulebase.warm_up)
        for rule in rulebase.rules.values():
            every = spans(history, rule.id, (self.region,), ever, State.FIRING)
            if firings := [one.hours for one in every if one.hours.overlap(hours)]:
                found.append(self._fired(rule, firings, hours))
        return sorted(found, key=lambda one: one.firings[0].first)

    def _fired(self, rule: Rule, firings: list[Hours], hours: Hours) -> Fired:
        def track(kind: Track) -> FloatArray:
            steps = self.findings.history.read(kind.of(rule.id), (self.region,), self.shown)
            return steps.dense[:, 0]

        first = firings[0].first if firings[0].first in self.shown else hours.first
        states, row = track(Track.RULE), first - self.shown.first
        inside = (self.shown.numbers >= first) & (self.shown.numbers <= hours.last)
        met = inside & has(states, State.MET)
        met[row] = True
        grades = np.where(
            inside & has(states, State.FIRING), track(Track.GRADE) if rule.grade else 1.0, np.nan
        )
        at = _At(self.region, 0, met, row)
        channels: dict[str, BoolArray] = {}
        when = list(self._walk(rule.when, at, channels, joint="and"))
        unless = list(self._walk(rule.unless, at, {}, joint="")) if rule.unless else []
        parameters = self.project.parameters
        references = [one for one in rule.when.walk() if isinstance(one, Reference)]
        return Fired(
            rule,
            firings,
            first,
            grades,
            bool((inside & has(states, State.UNCHECKED)).any()),
            list({(one.node, one.subject): one for one in when}.values()),
            unless,
            dict(sorted(channels.items(), key=lambda item: -item[1].sum())),
            {parameters[one.parameter].processor.subject for one in references},
        )

    def _walk(
        self, node: Expression, at: _At, channels: dict[str, BoolArray], joint: str
    ) -> Iterator[Trace]:
        """`joint` is the operator that the rows at this depth already stand under."""
        word = node.operator if isinstance(node, Operation) else ""
        if word == joint != "":
            for child in node.children:
                yield from self._walk(child, at, channels, joint)
            return
        trace, deeper = self._trace(node, at), replace(at, depth=at.depth + 1)
        yield trace
        if word in ("and", "or", "not"):
            for child in node.children:
                told = {} if word == "not" else channels
                yield from self._walk(child, deeper, told, joint=word if word != "not" else "")
        elif isinstance(node, Call) and node.function in _WINDOWS:
            for child in node.arguments[:-1]:
                yield from self._walk(child, self._back(deeper, child, node.hours), channels, "and")
        elif (counted := trace.truth.sure & at.counting).any():
            for part in node.walk():
                name = part.subject if isinstance(part, Reference) else None
                if name and name in self.project.network.station_of:
                    channels[name] = channels.get(name, False) | counted
            for reducer in _reducers(node):
                yield from self._members(
                    reducer, trace, replace(deeper, counting=counted), channels
                )

    def _members(
        self, reducer: Call, trace: Trace, at: _At, channels: dict[str, BoolArray]
    ) -> Iterator[Trace]:
        """What was true of the channels, cells or neighbours that counted most."""
        argument = reducer.arguments[0]
        members = self.evaluator.members(reducer, (at.subject,))
        if not members.subjects or (isinstance(argument, Call) and argument.function == "known"):
            return
        rows = members.hours.rows(self.shown)
        if isinstance(members.value, Truth):
            true = members.value.sure[rows]
        elif (one := trace.comparison) and one.side == reducer and one.operator in _COMPARE:
            true = _COMPARE[one.operator](members.value.low[rows], one.limits[:, None])
            argument = Operation(one.operator, (argument, one.limit))
            if not isinstance(one.limit, Constant):  # The limit is the region's, not a member's.
                argument = reducer
        else:
            values = members.value.low[rows] * (1 if reducer.function == "highest" else -1)
            true, argument = values == np.fmax.reduce(values, axis=1)[:, None], reducer
        true = true & at.counting[:, None]
        order = np.argsort(-true.sum(axis=0), kind="stable")[: true.any(axis=0).sum()]
        for column in order if members.subject == "channel" else ():
            name = members.subjects[column]
            channels[name] = channels.get(name, False) | true[:, column]
        for column in order[:MOST_MEMBERS] if argument != reducer else ():
            first = int(true[:, column].argmax())
            own = _At(members.subjects[column], at.depth, true[:, column], first)
            yield from self._leaves(argument, own)

    def _leaves(self, node: Expression, at: _At) -> Iterator[Trace]:
        """A member's comparisons that were true when it counted."""
        about = self.evaluator.subjects_of(node)
        if about and at.subject not in about[1]:
            return
        if isinstance(node, Operation) and node.operator in ("and", "or"):
            for child in node.children:
                yield from self._leaves(child, at)
        elif isinstance(node, Call) and node.function in _WINDOWS:
            for child in node.arguments[:-1]:
                yield from self._leaves(child, self._back(at, child, node.hours))
        elif not (isinstance(node, Call) and node.function == "known"):
            trace = self._trace(node, at)
            if (true := trace.truth.sure & at.counting).any():
                first = at.first + int(true[at.first :].argmax())
                yield replace(trace, first=first)

    def _back(self, at: _At, node: Expression, hours: int) -> _At:
        """Into a window: the hours before count too, and the latest true one of them decides."""
        total = np.append(0, np.cumsum(at.counting))
        ends = np.minimum(np.arange(len(at.counting)) + hours, len(at.counting))
        about = self.evaluator.subjects_of(node)
        true = np.zeros(0, np.bool_)
        start = max(0, at.first - hours + 1)
        if not about or at.subject in about[1]:
            true = self.evaluator.truth(node, (at.subject,), self.shown).sure[start : at.first + 1]
        first = start + int(np.flatnonzero(true)[-1]) if true.any() else at.first
        return replace(at, counting=total[ends] > total[:-1], first=first)

    def _trace(self, node: Expression, at: _At) -> Trace:
        def series(tree: Expression) -> FloatArray:
            return self.evaluator.number(tree, (at.subject,), self.shown).low[:, 0]

        comparison = None
        if isinstance(node, Operation) and node.operator in COMPARISONS:
            (side, limit), word = node.operands, node.operator
            if isinstance(side, Constant):
                side, limit, word = limit, side, _MIRRORED[word]
            comparison = Comparison(side, word, limit, series(side), series(limit))
        truth = self.evaluator.truth(node, (at.subject,), self.shown).map(lambda one: one[:, 0])
        return Trace(node, at.subject, at.depth, truth, comparison, at.counting, at.first)


def _reducers(node: Expression) -> Iterator[Call]:
    """The outermost ones."""
    if isinstance(node, Call) and node.function in REDUCERS:
        yield node
    else:
        for child in node.children:
            yield from _reducers(child)
