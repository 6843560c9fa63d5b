"""Finds every mistake of name and of type in a parsed expression."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from zencho.core.errors import suggest
from zencho.engine.language.functions import FUNCTIONS, OPERATORS, REDUCERS, Kind, Reducer
from zencho.engine.language.syntax import (
    Always,
    Call,
    Constant,
    Expression,
    ExpressionError,
    Length,
    Operation,
    Outcome,
    Reference,
)
from zencho.processors.interface import Field, Subject

# Names from spreadsheets, for which the nearest spelling is another function.
_OTHER_NAMES = {"avg": "mean", "average": "mean", "count": "stations", "log": "log10", "lag": "ago"}


@dataclass(frozen=True)
class Declared:
    """What the checker knows of a parameter. `subjects` is None where they could not be found."""

    subject: Subject
    fields: Mapping[str, Field]
    subjects: tuple[str, ...] | None


@dataclass(frozen=True)
class Vocabulary:
    """The names that an expression may use. A parameter that is None has a mistake already."""

    parameters: Mapping[str, Declared | None]
    rules: Collection[str]
    indices: Collection[str] | None = None
    """None in a rule, which may not read an index."""
    disabled: Collection[str] = ()


@dataclass(frozen=True)
class _Type:
    """The type of a value. Its kind is "any" after a mistake; no subject means the same for all."""

    kind: Kind
    subject: Subject | None = None
    subjects: frozenset[str] = frozenset()


def check(tree: Expression, wanted: Kind, vocabulary: Vocabulary) -> list[ExpressionError]:
    """Returns every mistake in an expression that should give each region a `wanted` value."""
    checker = _Checker(vocabulary)
    actual = checker.expect(tree, wanted)
    if actual.subject in ("channel", "cell"):
        count = "stations" if actual.subject == "channel" else "cells"
        mend = f"{count}({tree}) >= 1" if wanted == "condition" else f"highest({tree})"
        checker.fail(
            tree, f"this has a value for each {actual.subject}, but a region needs one. Try {mend}."
        )
    return checker.errors


class _Checker:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.errors: list[ExpressionError] = []

    def fail(self, node: Expression, message: str, span: tuple[int, int] | None = None) -> _Type:
        self.errors.append(ExpressionError(message, span or node.span))
        return _Type("any")

    def expect(self, node: Expression, wanted: Kind) -> _Type:
        actual = self.type_of(node)
        if actual.kind in (wanted, "any") or (wanted == "any" and actual.kind != "duration"):
            if isinstance(node, Length) and not node.hours:
                return self.fail(node, "a window must be longer than zero, such as 1h.")
            return actual
        if wanted == "number" and actual.kind == "condition" and isinstance(node, Reference):
            return actual  # A field that is true or false is 1 or 0, as `values` prints it.
        if wanted == "duration":
            mend = f"{node}h or {node}d" if isinstance(node, Constant) else "6h or 10d"
            mend = f"Write one such as {mend}."
        elif wanted == "condition" and actual.kind == "number":
            mend = f"Compare it, as in {node} > 0."
        elif actual.kind == "condition":
            mend = (
                'Leave out the comparison, or join conditions with "and", "or", held(…) or '
                "within(…)."
            )
        else:
            mend = "A duration goes last in a function, as in mean(x, 6h)."
        belongs = "value" if wanted == "any" else wanted
        return self.fail(node, f"{node} is a {actual.kind}, but a {belongs} belongs here. {mend}")

    def type_of(self, node: Expression) -> _Type:
        match node:
            case Reference():
                return self.reference(node)
            case Outcome():
                return self.outcome(node)
            case Operation():
                operator = OPERATORS[node.operator]
                types = list(map(self.expect, node.operands, operator.takes))
                return self.joined(node, operator.gives, types)
            case Call():
                return self.call(node)
            case Always():
                return _Type("condition")
        return _Type("duration" if isinstance(node, Length) else "number")

    def reference(self, node: Reference) -> _Type:
        name, (start, end) = node.parameter, node.span
        if name not in self.vocabulary.parameters:
            hint = self.hint(name, self.vocabulary.parameters)
            if not node.field:
                hint = self.whole_name(name) or hint
            return self.fail(
                node, f'there is no parameter "{name}". {hint}', (start, start + len(name))
            )
        declared = self.vocabulary.parameters[name]
        if declared is None:
            return _Type("any")
        if not node.field:
            choices = ", ".join(f"{node}.{choice}" for choice in declared.fields)
            return self.fail(node, f"{node} needs a field. Choose from: {choices}.")
        if node.field not in declared.fields:
            message = f'{name} has no field "{node.field}". {suggest(node.field, declared.fields)}'
            return self.fail(node, message, (end - len(node.field), end))
        kind: Kind = "condition" if declared.fields[node.field].condition else "number"
        if node.subject is None:
            return _Type(kind, declared.subject, frozenset(declared.subjects or ()))
        if declared.subjects is not None and node.subject not in declared.subjects:
            hint = suggest(node.subject, declared.subjects)
            return self.fail(node, f'{name} has no {declared.subject} "{node.subject}". {hint}')
        return _Type(kind)

    def outcome(self, node: Outcome) -> _Type:
        names = self.vocabulary.rules if node.kind == "rule" else self.vocabulary.indices
        if names is None:
            return self.fail(node, "only a level may read an index. In a rule, use rule.<id>.")
        if node.name not in names:
            hint = self.hint(node.name, names)
            if joined := [name for name in names if name.startswith(f"{node.name}-")]:
                hint = f'For an id with a hyphen, write {node.kind}["{joined[0]}"].'
            span = node.span[0] + len(node.kind) + 1, node.span[1]
            return self.fail(node, f'there is no {node.kind} "{node.name}". {hint}', span)
        return _Type("condition" if node.kind == "rule" else "number", "region")

    def whole_name(self, name: str) -> str | None:
        """Suggests the whole name of a rule, an index or a field that is named by its last part."""
        if name in self.vocabulary.rules:
            return f'For the rule, write "rule.{name}".'
        if name in (self.vocabulary.indices or ()):
            return f'For the index, write "index.{name}".'
        owners = self.vocabulary.parameters.items()
        fields = [f'"{owner}.{name}"' for owner, known in owners if known and name in known.fields]
        return f"For the field, write {' or '.join(fields)}." if fields else None

    def hint(self, name: str, names: Collection[str]) -> str:
        if name in self.vocabulary.disabled:
            return "It has enabled: false, so disable or change what uses it too."
        return suggest(name, names)

    def call(self, node: Call) -> _Type:
        name, start = node.function, node.span[0]
        function = FUNCTIONS.get(name) or REDUCERS.get(name)
        if function is None or len(node.arguments) != len(function.takes):
            for argument in node.arguments:
                self.type_of(argument)
            if function is None:
                hint = suggest(_OTHER_NAMES.get(name.lower(), name), [*FUNCTIONS, *REDUCERS])
                message = f'there is no function "{name}". {hint}'
                return self.fail(node, message, (start, start + len(name)))
            takes = " and ".join(f"a {kind}".replace("any", "value") for kind in function.takes)
            return self.fail(node, f"{name} takes {takes}, as in {function.usage}.")
        types = list(map(self.expect, node.arguments, function.takes))
        if isinstance(function, Reducer):
            return self.reduced(node, function, types[0])
        if name == "ramp" and node.arguments[1] == node.arguments[2]:
            return self.fail(node, f"a ramp needs two different ends, as in {function.usage}.")
        return self.joined(node, types[0].kind if name == "ago" else function.gives, types)

    def reduced(self, node: Call, reducer: Reducer, inner: _Type) -> _Type:
        mistaken = any(error.span[0] >= node.span[0] for error in self.errors)
        if inner.subject not in reducer.over and inner.kind != "any" and not mistaken:
            over = " or ".join(f"{subject}s" for subject in reducer.over)
            has = f"belongs to {inner.subject}s" if inner.subject else "is the same everywhere"
            message = (
                f"{node.function} needs values of {over}, as in {reducer.usage}, but this {has}."
            )
            return self.fail(node.arguments[0], message)
        return _Type("number", "region")

    def joined(self, node: Expression, kind: Kind, types: list[_Type]) -> _Type:
        placed = [part for part in types if part.subject]
        if not placed:
            return _Type("any" if any(part.kind == "any" for part in types) else kind)
        subjects = sorted({str(part.subject) for part in placed})
        if len(subjects) > 1:
            return self.fail(
                node,
                f"this mixes values of {subjects[0]}s and of {subjects[1]}s. Reduce each "
                "channel or cell part on its own, with stations(...), cells(...) or highest(...).",
            )
        sets = [part.subjects for part in placed]
        if isinstance(node, Operation) and node.operator == "or":
            return _Type(kind, placed[0].subject, frozenset().union(*sets))
        shared = frozenset.intersection(*sets)
        if all(sets) and not shared:
            return self.fail(
                node,
                f"these values have no {subjects[0]} in common. Reduce each on its own, as in "
                "stations(a.x > 1) >= 1 and highest(b.y) < 5.",
            )
        return _Type(kind, placed[0].subject, shared)
