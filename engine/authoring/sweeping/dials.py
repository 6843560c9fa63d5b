"""The dials of a project, which are the values that a sweep can vary, and their names."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.engine.definition.project import Project
from zencho.engine.language.syntax import COMPARISONS, Constant, Expression, Operation

Owner = tuple[Literal["rule", "level", "parameter"], str]


@dataclass(frozen=True)
class Dial:
    owner: Owner
    key: str
    span: tuple[int, int] | None = None
    """For a threshold, where its number is written in the expression under `key`."""


def find_dial(project: Project, name: str, place: Place | None) -> Dial:
    """Finds a dial by a name such as `swarm.for`, or `rule.swarm.for` if swarm is ambiguous."""
    named = [(f"{dial.owner[1]}.{what}", dial) for what, dial in _dials(project)]
    matches = {
        f"{dial.owner[0]}.{short}": dial
        for short, dial in named
        if _plain(name) in (_plain(short), _plain(f"{dial.owner[0]}.{short}"))
    }
    if len(matches) == 1:
        return next(iter(matches.values()))
    numbered = [short for short, _ in named if _plain(short).startswith(f"{_plain(name)}#")]
    if twice := [*matches] or numbered:
        message = f'"{name}" could be {" or ".join(twice)}. Write one of those.'
    else:
        siblings = [short for short, dial in named if name.split(".")[0] == dial.owner[1]]
        hint = f"There are: {', '.join(siblings)}." if siblings else suggest(name, dict(named))
        message = f'there is nothing called "{name}" to vary. {hint}'
    raise ZenchoError(Problem(message, place))


def _plain(name: str) -> str:
    return "".join(name.split()).replace("'", '"')


def _dials(project: Project) -> Iterator[tuple[str, Dial]]:
    for rule in project.rulebase.rules.values():
        trees = {"when": rule.when, "unless": rule.unless}
        yield from _thresholds(("rule", rule.id), trees)
        yield from _keys(("rule", rule.id), ("for", "keep", "weight"))
    for level in project.rulebase.levels:
        trees = {"when": level.when, "release": level.own_release}
        yield from _thresholds(("level", level.name), trees)
        yield from _keys(("level", level.name), ("hold",))
    for name, parameter in project.parameters.items():
        options = type(parameter.processor).model_fields
        yield from _keys(("parameter", name), [info.alias or key for key, info in options.items()])


def _keys(owner: Owner, keys: Sequence[str]) -> Iterator[tuple[str, Dial]]:
    return ((key, Dial(owner, key)) for key in keys)


def _thresholds(owner: Owner, trees: dict[str, Expression | None]) -> Iterator[tuple[str, Dial]]:
    """Names each threshold by the quantity that it is compared with, with #1 and #2 for two."""
    compared = [
        (str(quantity), Dial(owner, key, number.span))
        for key, tree in trees.items()
        if tree
        for quantity, number in sorted(_compared(tree), key=lambda pair: pair[1].span)
    ]
    total, seen = Counter(quantity for quantity, _ in compared), Counter[str]()
    for quantity, dial in compared:
        seen[quantity] += 1
        yield quantity + (f"#{seen[quantity]}" if total[quantity] > 1 else ""), dial
    if len(conditions := [dial for _, dial in compared if dial.key == "when"]) == 1:
        yield "threshold", conditions[0]


def _compared(tree: Expression) -> Iterator[tuple[Expression, Constant]]:
    """Yields each quantity and its threshold: (x, 3) of `x > 3`, and (x, 0.9) of `x < 0.9 * y`."""
    for node in tree.walk():
        if isinstance(node, Operation) and node.operator in COMPARISONS:
            left, right = node.operands
            is_product = isinstance(right, Operation) and right.operator == "*"
            factors = [(left, factor) for factor in right.children] if is_product else []
            for quantity, number in ((left, right), (right, left), *factors):
                if isinstance(number, Constant):
                    yield quantity, number
                    break
