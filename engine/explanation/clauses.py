"""An expression at one hour, with the values that it rests on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from zencho.core.hours import Hours
from zencho.core.sentences import Paragraph, Sentence
from zencho.engine.explanation.parts import CONDITION_WINDOWS, Part
from zencho.engine.language.functions import FUNCTIONS, REDUCERS
from zencho.engine.language.syntax import Always, Call, Constant, Expression
from zencho.engine.language.values import Truth, as_truth
from zencho.observations.catalog import Catalog

MOST_MEMBERS = 8


@dataclass(frozen=True)
class Clause:
    """A `Part` at one hour, evaluated in full, so that it outlasts the store that it came from."""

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


def clause_of(part: Part) -> Clause:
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


def _clauses(parts: Iterable[Part]) -> tuple[Clause, ...]:
    return tuple(clause_of(part) for part in parts if not isinstance(part.node, Constant | Always))


def _with_window(clause: Clause, part: Part, call: Call) -> Clause:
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


def _with_members(clause: Clause, part: Part) -> Clause:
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
        names = ", ".join(np.array(members.subjects)[silent][:MOST_MEMBERS])
        notes.append(Sentence("{names} fell silent and may still count", names=names))
    chosen = [members.subjects[column] for column in order[:MOST_MEMBERS]]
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
