"""A grid of settings as people write it: a name, then a list or a range of values."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from zencho.core.documents import Node
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import format_duration, parse_duration
from zencho.engine.authoring.sweeping.dials import Dial, find_dial
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.project import Project

MOST_SETTINGS = 100_000

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")
_RANGE = re.compile(r"(.+?)\s+to\s+(.+?)(?:\s+by\s+(.+))?")
_RANGES = '"10 to 50 by 5" or "6h to 2d by 6h"'


@dataclass(frozen=True)
class Axis:
    name: str
    dial: Dial
    values: tuple[Node, ...]


def parse_argument(text: str) -> Node:
    """Reads an argument such as `swarm.for=1h,2h` as a grid of one line."""
    name, _, values = unicodedata.normalize("NFKC", text).rpartition("=")
    if not name.strip() or name.endswith(("<", ">")):
        raise ZenchoError(
            f'"{text}" is not a name and its values. Write it as swarm.for=1h,2h or, in quotes, '
            'as "swarm.quakes.count=10 to 50 by 5".'
        )
    return Node.of({name.strip(): values}, Place(text))


def read_grid(project: Project, documents: Sequence[Node]) -> tuple[Axis, ...]:
    """Returns an axis for each name in the documents. Raises one error for all the mistakes."""
    mistakes, axes = Mistakes(), dict[Dial, Axis]()
    for document in documents:
        if not isinstance(document.value, dict):
            message = 'a grid has a line for each name, as in "swarm.for: [1h, 2h]".'
            raise ZenchoError(Problem(message, document.place))
        for name, node in _flattened(document):
            place = node.key_place or node.place
            with mistakes.collect(place):
                dial = find_dial(project, name, place)
                if dial in axes:
                    raise ZenchoError(f'this is already varied as "{axes[dial].name}". Keep one.')
                axes[dial] = Axis(name, dial, _values(name, node, dial))
    mistakes.raise_any()
    if not axes:
        raise ZenchoError("there is nothing to vary. Name something, as in swarm.for=1h,2h,6h.")
    if (size := math.prod(len(axis.values) for axis in axes.values())) > MOST_SETTINGS:
        raise ZenchoError(f"{size:,} settings is over the limit of {MOST_SETTINGS:,}. Take fewer.")
    return tuple(axes.values())


def _flattened(document: Node, prefix: str = "") -> Iterator[tuple[str, Node]]:
    for name, node in document.value.items():
        if isinstance(node.value, dict) and node.value:
            yield from _flattened(node, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", node


def _values(name: str, node: Node, dial: Dial) -> tuple[Node, ...]:
    values: dict[str, Node] = {}
    for item in node.value if isinstance(node.value, list) else [node]:
        try:
            for value in _expanded(item):
                if dial.span and not _is_number(value.value):
                    raise ValueError(f'a threshold is a number, and "{value.data}" is not.')
                values.setdefault(repr(value.data), value)
        except ValueError as error:
            raise ZenchoError(Problem(f"{name}: {error}", item.place)) from None
    if not values:
        raise ZenchoError(Problem(f"{name} has no values. Give it some.", node.place))
    return tuple(values.values())


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _expanded(item: Node) -> Iterator[Node]:
    if not isinstance(item.value, str):
        yield from [item] if item.value not in (None, {}) else []
        return
    for part in filter(None, map(str.strip, re.split("[,、]", item.value.strip("[] ")))):
        if match := _RANGE.fullmatch(part):
            yield from (replace(item, value=value) for value in _range(*match.groups()))
        elif re.fullmatch(r"0\d+", part):
            raise ValueError(f'"{part}" follows a comma, which parts values. Write 1000 or 0.05.')
        elif re.search(r"\d\w*(\.\.|:|~| ?- ?)\d", part) and not _NUMBER.fullmatch(part):
            raise ValueError(f'write "{part}" as a range, such as {_RANGES}.')
        else:
            yield replace(item, value=_number(Decimal(part)) if _NUMBER.fullmatch(part) else part)


def _range(first: str, last: str, step: str | None) -> list[object]:
    """Lists a range with both its ends. It counts in decimals, so 0.1 to 0.3 by 0.1 has three."""
    if step is None:
        raise ValueError(f"give the range its step, as in {_RANGES}.")
    words = first, last, step
    if all(map(_NUMBER.fullmatch, words)):
        start, stop, stride = map(Decimal, words)
        return [_number(start + n * stride) for n in _steps(stop - start, stride)]
    with suppress(ValueError):
        begin, end, by = (parse_duration("0h" if word == "0" else word) for word in words)
        seconds = (Decimal(span // timedelta(seconds=1)) for span in (end - begin, by))
        return [format_duration(begin + n * by) for n in _steps(*seconds)]
    raise ValueError(f"a range is all numbers or all durations, as in {_RANGES}.")


def _steps(length: Decimal, stride: Decimal) -> range:
    if not stride or length / stride < 0:
        raise ZenchoError("this step never reaches the end of the range. Check its sign.")
    if length / stride >= MOST_SETTINGS:
        raise ZenchoError(f"this range has over {MOST_SETTINGS:,} values. Take a longer step.")
    return range(int(length / stride) + 1)


def _number(value: Decimal) -> int | float:
    return int(value) if value == int(value) and abs(value) < 10**15 else float(value)
