"""Runs a checked expression over hours × subjects."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress
from typing import Protocol

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import Hours
from zencho.engine.definition.network import Network
from zencho.engine.language.functions import FUNCTIONS, OPERATORS, REDUCERS, Function
from zencho.engine.language.syntax import (
    Always,
    Call,
    Constant,
    Expression,
    Length,
    Operation,
    Outcome,
    Reference,
)
from zencho.engine.language.values import Number, Truth, Value, as_truth
from zencho.engine.results.history import History, Steps
from zencho.engine.results.tracks import Track
from zencho.processors.interface import Subject
from zencho.processors.windows import carry_forward

Ids = tuple[str, ...]


class Parameters(Protocol):
    def subject(self, name: str) -> Subject: ...

    def subjects(self, name: str) -> Ids: ...

    def values(self, name: str, field: str, subjects: Ids, hours: Hours) -> FloatArray: ...


class OutcomeReader(Protocol):
    def value(self, outcome: Outcome, regions: Ids, hours: Hours) -> Value: ...


@dataclass(frozen=True, eq=False)
class Members:
    """A reducer's argument, subject by subject."""

    hours: Hours
    subject: Subject
    subjects: Ids
    value: Value
    left: FloatArray
    """The last value of each subject that is silent now, which may still be so. NaN for others."""


def hours_needed(roots: Iterable[tuple[Expression, int]]) -> dict[Expression, int]:
    """Returns how many hours back each part is read, given that number for each root."""
    needed: dict[Expression, int] = {}
    waiting = list(roots)
    while waiting:
        node, back = waiting.pop()
        if back > needed.get(node, -1):
            needed[node] = back
            for position, child in enumerate(node.children):
                waiting.append((child, back + _hours_back(node, position)))
    return needed


def _hours_back(node: Expression, position: int) -> int:
    if not isinstance(node, Call):
        return 0
    if node.function in REDUCERS:
        return 1  # to see what a subject showed just before it fell silent
    return FUNCTIONS[node.function].hours_back(position, node.hours)


@dataclass(eq=False)
class Evaluator:
    """Evaluates over `hours`, or as far before them as `needed` says.

    What each subject showed as it fell silent may be older than any window. It is therefore read
    from `history`, and what is found here is left in `silences` for the caller to record.
    """

    parameters: Parameters
    outcomes: OutcomeReader
    network: Network
    history: History
    hours: Hours
    needed: dict[Expression, int]

    def __post_init__(self) -> None:
        self.silences: dict[str, Steps] = {}
        self._forgotten: list[tuple[Expression, str, int]] = []
        self._members: dict[tuple[Expression, Ids], Members] = {}
        self._reduced: dict[tuple[Expression, Ids], tuple[Hours, Number]] = {}

    def forget_silence(self, tree: Expression, region: str, hour: int) -> None:
        """Stops the region's silent subjects from counting in `tree`, from this hour on."""
        self._forgotten += [(node, region, hour) for node in tree.walk()]

    def truth(self, node: Expression, subjects: Ids, hours: Hours) -> Truth:
        return as_truth(self.value(node, subjects, hours))

    def number(self, node: Expression, subjects: Ids, hours: Hours) -> Number:
        value = self.value(node, subjects, hours)
        assert isinstance(value, Number), "the checker lets no condition stand for a number"
        return value

    def value(self, node: Expression, subjects: Ids, hours: Hours) -> Value:
        with np.errstate(all="ignore"):
            value = self._value(node, subjects, hours)
        return value.map(lambda array: np.broadcast_to(array, (len(hours), len(subjects))))

    def members(self, node: Call, regions: Ids) -> Members:
        if (node, regions) not in self._members:
            self._members[node, regions] = self._find_members(node, regions)
        return self._members[node, regions]

    def subjects_of(self, node: Expression) -> tuple[Subject, Ids] | None:
        """The channels or cells that an expression has values for; None if it is a region's."""
        if isinstance(node, Reference):
            subject = self.parameters.subject(node.parameter)
            if node.subject is None and subject != "region":
                return subject, self.parameters.subjects(node.parameter)
        if isinstance(node, Call) and node.function in REDUCERS:
            return None
        parts = [part for part in map(self.subjects_of, node.children) if part]
        if not parts:
            return None
        if isinstance(node, Operation) and node.operator == "or":
            return parts[0][0], tuple(dict.fromkeys(name for _, ids in parts for name in ids))
        shared = set(parts[0][1]).intersection(*(ids for _, ids in parts))
        return parts[0][0], tuple(name for name in parts[0][1] if name in shared)

    def _value(self, node: Expression, subjects: Ids, hours: Hours) -> Value:
        match node:
            case Constant(value):
                return Number.of(np.full((1, 1), value))
            case Always(truth):
                return Truth.of(np.full((1, 1), truth))
            case Reference(name, field, subject):
                wanted = subjects if subject is None else (subject,)
                return Number.of(self.parameters.values(name, field, wanted, hours))
            case Outcome():
                return self.outcomes.value(node, subjects, hours)
            case Operation("or", (left, right)):
                return self._either(left, subjects, hours) | self._either(right, subjects, hours)
            case Operation():
                return self._apply(OPERATORS[node.operator], node, 0, subjects, hours)
        assert isinstance(node, Call)
        if node.function not in REDUCERS:
            return self._apply(FUNCTIONS[node.function], node, node.hours, subjects, hours)
        if (node, subjects) not in self._reduced:
            self._reduced[node, subjects] = self._reduce(node, subjects)
        whole, number = self._reduced[node, subjects]
        return number.map(lambda values: values[whole.rows(hours)])

    def _apply(
        self, function: Function, node: Expression, window: int, subjects: Ids, hours: Hours
    ) -> Value:
        arguments: list[Value | int] = []
        for position, (child, kind) in enumerate(zip(node.children, function.takes, strict=True)):
            if isinstance(child, Length):
                arguments.append(window)
                continue
            span = hours.back(function.hours_back(position, window))
            value = (self.value if window else self._value)(child, subjects, span)
            arguments.append(as_truth(value) if kind == "condition" else value)
        return function.apply(*arguments)

    def _either(self, node: Expression, subjects: Ids, hours: Hours) -> Truth:
        """Evaluates one side of an `or`. It is false for channels that only the other side has."""
        about = self.subjects_of(node)
        covered = set(about[1] if about else subjects)
        columns = [name in covered for name in subjects]
        if all(columns):
            return as_truth(self._value(node, subjects, hours))

        def widen(marks: BoolArray) -> BoolArray:
            wide = np.zeros((len(hours), len(subjects)), dtype=bool)
            wide[:, columns] = marks
            return wide

        return self.truth(node, tuple(compress(subjects, columns)), hours).map(widen)

    def _find_members(self, node: Call, regions: Ids) -> Members:
        argument = node.arguments[0]
        subject, every = self.subjects_of(argument) or ("region", self.network.regions)
        inside = self.network.held(subject, regions, every)
        subjects = tuple(compress(every, inside))
        hours = self.hours.back(self.needed.get(node, 0) + 1)
        value: Value
        if REDUCERS[node.function].takes == ("condition",):
            value = self.truth(argument, subjects, hours)
            shown = np.where(value.sure, 1.0, np.nan)
        else:
            value = self.number(argument, subjects, hours)
            shown = value.low if node.function == "lowest" else value.high
        track, known = Track.SILENT.of(node), value.known
        before = self.history.at(track, subjects, hours.first)
        settled = known.copy()
        for other, region, hour in self._forgotten:
            if other == node and hour in hours:
                settled[hour - hours.first] |= self.network.held(subject, [region], subjects)
        left = np.where(known, np.nan, carry_forward(shown, settled, before))
        self.silences[track] = Steps.of(hours, subjects, left)
        return Members(hours, subject, subjects, value, left)

    def _reduce(self, node: Call, regions: Ids) -> tuple[Hours, Number]:
        argument = self.members(node, regions)
        value, left, subjects = argument.value, argument.left, argument.subjects
        members = self.network.members(argument.subject, regions, subjects)
        if isinstance(value, Truth):
            groups = self.network.stations(subjects) if node.function == "stations" else None
            number = _count(value, left, members, groups)
            if node.function == "neighbors":  # Having none is a fact of the map, and not silence.
                number = number.map(lambda counts: np.where(members.any(axis=1), counts, 0))
        elif node.function == "highest":
            number = _highest(value, left, members)
        else:
            number = -_highest(-value, -left, members)
        return argument.hours, number


def _count(
    condition: Truth, left: FloatArray, members: BoolArray, groups: BoolArray | None
) -> Number:
    """How many of the `members` (regions × subjects) meet the condition.

    With `groups` (stations × channels), it is how many groups do.
    """
    sure, known = condition.sure, condition.known
    possible = sure | (left == 1)
    if groups is not None:
        sure, possible, known = (_tally(marks, groups) > 0 for marks in (sure, possible, known))
        members = _tally(members, groups) > 0
    reporting = _tally(known, members) > 0
    low = np.where(reporting, _tally(sure, members), np.nan)
    if np.array_equal(sure, possible):
        return Number.of(low)
    return Number(low, np.where(reporting, _tally(possible, members), np.nan))


def _highest(value: Number, left: FloatArray, members: BoolArray) -> Number:
    def over_members(values: FloatArray) -> FloatArray:
        columns = [np.fmax.reduce(values[:, row], axis=1, initial=np.nan) for row in members]
        return np.stack(columns, axis=1)

    low = over_members(value.low)
    if value.is_exact and np.isnan(left).all():
        return Number.of(low)
    return Number(low, np.where(np.isnan(low), np.nan, over_members(np.fmax(value.high, left))))


def _tally(marks: BoolArray, members: BoolArray) -> FloatArray:
    return (marks.astype(np.float32) @ members.T.astype(np.float32)).astype(float)
