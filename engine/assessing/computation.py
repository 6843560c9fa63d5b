"""Computes parameters when an expression first needs them, and keeps what it computed."""

from collections.abc import Mapping
from dataclasses import dataclass

from zencho.core.arrays import FloatArray
from zencho.core.errors import FatalError, Problem
from zencho.core.hours import Hours
from zencho.engine.definition.parameters import Parameter
from zencho.engine.language.syntax import Expression, Reference
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Subject


@dataclass(frozen=True)
class _Block:
    hours: Hours
    subjects: tuple[str, ...]
    fields: dict[str, FloatArray]


class Computation:
    """A processor that raises makes its own parameter unknown, and is listed in `faults`."""

    def __init__(
        self,
        parameters: Mapping[str, Parameter],
        inputs: Inputs,
        faults: dict[str, Problem] | None = None,
    ) -> None:
        self.parameters, self.inputs = parameters, inputs
        self.faults = {} if faults is None else faults
        self._blocks: dict[str, list[_Block]] = {}
        self._planned: dict[str, tuple[Hours, set[str]]] = {}

    def plan(self, hours: Hours, needed: Mapping[Expression, int]) -> None:
        """Forgets the rest, and has each parameter computed once for all that these hours need."""
        self._blocks, self._planned = {}, {}
        for node, back in needed.items():
            if isinstance(node, Reference):
                span, fields = self._planned.get(node.parameter, (hours, set()))
                span = Hours(min(span.first, hours.first - back), hours.last)
                self._planned[node.parameter] = span, fields | {node.field}

    def subject(self, name: str) -> Subject:
        return self.parameters[name].processor.subject

    def subjects(self, name: str) -> tuple[str, ...]:
        return self.parameters[name].subjects

    def values(self, name: str, field: str, subjects: tuple[str, ...], hours: Hours) -> FloatArray:
        blocks = self._blocks.setdefault(name, [])
        if not blocks and name in self._planned:
            span, fields = self._planned[name]
            whole = self._compute(name, self.subjects(name), span)
            blocks.append(_Block(span, whole.subjects, {key: whole.fields[key] for key in fields}))
        for block in blocks:
            if field in block.fields and hours.first in block.hours and hours.last in block.hours:
                values = block.fields[field][block.hours.rows(hours)]
                if subjects == block.subjects:
                    return values
                column_of = {subject: column for column, subject in enumerate(block.subjects)}
                if column_of.keys() >= set(subjects):
                    return values[:, [column_of[subject] for subject in subjects]]
        blocks.append(self._compute(name, subjects, hours))
        return blocks[-1].fields[field]

    def _compute(self, name: str, subjects: tuple[str, ...], hours: Hours) -> _Block:
        parameter = self.parameters[name]
        try:
            return _Block(hours, subjects, parameter.compute(self.inputs, subjects, hours))
        except (FatalError, MemoryError):
            raise
        except Exception as error:
            self.faults.setdefault(name, parameter.failure(error))
            return _Block(hours, subjects, parameter.unknown(subjects, hours))
