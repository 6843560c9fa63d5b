"""An expression as a lazy tree of parts, which explanations, reports and the map all read."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Self

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.engine.language.evaluator import Members
from zencho.engine.language.syntax import (
    COMPARISONS,
    Call,
    Constant,
    Expression,
    Length,
    Operation,
    Reference,
)
from zencho.engine.language.values import Value
from zencho.engine.results.findings import Findings
from zencho.processors.interface import OF_THE_CHANNEL, Basis, Field

CONDITION_WINDOWS = ("held", "within", "then")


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
class Part:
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
