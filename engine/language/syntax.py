"""The tree of an expression. Two trees are equal when they mean the same, wherever written.

The text of a node, `str(node)`, names stored tracks, so it never changes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta

from zencho.core.hours import format_duration, hour_count

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
BINDING = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4)}
BINDING |= {"+": 5, "-": 5, "*": 6, "/": 6, "negate": 7, "**": 8}


@dataclass(frozen=True)
class Expression:
    span: tuple[int, int] = field(default=(0, 0), compare=False, kw_only=True, repr=False)
    """Where it starts and ends in the text."""

    @property
    def children(self) -> tuple["Expression", ...]:
        return ()

    @property
    def binding(self) -> int:
        return 9

    def walk(self) -> Iterator["Expression"]:
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True)
class Constant(Expression):
    value: float

    def __str__(self) -> str:
        return f"{self.value:.15g}"


@dataclass(frozen=True)
class Always(Expression):
    value: bool

    def __str__(self) -> str:
        return str(self.value).lower()


@dataclass(frozen=True)
class Length(Expression):
    duration: timedelta

    @property
    def hours(self) -> int:
        return hour_count(self.duration)

    def __str__(self) -> str:
        return format_duration(self.duration)


@dataclass(frozen=True)
class Reference(Expression):
    """`b.value` or `b["noto"].value`. The field is empty where the author left it out."""

    parameter: str
    field: str
    subject: str | None = None

    def __str__(self) -> str:
        named = "" if self.subject is None else f'["{self.subject}"]'
        return f"{self.parameter}{named}.{self.field}".removesuffix(".")


@dataclass(frozen=True)
class Outcome(Expression):
    """`rule.swarm` or `index.days`."""

    kind: str
    name: str

    def __str__(self) -> str:
        return self.kind + (f".{self.name}" if self.name.isidentifier() else f'["{self.name}"]')


@dataclass(frozen=True)
class Operation(Expression):
    """An operator of `BINDING`, with its one or two operands."""

    operator: str
    operands: tuple[Expression, ...]

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.operands

    @property
    def binding(self) -> int:
        return BINDING[self.operator]

    def __str__(self) -> str:
        if len(self.operands) == 1:
            sign = "-" if self.operator == "negate" else "not "
            return sign + _bracketed(self.operands[0], self.binding)
        left, right = self.operands
        rightward = self.operator == "**"
        return (
            f"{_bracketed(left, self.binding + rightward)} {self.operator} "
            f"{_bracketed(right, self.binding + (not rightward))}"
        )


def _bracketed(node: Expression, binding: int) -> str:
    return f"({node})" if node.binding < binding else str(node)


@dataclass(frozen=True)
class Call(Expression):
    function: str
    arguments: tuple[Expression, ...]

    @property
    def children(self) -> tuple[Expression, ...]:
        return self.arguments

    @property
    def hours(self) -> int:
        """The length of its window, or 0 if it has none."""
        last = self.arguments[-1]
        return last.hours if isinstance(last, Length) else 0

    def __str__(self) -> str:
        return f"{self.function}({', '.join(map(str, self.arguments))})"


class ExpressionError(Exception):
    """A mistake at a span of an expression's text."""

    def __init__(self, message: str, span: tuple[int, int]) -> None:
        super().__init__(message, span)
        self.message, self.span = message, span
