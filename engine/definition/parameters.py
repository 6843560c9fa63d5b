"""A project's parameters: a processor with its options, which may differ by region."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.documents import Node
from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.hours import Hours
from zencho.engine.definition.network import Network
from zencho.engine.definition.schema import ParameterEntry
from zencho.engine.language.parser import KEYWORDS
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Processor
from zencho.processors.registry import Registry, failure_place


@dataclass(frozen=True, eq=False)
class Parameter:
    name: str
    processor: Processor
    subjects: tuple[str, ...]
    variants: Mapping[str, Processor]
    """The subjects whose options `by_region` changes."""
    node: Node

    @property
    def place(self) -> Place:
        return self.node.key_place or self.node.place

    def processor_for(self, subject: str) -> Processor:
        return self.variants.get(subject, self.processor)

    def chosen(self, names: Sequence[str]) -> tuple[str, ...]:
        """Checks that these are its subjects, and returns them, or all if none is named."""
        for name in names:
            if name not in self.subjects:
                hint = suggest(name, self.subjects)
                raise ZenchoError(f'{self.name} has no {self.processor.subject} "{name}". {hint}')
        return tuple(dict.fromkeys(names)) or self.subjects

    def compute(
        self, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
    ) -> dict[str, FloatArray]:
        groups: dict[int, list[int]] = {}
        for column, subject in enumerate(subjects):
            groups.setdefault(id(self.processor_for(subject)), []).append(column)
        parts = []
        for columns in groups.values():
            own = tuple(subjects[column] for column in columns)
            parts.append(_computed(self.processor_for(own[0]), inputs, own, hours))
        if len(parts) == 1:
            return parts[0]
        whole = self.unknown(subjects, hours)
        for columns, part in zip(groups.values(), parts, strict=True):
            for field, values in part.items():
                whole[field][:, columns] = values
        return whole

    def unknown(self, subjects: tuple[str, ...], hours: Hours) -> dict[str, FloatArray]:
        return {
            name: np.full((len(hours), len(subjects)), np.nan) for name in self.processor.fields
        }

    def failure(self, error: Exception) -> Problem:
        message = f'the parameter "{self.name}" cannot be computed: {type(error).__name__}: {error}'
        return Problem(message, failure_place(error) or self.place)


def read_parameter(
    name: str, node: Node, registry: Registry, inputs: Inputs | None, context: Mapping[str, Any]
) -> Parameter:
    """Reads a parameter, without its variants, and without subjects if `inputs` is None."""
    if not name.isidentifier() or name in KEYWORDS:
        message = f'rules could not read a parameter named "{name}". Use letters, digits and _'
        message += f", and none of: {', '.join(KEYWORDS)}."
        raise ZenchoError(Problem(message, node.key_place))
    entry = node.validate(ParameterEntry, about=f"parameter {name}")
    try:
        kind = registry[entry.processor]
    except ZenchoError as error:
        raise ZenchoError(Problem(str(error), node.find("processor").place)) from None
    processor = _configured(kind, _options(node), context, name)
    try:
        subjects = tuple(processor.subjects(inputs)) if inputs else ()
    except ZenchoError:
        raise
    except Exception as error:
        place = failure_place(error) or node.find("channels").place
        raise ZenchoError(Problem(f"parameter {name}: {error}", place)) from None
    return Parameter(name, processor, subjects, {}, node)


def with_variants(parameter: Parameter, network: Network, context: Mapping[str, Any]) -> Parameter:
    """Applies `by_region`. A channel or cell takes the options of each region that holds it."""
    if "by_region" not in parameter.node.value:
        return parameter
    overrides: dict[str, Node] = parameter.node.value["by_region"].value
    kind, base = type(parameter.processor), _options(parameter.node)

    def variant(*keys: str) -> Processor:
        merged = dict(base.value)
        for key in keys:
            merged |= overrides[key].value
        return _configured(kind, replace(base, value=merged), context, parameter.name)

    applies: dict[str, BoolArray] = {}
    for key in sorted(overrides, key=lambda key: key in network.regions):
        regions = select_regions(network, key, overrides[key].key_place)
        variant(key)
        if kind.subject == "region":
            applies[key] = np.isin(parameter.subjects, regions)
        else:
            applies[key] = network.held(kind.subject, regions, parameter.subjects)
    keys_of = {
        subject: tuple(key for key, marks in applies.items() if marks[column])
        for column, subject in enumerate(parameter.subjects)
    }
    made = {keys: variant(*keys) for keys in set(keys_of.values()) if keys}
    variants = {subject: made[keys] for subject, keys in keys_of.items() if keys}
    return replace(parameter, variants=variants)


def select_regions(network: Network, name: str, place: Place | None) -> tuple[str, ...]:
    if regions := network.select([name]):
        return regions
    known = [*network.regions, *(tag for tags in network.tags.values() for tag in tags)]
    message = f'no region has the id or tag "{name}". {suggest(name, known)}'
    raise ZenchoError(Problem(message, place))


def _options(node: Node) -> Node:
    entries = node.value.items()
    return replace(node, value={k: v for k, v in entries if k not in ParameterEntry.model_fields})


def _configured(
    kind: type[Processor], options: Node, context: Mapping[str, Any], name: str
) -> Processor:
    """Makes a processor from its options.

    A rule file may come from a stranger, so it can name no file outside the project's folder.
    """
    processor = options.validate(kind, context, f"parameter {name}")
    folder, included = context["folder"].resolve(), context.get("rule_files", ())
    for key, node in options.value.items():
        paths = _paths(getattr(processor, key, None)) if node.place.path in included else ()
        if any(not path.resolve().is_relative_to(folder) for path in paths):
            message = "a rule file may name no file outside the project's folder"
            raise ZenchoError(Problem(f'{message}. Set "{key}" in zencho.yaml.', node.place))
    return processor


def is_plugin(processor: Processor) -> bool:
    return not type(processor).__module__.startswith("zencho.")


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | tuple):  # A model gives pairs of a name and a value.
        for inner in value:
            yield from _paths(inner)


def _computed(
    processor: Processor, inputs: Inputs, subjects: tuple[str, ...], hours: Hours
) -> dict[str, FloatArray]:
    shape = len(hours), len(subjects)
    try:
        # What a plug-in prints would land among the results.
        with redirect_stdout(sys.stderr) if is_plugin(processor) else nullcontext():
            given = processor.compute(inputs, subjects, hours)
    except SystemExit as error:  # It would end the command as if all were done.
        failure = ValueError("compute() must not exit. Return NaN where it has no value")
        raise failure.with_traceback(error.__traceback__) from None
    for field in processor.fields:
        if not hasattr(given, "keys"):
            raise ValueError(f'compute() must end with its fields: return {{"{field}": values}}')
        if field not in given or np.shape(given[field]) != shape:
            raise ValueError(f'compute() must give "{field}" as hours × subjects, here {shape}')
    return {field: np.asarray(given[field], dtype=float) for field in processor.fields}
