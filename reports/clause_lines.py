"""A dissected expression as indented lines, for the terminal and for pages alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from zencho.core.wording import Clock, number
from zencho.engine.explanation.clauses import Clause
from zencho.engine.language.syntax import COMPARISONS, Operation, Outcome

_ARITHMETIC = ("+", "-", "*", "/", "**", "negate")
_JOINTS = {"and": "all of", "or": "any of", "not": "not"}


@dataclass(frozen=True)
class Line:
    depth: int
    truth: str
    """yes, no or unknown; empty for a number."""
    text: str
    value: str
    note: str


def clause_lines(clause: Clause, clock: Clock) -> list[Line]:
    """Each note is given once."""
    lines, seen = [], set()
    for line in _lines(clause, clause, 0, clock):
        lines.append(replace(line, note="") if line.note in seen else line)
        seen.add(line.note)
    return lines


def measured(clause: Clause) -> str:
    """The value of a number, or of the sides of a comparison that are not plain thresholds."""
    if _operator(clause) in COMPARISONS:
        return " against ".join(map(measured, clause.parts))
    if isinstance(clause.value, bool):
        return ""
    if clause.at_most is not None:
        return f"{number(clause.value)} to {number(clause.at_most, clause.unit)}"
    return number(clause.value, clause.unit)


def _operator(clause: Clause) -> str:
    return clause.node.operator if isinstance(clause.node, Operation) else ""


def _lines(clause: Clause, parent: Clause, depth: int, clock: Clock) -> Iterator[Line]:
    operator = _operator(clause)
    truth = {True: "yes", False: "no"}[clause.value] if isinstance(clause.value, bool) else ""
    where = [clause.subject] * (clause.subject != parent.subject)
    where += [f"at {clock.hour(clause.hour)}"] if clause.hour != parent.hour else []
    text = f"{', '.join(where)}{': ' if where else ''}{_JOINTS.get(operator, clause.node)}"
    inner = clause.parts[0] if operator in COMPARISONS and len(clause.parts) == 1 else clause
    value = "" if operator in _JOINTS else measured(clause)
    parts = list(_flattened(inner, (operator,) if operator in ("and", "or") else _ARITHMETIC))
    note = inner.note
    if parts and all(isinstance(one.node, Outcome) and one.node.kind == "index" for one in parts):
        note, parts = ", ".join(f"{one.node} is {measured(one)}" for one in parts if one.value), []
    yield Line(depth, "unknown" if clause.value is None else truth, text, value, note)
    for part in parts:
        yield from _lines(part, clause, depth + 1, clock)


def _flattened(clause: Clause, operators: tuple[str, ...]) -> Iterator[Clause]:
    for part in clause.parts:
        yield from _flattened(part, operators) if _operator(part) in operators else [part]
