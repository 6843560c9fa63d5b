"""The conditions of the rules that fired, followed through the hours of an incident."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.arrays import BoolArray
from zencho.engine.explanation.parts import CONDITION_WINDOWS, Part, action_of
from zencho.engine.language.functions import OPERATORS, REDUCERS
from zencho.engine.language.syntax import Call, Operation, Reference
from zencho.engine.language.values import Number, Truth, as_truth

MOST_MEMBERS = 4
_COMPOUND = ("and", "or", *CONDITION_WINDOWS)

Counted = dict[str, BoolArray]
"""By channel, the hours in which it counted toward a rule."""


@dataclass(frozen=True, eq=False)
class Trace(Part):
    """A condition, with the hours in which it bore on a rule's firing."""

    counting: BoolArray
    """The hours that the firing rests on."""
    first: int
    """The row that the first firing rests on."""
    depth: int = 0

    @property
    def met(self) -> BoolArray:
        """The hours, among those that count, in which it was true."""
        return as_truth(self.value).sure & self.counting

    @property
    def peak(self) -> int | None:
        """The row, among those that count, at which a comparison was furthest toward being met."""
        if not ((comparison := self.comparison) and comparison.direction):
            return None
        margin, limits = self.numbers(comparison.side), self.numbers(comparison.limit)
        with np.errstate(invalid="ignore"):
            if np.ptp(np.nan_to_num(limits)):  # To subtract a fixed one would lose tiny p-values.
                margin = margin - limits
        rows = np.flatnonzero(self.counting & ~np.isnan(margin))
        return int(rows[(comparison.direction * margin[rows]).argmax()]) if len(rows) else None

    def operands(self) -> Iterator["Trace"]:
        """Yields its inner conditions. Within a window earlier hours count too."""
        if not isinstance(self.node, Call):
            yield from self.inner
            return
        size, total = len(self.hours), np.append(0, np.cumsum(self.counting))
        counting = total[np.minimum(np.arange(size) + self.node.hours, size)] > total[:-1]
        for operand in self.inner:
            true = np.flatnonzero(as_truth(operand.value).sure[: self.first + 1])
            latest = max(true[true > self.first - self.node.hours], default=self.first)
            yield replace(operand, counting=counting, first=int(latest))


def conditions(trace: Trace, counted: Counted, joint: str | None = None) -> Iterator[Trace]:
    """Yields a condition and those within it, as the rows of a table, and fills `counted`.

    `joint` is the `and` or `or` that rows at this depth already stand under. It gets no row.
    """
    deeper = trace
    if trace.action != joint:
        yield trace
        deeper = replace(trace, depth=trace.depth + 1)
    if trace.action == "not":
        yield from conditions(deeper.inner[0], {})
    elif trace.action in _COMPOUND:
        for operand in deeper.operands():
            yield from conditions(operand, counted, "or" if trace.action == "or" else "and")
    elif (met := trace.met).any():
        channels = trace.evaluation.findings.project.network.station_of
        for node in trace.node.walk():
            if isinstance(node, Reference) and node.subject and node.subject in channels:
                counted[node.subject] = counted.get(node.subject, False) | met
        yield from _member_conditions(replace(deeper, counting=met), trace, counted)


def _member_conditions(trace: Trace, whole: Trace, counted: Counted) -> Iterator[Trace]:
    """Yields what was true of the members that counted most toward `whole`, and fills `counted`."""
    if trace.action not in REDUCERS:
        for part in trace.inner:
            yield from _member_conditions(part, whole, counted)
        return
    members, (argument,), comparison = trace.members, trace.node.children, whole.comparison
    if not members.subjects or action_of(argument) == "known":
        return
    condition = None
    if isinstance(members.value, Truth):
        true, condition = members.value.sure, argument
    elif comparison and comparison.side == trace.node and comparison.direction:
        limits = Number.of(whole.numbers(comparison.limit)[:, None])
        true = as_truth(OPERATORS[comparison.operator].apply(members.value, limits)).sure
        if comparison.threshold is not None:  # Any other is the region's, not a member's.
            condition = Operation(comparison.operator, (argument, comparison.limit))
    else:
        extreme = np.fmax if trace.action == "highest" else np.fmin
        true = members.value.low == extreme.reduce(members.value.low, axis=1, keepdims=True)
    true = true & trace.counting[:, None]
    order = np.argsort(-true.sum(axis=0), kind="stable")[: true.any(axis=0).sum()]
    for rank, column in enumerate(order):
        name, hours = members.subjects[column], true[:, column]
        if members.subject == "channel":
            counted[name] = counted.get(name, False) | hours
        if condition and rank < MOST_MEMBERS:
            member = replace(trace, node=condition, subject=name)
            yield from _true_leaves(replace(member, counting=hours, first=int(hours.argmax())))


def _true_leaves(trace: Trace) -> Iterator[Trace]:
    """Yields a member's simple conditions that were true when it counted."""
    if trace.action in _COMPOUND:
        yield from (leaf for operand in trace.operands() for leaf in _true_leaves(operand))
    elif trace.action != "known" and (met := trace.met).any():
        yield replace(trace, first=trace.first + int(met[trace.first :].argmax()))
