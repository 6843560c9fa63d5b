"""A grid of settings as people write it, and the rules, levels and parameters of each setting.

A line of the grid names a dial, which is a value that a sweep can vary, and gives a list or a
range of values.
"""

import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from typing import Literal, NamedTuple

from zencho.core.documents import Node
from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.hours import format_duration, parse_duration
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.parameters import Parameter, read_parameter, with_variants
from zencho.engine.definition.project import Project
from zencho.engine.definition.rulebase import Level, Rule, RuleBase
from zencho.engine.definition.schema import LevelEntry, RuleEntry
from zencho.engine.language.parser import parse
from zencho.engine.language.syntax import COMPARISONS, Constant, Expression, Operation
from zencho.processors.inputs import Inputs

MOST_SETTINGS = 100_000

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")
_RANGE = re.compile(r"(.+?)\s+to\s+(.+?)(?:\s+by\s+(.+))?")
_RANGES = '"10 to 50 by 5" or "6h to 2d by 6h"'
Setting = tuple[int, ...]
"""The place of a value on each axis. The empty setting is the project as it stands."""


class Owner(NamedTuple):
    """A rule, a level or a parameter."""

    kind: Literal["rule", "level", "parameter"]
    name: str


@dataclass(frozen=True)
class Dial:
    owner: Owner
    key: str
    span: tuple[int, int] | None = None
    """For a threshold, where its number is written in the expression under `key`."""


def _find_dial(project: Project, name: str, place: Place | None) -> Dial:
    """Finds a dial by a name such as `swarm.for`, or `rule.swarm.for` if swarm is ambiguous."""
    named = [(f"{dial.owner.name}.{what}", dial) for what, dial in _dials(project)]
    matches = {
        f"{dial.owner.kind}.{short}": dial
        for short, dial in named
        if _plain(name) in (_plain(short), _plain(f"{dial.owner.kind}.{short}"))
    }
    if len(matches) == 1:
        return next(iter(matches.values()))
    numbered = [short for short, _ in named if _plain(short).startswith(f"{_plain(name)}#")]
    if twice := [*matches] or numbered:
        message = f'"{name}" could be {" or ".join(twice)}. Write one of those.'
    else:
        siblings = [short for short, dial in named if name.split(".")[0] == dial.owner.name]
        hint = f"There are: {', '.join(siblings)}." if siblings else suggest(name, dict(named))
        message = f'there is nothing called "{name}" to vary. {hint}'
    raise ZenchoError(Problem(message, place))


def _plain(name: str) -> str:
    return "".join(name.split()).replace("'", '"')


def _dials(project: Project) -> Iterator[tuple[str, Dial]]:
    for rule in project.rulebase.rules.values():
        owner = Owner("rule", rule.id)
        yield from _thresholds(owner, {"when": rule.when, "unless": rule.unless})
        yield from ((key, Dial(owner, key)) for key in ("for", "keep", "weight"))
    for level in project.rulebase.levels:
        owner = Owner("level", level.name)
        yield from _thresholds(owner, {"when": level.when, "release": level.own_release})
        yield "hold", Dial(owner, "hold")
    for name, parameter in project.parameters.items():
        for key, info in type(parameter.processor).model_fields.items():
            yield info.alias or key, Dial(Owner("parameter", name), info.alias or key)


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
                dial = _find_dial(project, name, place)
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


@dataclass(frozen=True, eq=False)
class Variants:
    """The rules, levels and parameters of each setting. Settings that agree on one share it."""

    base: RuleBase
    owners: tuple[Owner, ...]
    """The owner of each axis."""
    rules: Mapping[tuple[str, Setting], Rule]
    levels: Mapping[tuple[str, Setting], Level]
    parameters: Mapping[tuple[str, Setting], int]
    """Each parameter's place among the distinct parameters."""

    def rulebase(self, setting: Setting) -> RuleBase:
        rules = {name: self.rules[self._key("rule", name, setting)] for name in self.base.rules}
        keys = (self._key("level", level.name, setting) for level in self.base.levels)
        return RuleBase(rules, self.base.indices, tuple(self.levels[key] for key in keys))

    def parameter(self, name: str, setting: Setting) -> int:
        return self.parameters[self._key("parameter", name, setting)]

    def _key(self, kind: str, name: str, setting: Setting) -> tuple[str, Setting]:
        pairs = zip(setting, self.owners, strict=False)
        return name, tuple(place for place, owner in pairs if owner == (kind, name))


def make_variants(
    project: Project, inputs: Inputs, axes: Sequence[Axis]
) -> tuple[Variants, list[Parameter]]:
    """Returns the variants and the distinct parameters. Raises one error for all bad values."""
    mistakes, base = Mistakes(), project.rulebase
    rules = {(name, Setting()): rule for name, rule in base.rules.items()}
    levels = {(level.name, Setting()): level for level in base.levels}
    distinct = {_identity(parameter): parameter for parameter in project.parameters.values()}
    identities = {(parameter.name, Setting()): key for key, parameter in distinct.items()}
    for kind, name in dict.fromkeys(axis.dial.owner for axis in axes):
        varied = [axis for axis in axes if axis.dial.owner == (kind, name)]
        with mistakes.collect():
            if kind == "rule":
                for at, node in _edited(base.rules[name].node, varied):
                    rules[name, at] = _rule(base.rules[name], node)
            elif kind == "level":
                for at, node in _edited(levels[name, ()].node, varied):
                    levels[name, at] = _level(levels[name, ()], node)
            else:
                for at, node in _edited(project.parameters[name].node, varied):
                    parameter = _parameter(project, inputs, name, node, varied)
                    identities[name, at] = _identity(parameter)
                    distinct.setdefault(identities[name, at], parameter)
    mistakes.raise_any()
    places = {identity: place for place, identity in enumerate(distinct)}
    parameters = {key: places[identity] for key, identity in identities.items()}
    owners = tuple(axis.dial.owner for axis in axes)
    return Variants(base, owners, rules, levels, parameters), list(distinct.values())


def _identity(parameter: Parameter) -> str:
    """A key that is alike for 24h and 1d. It is text, as a plug-in's options may not hash."""
    return repr((parameter.name, parameter.processor, parameter.variants))


def _edited(node: Node, axes: Sequence[Axis]) -> Iterator[tuple[Setting, Node]]:
    for places in itertools.product(*(range(len(axis.values)) for axis in axes)):
        keys: dict[str, Node] = dict(node.value)
        chosen = [(axis.dial, axis.values[place]) for axis, place in zip(axes, places, strict=True)]
        # From the right, so that a longer number does not move those still to be replaced.
        for dial, value in sorted(chosen, key=lambda pair: pair[0].span or (0, 0), reverse=True):
            if dial.span:
                text, (start, end) = keys[dial.key].value, dial.span
                value = replace(value, value=f"{text[:start]}({value.value}){text[end:]}")
            keys[dial.key] = value
        yield places, replace(node, value=keys)


def _rule(rule: Rule, node: Node) -> Rule:
    entry = node.validate(RuleEntry, about=f"rule {rule.id}")
    unless = parse(entry.unless) if entry.unless else None
    return replace(rule, entry=entry, when=parse(entry.when), unless=unless)


def _level(level: Level, node: Node) -> Level:
    entry = node.validate(LevelEntry, about=f"level {level.name}")
    release = parse(entry.release) if entry.release else None
    return replace(level, entry=entry, when=parse(entry.when), own_release=release)


def _parameter(
    project: Project, inputs: Inputs, name: str, node: Node, axes: Sequence[Axis]
) -> Parameter:
    file, zone = project.document.place.path, project.settings.timezone
    context = {"folder": project.folder, "file": file, "zone": zone}
    parameter = read_parameter(name, node, project.registry, inputs, context)
    base, subject = project.parameters[name], parameter.processor.subject
    if parameter.subjects != base.subjects or (
        subject == "cell"
        and (parameter.processor.positions(inputs) != base.processor.positions(inputs)).any()
    ):
        message = f"this changes which {subject}s {name} has, which a sweep cannot vary."
        place = axes[0].values[0].place
        raise ZenchoError(Problem(f'{message} Compare two projects with "zencho diff".', place))
    return with_variants(parameter, project.network, context)
