"""A clause and its parts as indented lines, for the terminal and for pages alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from zencho.core.sentences import Paragraph, Sentence
from zencho.core.wording import Clock, number
from zencho.engine.explanation.clauses import Clause
from zencho.engine.explanation.parts import action_of
from zencho.engine.language.syntax import COMPARISONS, Outcome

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
    """Returns a line for the clause and for each part. A repeated note is given only once."""
    lines, seen = [], set()
    for line in _lines(clause, clause, 0, clock):
        lines.append(replace(line, note="") if line.note in seen else line)
        seen.add(line.note)
    return lines


def measured(clause: Clause) -> str:
    """Writes the value of a number, or of a comparison's sides other than a plain threshold."""
    if action_of(clause.node) in COMPARISONS:
        return " against ".join(map(measured, clause.parts))
    if isinstance(clause.value, bool):
        return ""
    if clause.at_most is not None:
        return f"{number(clause.value)} to {number(clause.at_most, clause.unit)}"
    return number(clause.value, clause.unit)


def _lines(clause: Clause, parent: Clause, depth: int, clock: Clock) -> Iterator[Line]:
    operator = action_of(clause.node)
    truth = {True: "yes", False: "no"}[clause.value] if isinstance(clause.value, bool) else ""
    where = [clause.subject] * (clause.subject != parent.subject)
    where += [f"at {clock.hour(clause.hour)}"] if clause.hour != parent.hour else []
    text = f"{', '.join(where)}{': ' if where else ''}{_JOINTS.get(operator, clause.node)}"
    inner = clause.parts[0] if operator in COMPARISONS and len(clause.parts) == 1 else clause
    value = "" if operator in _JOINTS else measured(clause)
    parts = list(_flattened(inner, (operator,) if operator in ("and", "or") else _ARITHMETIC))
    note = inner.note
    if parts and all(
        isinstance(part.node, Outcome) and part.node.kind == "index" for part in parts
    ):
        note, parts = Paragraph([_index_note(part) for part in parts if part.value], ", "), []
    yield Line(depth, "unknown" if clause.value is None else truth, text, value, note)
    for part in parts:
        yield from _lines(part, clause, depth + 1, clock)


def _index_note(clause: Clause) -> Sentence:
    return Sentence("{index} is {value}", index=str(clause.node), value=measured(clause))


def _flattened(clause: Clause, operators: tuple[str, ...]) -> Iterator[Clause]:
    for part in clause.parts:
        yield from _flattened(part, operators) if action_of(part.node) in operators else [part]
