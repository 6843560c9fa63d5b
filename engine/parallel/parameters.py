"""Parameters computed by workers, in pieces.

A value does not depend on which other hours or subjects are asked for, so the pieces fit exactly.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.errors import FatalError, Problem, Warn
from zencho.core.hours import Hours
from zencho.engine.definition.parameters import Parameter
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import RuleBase
from zencho.engine.language.syntax import Reference
from zencho.engine.parallel.workers import Workers
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.inputs import Inputs

Fields = dict[str, FloatArray]

_MOST_VALUES_A_PIECE = 700_000
_SHORTEST_PIECE = 240


@dataclass(frozen=True)
class Request:
    number: int
    """The parameter's index among those of the `Computer`."""
    fields: tuple[str, ...]
    subjects: tuple[str, ...]
    hours: Hours


class Computer:
    """Computes parameters on workers, which are sent all that they need and read no file."""

    def __init__(
        self, workers: Workers, parameters: Sequence[Parameter], inputs: Inputs, warn: Warn
    ) -> None:
        self.workers, self.parameters, self.inputs, self.warn = workers, parameters, inputs, warn
        self._run = workers.share(partial(_piece, parameters, _portable(inputs, parameters)))
        self._failed: set[int] = set()

    def compute(self, requests: Sequence[Request]) -> Iterator[Fields]:
        """Yields each request's fields. A processor's error is raised as it is without workers."""
        parts = -(-self.workers.count // max(1, len(requests)))
        split = [self._split(request, parts) for request in requests]
        results = self._run([piece for pieces in split for piece in pieces])
        for request, pieces in zip(requests, split, strict=True):
            yield self._joined(request, [(piece, next(results)) for piece in pieces])

    def _split(self, request: Request, parts: int) -> list[Request]:
        subjects, hours = request.subjects, request.hours
        # Cells share the work on their stations, while regions and channels share little.
        is_cell = self.parameters[request.number].processor.subject == "cell"
        width = max(1, -(-len(subjects) // (1 if is_cell else parts)))
        groups = [subjects[start : start + width] for start in range(0, len(subjects), width)]
        length = -(-len(hours) * len(groups) // parts)
        spans = hours.split(max(_SHORTEST_PIECE, min(length, _MOST_VALUES_A_PIECE // width)))
        return [replace(request, subjects=group, hours=span) for group in groups for span in spans]

    def _joined(self, request: Request, pieces: list[tuple[Request, Fields | str]]) -> Fields:
        shape = len(request.hours), len(request.subjects)
        whole = {name: np.empty(shape, order="F") for name in request.fields}
        for piece, fields in pieces:
            if isinstance(fields, str):
                return self._here(request, fields)
            start = request.subjects.index(piece.subjects[0])
            place = request.hours.rows(piece.hours), slice(start, start + len(piece.subjects))
            for name, values in fields.items():
                whole[name][place] = values
        return whole

    def _here(self, request: Request, fault: str) -> Fields:
        parameter = self.parameters[request.number]
        fields = parameter.compute(self.inputs, request.subjects, request.hours)
        if request.number not in self._failed:
            self._failed.add(request.number)
            message = f'"{parameter.name}" failed on a worker, so it was computed here: {fault}'
            self.warn(Problem(message, parameter.place))
        return {name: fields[name] for name in request.fields}


def fields_read(rulebase: RuleBase, name: str) -> tuple[str, ...]:
    references = (node for node in rulebase.needed if isinstance(node, Reference))
    return tuple(sorted({node.field for node in references if node.parameter == name}))


def computed_by(workers: Workers, project: Project, inputs: Inputs, warn: Warn) -> Project:
    """Returns the same project, for a replay in which workers compute the parameters."""
    parameters = list(project.parameters.values())
    computer = Computer(workers, parameters, inputs, warn)

    def ask(number: int, subjects: tuple[str, ...], hours: Hours) -> Fields:
        fields = fields_read(project.rulebase, parameters[number].name)
        return next(computer.compute([Request(number, fields, subjects, hours)]))

    remote = {
        parameter.name: _Remote(**vars(parameter), ask=partial(ask, number))
        for number, parameter in enumerate(parameters)
    }
    return replace(project, parameters=remote)


@dataclass(frozen=True, eq=False)
class _Remote(Parameter):
    ask: Callable[[tuple[str, ...], Hours], Fields]

    def compute(self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours) -> Fields:
        return self.ask(subjects, hours)


def _portable(inputs: Inputs, parameters: Sequence[Parameter]) -> Inputs:
    catalog, series = inputs.catalog, inputs.series
    portable = replace(
        inputs, load_catalog=lambda: catalog, load_series=lambda: series, checkpoints=Checkpoints()
    )
    for parameter in parameters:
        for processor in (parameter.processor, *parameter.variants.values()):
            processor.subjects(portable)  # Files of cells are read now, and kept in the inputs.
    return portable


def _piece(parameters: Sequence[Parameter], inputs: Inputs, piece: Request) -> Fields | str:
    try:
        fields = parameters[piece.number].compute(inputs, piece.subjects, piece.hours)
    except MemoryError:
        raise FatalError("a worker ran out of memory. Take a shorter span.") from None
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return {name: fields[name] for name in piece.fields}
