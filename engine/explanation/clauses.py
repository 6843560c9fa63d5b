"""An expression at one hour, taken apart into the values that it rests on."""

from dataclasses import dataclass, replace

import numpy as np

from zencho.core.hours import Hours
from zencho.engine.language.evaluator import Evaluator
from zencho.engine.language.functions import FUNCTIONS, REDUCERS
from zencho.engine.language.syntax import Always, Call, Constant, Expression, Length, Reference
from zencho.engine.language.values import Truth
from zencho.engine.results.findings import Findings
from zencho.observations.catalog import Catalog
from zencho.processors.interface import OF_THE_CHANNEL, Basis

MOST_MEMBERS = 8


@dataclass(frozen=True)
class Clause:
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


class Dissector:
    def __init__(self, findings: Findings, hour: int) -> None:
        self.findings, self.hour = findings, hour
        self._evaluators: dict[int, Evaluator] = {}
        self._bases: dict[tuple[str, str, int], Basis] = {}

    def evaluator(self, hour: int) -> Evaluator:
        if hour not in self._evaluators:
            self._evaluators[hour] = self.findings.evaluator(Hours(hour, hour))
        return self._evaluators[hour]

    def clause(self, node: Expression, subject: str, hour: int) -> Clause:
        value = self.evaluator(hour).value(node, (subject,), Hours(hour, hour))
        if isinstance(value, Truth):
            clause = Clause(
                node, subject, hour, bool(value.sure[0, 0]) if value.known[0, 0] else None
            )
        else:
            low, high = float(value.low[0, 0]), float(value.high[0, 0])
            clause = Clause(
                node, subject, hour, None if np.isnan(low) else low, high if high > low else None
            )
        if isinstance(node, Reference):
            return self._reference(clause, node)
        if isinstance(node, Call) and node.function in REDUCERS:
            return self._reducer(clause, node)
        if isinstance(node, Call) and node.hours:
            return self._window(clause, node)
        return replace(clause, parts=self._parts(node.children, subject, hour))

    def _parts(self, nodes: tuple[Expression, ...], subject: str, hour: int) -> tuple[Clause, ...]:
        def is_about(node: Expression) -> bool:
            found = self.evaluator(hour).subjects_of(node)
            return not isinstance(node, Constant | Always | Length) and (
                not found or subject in found[1]
            )

        return tuple(self.clause(node, subject, hour) for node in nodes if is_about(node))

    def _reference(self, clause: Clause, node: Reference) -> Clause:
        subject = node.subject or clause.subject
        parameter = self.findings.project.parameters[node.parameter]
        processor, key = parameter.processor_for(subject), (node.parameter, subject, clause.hour)
        if key not in self._bases:
            try:
                self._bases[key] = processor.basis(self.findings.inputs, subject, clause.hour)
            except Exception as error:  # As in the assessment, a plug-in's fault stays its own.
                self._bases[key] = Basis(parameter.failure(error).message)
        basis, field = self._bases[key], processor.fields[node.field]
        value = bool(clause.value) if field.condition and clause.value is not None else clause.value
        unit = field.unit
        if unit == OF_THE_CHANNEL:
            unit = next(one.unit for one in self.findings.inputs.channels if one.id == subject)
        return replace(clause, value=value, unit=unit, note=basis.note, events=basis.events)

    def _window(self, clause: Clause, node: Call) -> Clause:
        """Shows the argument at the hour that decides the result."""
        subject, hour, inner = clause.subject, clause.hour, node.arguments[0]
        span = Hours(hour, hour).back(FUNCTIONS[node.function].hours_back(0, node.hours))
        value = self.evaluator(hour).value(inner, (subject,), span)
        missing = int((~value.known).sum())
        notes = [f"unknown in {missing} of {len(span)} hours"] if missing else []
        shown = [hour]
        if node.function in ("ago", "change"):
            shown = [span.first] if node.function == "ago" else [hour, span.first]
        elif node.function in ("held", "within", "then"):
            truth = self.evaluator(hour).truth(inner, (subject,), span)
            true = truth.sure[: node.hours, 0]
            notes.insert(0, f"true in {true.sum()} of {node.hours} hours")
            deciding = np.flatnonzero(~true if node.function == "held" else true)
            shown = [span.first + int(deciding[-1])] if len(deciding) else shown
        elif node.function in ("max", "min") and clause.value is not None:
            assert not isinstance(value, Truth)
            shown = [span.first + int(np.flatnonzero(value.low == clause.value)[-1])]
        parts = [part for at in shown for part in self._parts((inner,), subject, at)]
        parts += self._parts(node.arguments[1:], subject, hour)
        return replace(clause, note=", ".join(notes), parts=tuple(parts))

    def _reducer(self, clause: Clause, node: Call) -> Clause:
        """Shows the members that count, then those that fell silent, then others."""
        evaluator, hour = self.evaluator(clause.hour), clause.hour
        members = evaluator.members(node, (clause.subject,))
        known, left = members.value.known[-1], ~np.isnan(members.left[-1])
        if isinstance(members.value, Truth):
            order = np.lexsort((~known, ~left, ~members.value.sure[-1]))
            left &= members.left[-1] == 1
        else:
            values = members.value.low[-1]
            order = np.argsort(values if node.function == "lowest" else -values)
        noun = "neighbour" if node.function == "neighbors" else members.subject
        note = (
            f"{known.sum()} of {len(known)} {noun}s report" if len(known) else f"it has no {noun}s"
        )
        if left.any() and (clause.at_most is not None or clause.value is None):
            silent = ", ".join(np.array(members.subjects)[left][:MOST_MEMBERS])
            note += f"; {silent} fell silent and may still count"
        chosen = [members.subjects[column] for column in order[:MOST_MEMBERS]]
        parts = tuple(self.clause(node.arguments[0], member, hour) for member in chosen)
        return replace(clause, note=note, parts=parts)
