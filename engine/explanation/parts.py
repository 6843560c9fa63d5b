"""An expression as a lazy tree of parts, or at one hour as a clause, with what it rests on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Self

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.core.sentences import Paragraph, Sentence
from zencho.engine.language.evaluator import Members
from zencho.engine.language.functions import FUNCTIONS, REDUCERS
from zencho.engine.language.syntax import (
    COMPARISONS,
    Always,
    Call,
    Constant,
    Expression,
    Length,
    Operation,
    Reference,
)
from zencho.engine.language.values import Truth, Value, as_truth
from zencho.engine.results.findings import Findings
from zencho.observations.catalog import Catalog
from zencho.processors.interface import OF_THE_CHANNEL, Basis, Field

CONDITION_WINDOWS = ("held", "within", "then")
_MOST_MEMBERS = 8


def action_of(node: Expression) -> str:
    """Returns the node's operator or function, such as `and` or `held`. A leaf has none."""
    if isinstance(node, Call):
        return node.function
    return node.operator if isinstance(node, Operation) else ""


def field_of(findings: Findings, node: Expression) -> Field:
    """Returns the parameter's field that a reference reads, or a blank one for any other node."""
    if not isinstance(node, Reference):
        return Field("")
    return findings.project.parameters[node.parameter].processor.fields[node.field]


@dataclass(frozen=True)
class Comparison:
    """`side` set against `limit`. A plain number is the limit, on whichever side it is written."""

    side: Expression
    operator: str
    limit: Expression

    @classmethod
    def of(cls, node: Expression) -> Self | None:
        if (operator := action_of(node)) not in COMPARISONS:
            return None
        left, right = node.children
        if not isinstance(left, Constant):
            return cls(left, operator, right)
        return cls(right, operator.translate(str.maketrans("<>", "><")), left)

    @property
    def threshold(self) -> float | None:
        """The limit, if it is a plain number."""
        return self.limit.value if isinstance(self.limit, Constant) else None

    @property
    def direction(self) -> int:
        """1 if high values of `side` meet it, −1 if low ones do, and 0 for `==` and `!=`."""
        return (">" in self.operator) - ("<" in self.operator)


class Evaluation:
    """The values of the rule base's expressions over some hours, from `findings` alone."""

    def __init__(self, findings: Findings, hours: Hours) -> None:
        self.findings, self.evaluator = findings, findings.evaluator(hours)
        self.basis = cache(partial(_basis, findings))


@dataclass(frozen=True, eq=False)
class ExpressionPart:
    """A node of an expression, for one region, channel or cell. Its arrays have a row an hour."""

    evaluation: Evaluation
    node: Expression
    subject: str
    hours: Hours
    """Those of `evaluation`, or earlier ones that a window round this part reaches."""

    @property
    def action(self) -> str:
        return action_of(self.node)

    @property
    def comparison(self) -> Comparison | None:
        return Comparison.of(self.node)

    @cached_property
    def value(self) -> Value:
        table = self.evaluation.evaluator.value(self.node, (self.subject,), self.hours)
        return table.map(lambda values: values[:, 0])

    def numbers(self, node: Expression) -> FloatArray:
        """Returns the lower bound of a number within it, such as a comparison's side or limit."""
        return self.evaluation.evaluator.number(node, (self.subject,), self.hours).low[:, 0]

    @property
    def inner(self) -> list[Self]:
        """Its operands or arguments, less a duration and those that are about other channels."""
        subjects_of = self.evaluation.evaluator.subjects_of
        return [
            replace(self, node=child)
            for child in self.node.children
            if not isinstance(child, Length)
            and (not (about := subjects_of(child)) or self.subject in about[1])
        ]

    @property
    def members(self) -> Members:
        """A reducer's argument, as hours × the channels, cells or neighbours that it is over."""
        assert isinstance(self.node, Call)
        members = self.evaluation.evaluator.members(self.node, (self.subject,))
        rows = members.hours.rows(self.hours)
        value = members.value.map(lambda table: table[rows])
        return replace(members, hours=self.hours, value=value, left=members.left[rows])

    @property
    def field(self) -> Field:
        """The field that it reads, as `field_of` gives it, in the unit of its channel."""
        node, findings = self.node, self.evaluation.findings
        field = field_of(findings, node)
        if not (isinstance(node, Reference) and field.unit == OF_THE_CHANNEL):
            return field
        units = {channel.id: channel.unit for channel in findings.inputs.channels}
        return replace(field, unit=units.get(node.subject or self.subject, field.unit))

    def basis(self, hour: int) -> Basis:
        """Returns what the parameter that it reads rests on. It is blank for other nodes."""
        if not isinstance(self.node, Reference):
            return Basis()
        return self.evaluation.basis(self.node.parameter, self.node.subject or self.subject, hour)


def _basis(findings: Findings, name: str, subject: str, hour: int) -> Basis:
    parameter = findings.project.parameters[name]
    try:
        return parameter.processor_for(subject).basis(findings.inputs, subject, hour)
    except Exception as error:  # As in the assessment, a plug-in's fault stops nothing else.
        return Basis(parameter.failure(error).message)


@dataclass(frozen=True)
class Clause:
    """A part at one hour, evaluated in full, so that it outlasts the store that it came from."""

    node: Expression
    subject: str
    """The region, channel or cell that this is the value of."""
    hour: int
    value: bool | float | None
    """None is unknown."""
    at_most: float | None = None
    """What it may be, if what has fallen silent is still as it was."""
    unit: str = ""
    note: str = ""
    events: Catalog | None = None
    parts: tuple["Clause", ...] = ()

    def walk(self) -> list["Clause"]:
        return [self, *(inner for part in self.parts for inner in part.walk())]


def clause_of(part: ExpressionPart) -> Clause:
    """Evaluates a part that spans one hour, and all within it."""
    node, hour, value, field = part.node, part.hours.last, part.value, part.field
    shown: bool | float | None
    if isinstance(value, Truth) or field.condition:
        shown, at_most = bool(as_truth(value).sure[0]), None
    else:
        shown, at_most = float(value.low[0]), float(value.high[0])
        at_most = at_most if at_most > shown else None
    clause = Clause(node, part.subject, hour, shown if value.known[0] else None, at_most)
    if part.action in REDUCERS:
        return _with_members(clause, part)
    if isinstance(node, Call) and node.hours:
        return _with_window(clause, part, node)
    basis, parts = part.basis(hour), _clauses(part.inner)
    return replace(clause, unit=field.unit, note=basis.note, events=basis.events, parts=parts)


def _clauses(parts: Iterable[ExpressionPart]) -> tuple[Clause, ...]:
    return tuple(clause_of(part) for part in parts if not isinstance(part.node, Constant | Always))


def _with_window(clause: Clause, part: ExpressionPart, call: Call) -> Clause:
    """Adds the window's argument, at the hour that decides the result."""
    argument, *others = part.inner
    span = part.hours.back(FUNCTIONS[call.function].hours_back(0, call.hours))
    value, notes = replace(argument, hours=span).value, []
    hours = {"ago": [span.first], "change": [span.last, span.first]}.get(call.function, [span.last])
    if call.function in CONDITION_WINDOWS:
        true = as_truth(value).sure[: call.hours]
        notes += [Sentence("true in {count} of {total} hours", count=true.sum(), total=call.hours)]
        deciding = np.flatnonzero(~true if call.function == "held" else true)
        hours = (span.first + deciding[-1:]).tolist() or hours
    elif call.function in ("max", "min") and clause.value is not None:
        assert not isinstance(value, Truth)
        hours = [int(span.numbers[value.low == clause.value][-1])]
    if missing := (~value.known).sum():
        notes += [Sentence("unknown in {count} of {total} hours", count=missing, total=len(span))]
    parts = [replace(argument, hours=Hours(hour, hour)) for hour in hours] + others
    return replace(clause, note=Paragraph(notes, ", "), parts=_clauses(parts))


def _with_members(clause: Clause, part: ExpressionPart) -> Clause:
    """Adds a reducer's members: those that count, then those that fell silent, then others."""
    members, (argument,) = part.members, part.node.children
    known, silent = members.value.known[0], ~np.isnan(members.left[0])
    if isinstance(members.value, Truth):
        order = np.lexsort((~known, ~silent, ~members.value.sure[0]))
        silent &= members.left[0] == 1
    else:
        order = np.argsort(members.value.low[0] * (1 if part.action == "lowest" else -1))
    notes = [_reporting(members.subject, known.sum(), len(known))]
    if silent.any() and (clause.at_most is not None or clause.value is None):
        names = ", ".join(np.array(members.subjects)[silent][:_MOST_MEMBERS])
        notes.append(Sentence("{names} fell silent and may still count", names=names))
    chosen = [members.subjects[column] for column in order[:_MOST_MEMBERS]]
    parts = tuple(clause_of(replace(part, node=argument, subject=name)) for name in chosen)
    return replace(clause, note=Paragraph(notes, "; "), parts=parts)


def _reporting(kind: str, count: int, total: int) -> Sentence:
    if kind == "channel":
        reporting = Sentence("{count} of {total} channels report", count=count, total=total)
        return reporting if total else Sentence("it has no channels")
    if kind == "cell":
        reporting = Sentence("{count} of {total} cells report", count=count, total=total)
        return reporting if total else Sentence("it has no cells")
    reporting = Sentence("{count} of {total} neighbours report", count=count, total=total)
    return reporting if total else Sentence("it has no neighbours")
