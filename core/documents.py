"""YAML (and JSON) files as plain data that remembers where each value was written.

PyYAML's own constructors read `no` as false, `0123` as octal and `12:30` as 750, and let a
repeated key win. Here a bare word is a number only if it prints back the same, and text
otherwise; an option that wants a number then reads `1e-8` or `0.50` from that text.
"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.text import read_text

Model = TypeVar("Model", bound=BaseModel)

MOST_VALUES = 2_000_000
MOST_ALIASED_VALUES = 100_000
DEEPEST = 50
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_SURROGATES = re.compile(r"\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)
_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_Steps = tuple[str | int, ...]

_WANTED = {
    "bool": "true or false",
    "dict": "keys with values",
    "model": "keys with values",
    "finite": "a finite number",
    "float": "a number",
    "int": "a whole number",
    "list": "a list",
    "tuple": "a list",
    "path": "a path",
    "string": "text",
}


@dataclass(frozen=True)
class Node:
    """A value and its place. `value` is a scalar, a list of nodes, or a dict of them by key."""

    value: Any
    place: Place
    key_place: Place | None = field(default=None, repr=False)
    lines: tuple[str, ...] = field(default=(), repr=False)
    """The lines that a scalar is written on."""

    @classmethod
    def of(cls, data: object, place: Place) -> "Node":
        """Wraps plain data that was not read from a file. Every node gets the same place."""
        if isinstance(data, dict):
            return cls({key: cls.of(value, place) for key, value in data.items()}, place)
        if isinstance(data, list | tuple):
            return cls([cls.of(value, place) for value in data], place)
        return cls(data, place)

    @property
    def data(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.data for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.data for node in self.value]
        return self.value

    def find(self, *steps: str | int) -> "Node":
        """Returns the node at this path of keys and indices. A step to nowhere is skipped."""
        node = self
        for step in steps:
            keys = range(len(node.value)) if isinstance(node.value, list) else node.value
            if isinstance(keys, dict | range) and step in keys:
                node = node.value[step]
        return node

    def place_of(self, start: int, end: int) -> Place:
        """Finds characters `start` to `end` of this text in the file, through quotes and folds."""
        text = str(self.value)
        wanted = "".join(text[: start + 1].split())
        matched, skip = 0, self.place.column - 1
        for number, line in enumerate(self.lines, self.place.line):
            if number == self.place.line and line[skip : skip + 1] in (">", "|"):
                skip = len(line)
            for column in range(skip, len(line)):
                matched += line[column] == wanted[matched : matched + 1]
                if wanted and matched == len(wanted):
                    column += start >= len(text.rstrip())
                    return Place(self.place.path, number, column + 1, line, max(1, end - start))
            skip = 0
        return self.place

    def validate(
        self, model: type[Model], context: Mapping[str, object] | None = None, about: str = ""
    ) -> Model:
        """Checks the node against `model`. An error lists every mistake, each led by `about`."""
        try:
            return model.model_validate(self.data, context=context)
        except ValidationError as error:
            problems = []
            for steps, message, at_key in _complaints(error, model, self.data):
                node = self.find(*steps)
                place = (node.key_place if at_key else None) or node.place
                problems.append(Problem(f"{about}: {message}" if about else message, place))
            raise ZenchoError(*problems) from None


def read_document(path: Path) -> Node:
    return parse_document(read_text(path), path)


def parse_document(text: str, path: Path | str) -> Node:
    reader = _Reader(text, path)
    try:
        return reader.document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        place = reader.place(mark, mark) if mark else Place(path)
        raise ZenchoError(Problem(_syntax_message(error, place), place)) from None
    except yaml.YAMLError as error:
        raise ZenchoError(Problem(f"this is not YAML text: {error}", Place(path))) from None


class _Reader:
    """Builds nodes from the parser's events, so that depth and aliases are bounded as we go."""

    def __init__(self, text: str, path: Path | str) -> None:
        if text.lstrip().startswith("{"):  # JSON has tabs and surrogate pairs, which YAML lacks.
            text = _SURROGATES.sub(lambda pair: json.loads(f'"{pair[0]}"'), text.replace("\t", " "))
        self.path = path
        self.lines = text.splitlines()
        self.events = yaml.parse(text, Loader=_PARSER)
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.size = self.aliased = 0
        self.problems: list[Problem] = []

    def place(self, start: Any, end: Any) -> Place:
        text = self.lines[start.line] if start.line < len(self.lines) else ""
        width = (end.column if end.line == start.line else len(text)) - start.column
        return Place(self.path, start.line + 1, start.column + 1, text, max(1, width))

    def document(self) -> Node:
        roots = [self.node(event, 0) for event in self.events if isinstance(event, yaml.NodeEvent)]
        roots = [root for root in roots if root.value is not None]
        if len(roots) > 1:
            self.problems.append(Problem('a second document. Remove the "---".', roots[1].place))
        if self.problems:
            raise ZenchoError(*self.problems)
        return roots[0] if roots else Node({}, Place(self.path, 1))

    def node(self, event: Any, depth: int) -> Node:
        place = self.place(event.start_mark, event.end_mark)
        before = self.size
        self.size += 1
        if depth > DEEPEST or self.size > MOST_VALUES:
            limit = f"{DEEPEST} levels deep and {MOST_VALUES:,} values"
            raise ZenchoError(Problem(f"the file is too large. The limit is {limit}.", place))
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), place)
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            self.problems.append(Problem('"!" starts a YAML tag. Put the text in quotes.', place))
        if isinstance(event, yaml.ScalarEvent):
            last_line = event.end_mark.line + 1 if event.end_mark else place.line
            value = event.value if event.style or event.tag else _scalar(event.value)
            node = Node(value, place, None, tuple(self.lines[place.line - 1 : last_line]))
        else:
            items = []
            while not isinstance(inner := next(self.events), yaml.CollectionEndEvent):
                items.append(self.node(inner, depth + 1))
            is_list = isinstance(event, yaml.SequenceStartEvent)
            node = Node(items if is_list else self.mapping(items), place)
        if event.anchor:
            self.anchors[event.anchor] = node, self.size - before
        return node

    def alias(self, name: str, place: Place) -> Node:
        if name not in self.anchors:
            message = f'"*{name}" refers to no anchor. If it is text, put it in quotes.'
            raise ZenchoError(Problem(message, place))
        node, size = self.anchors[name]
        self.size += size
        self.aliased += size
        if self.aliased > MOST_ALIASED_VALUES:
            message = f"aliases repeat over {MOST_ALIASED_VALUES:,} values. Use fewer."
            raise ZenchoError(Problem(message, place))
        return node

    def mapping(self, items: list[Node]) -> dict[str, Node]:
        merged: dict[str, Node] = {}
        written: dict[str, Node] = {}
        for key, value in zip(items[::2], items[1::2], strict=True):
            name = str(key.value)
            if isinstance(key.value, list | dict):
                self.problems.append(Problem("a key must be a plain name.", key.place))
            elif name == "<<" and isinstance(value.value, dict):
                merged |= value.value
            elif name in written:
                line = (written[name].key_place or written[name].place).line
                message = f'"{name}" is already set on line {line}. Keep one of the two.'
                self.problems.append(Problem(message, key.place))
            else:
                written[name] = replace(value, key_place=key.place)
        return merged | written


def _scalar(text: str) -> object:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"-?\d{1,18}(\.\d+)?", text):
        number = float(text) if "." in text else int(text)
        return number if str(number) == text else text
    return text


def _syntax_message(error: yaml.MarkedYAMLError, place: Place) -> str:
    indent = place.text[: len(place.text) - len(place.text.lstrip())]
    if "\t" in indent or "\u3000" in indent:
        mend = "Indent with plain spaces, not tabs or full-width spaces."
    elif "nesting depth" in str(error.problem):
        mend = f"The limit is {DEEPEST} levels."
    elif "mapping values" in str(error.problem):
        mend = 'Check the indent, and put text that holds ": " in quotes.'
    elif "flow" in str(error.context) and error.context_mark:
        line = error.context_mark.line + 1
        mend = f"Close the bracket opened on line {line}, and quote text with [ ] or , inside it."
    else:
        mend = "Check the indent and the quotes, here and on the line before."
    return f"this is not valid YAML ({error.problem}). {mend}"


def _complaints(
    error: ValidationError, model: type[BaseModel], data: object
) -> Iterator[tuple[_Steps, str, bool]]:
    """Yields each wrong value's path, what is wrong in plain words, and whether to mark its key."""
    by_value: dict[_Steps, list[ErrorDetails]] = {}
    for detail in error.errors():
        by_value.setdefault(_steps(detail, data), []).append(detail)
    misspelt = {
        steps: suggest(str(steps[-1]), _keys_at(model, steps[:-1]))
        for steps, details in by_value.items()
        if details[0]["type"] == "extra_forbidden"
    }
    for steps, details in by_value.items():
        name = next((step for step in reversed(steps) if isinstance(step, str)), "")
        if steps in misspelt:
            yield steps, f'there is no key "{name}". {misspelt[steps]}', True
        elif details[0]["type"] == "missing" and isinstance(steps[-1], str):
            if f'Did you mean "{name}"?' not in misspelt.values():
                yield steps[:-1], f'"{name}" is missing. Add it.', True
        elif not any(other[: len(steps)] == steps and other != steps for other in by_value):
            # Each member of a union complains, and one that got further in says it best.
            yield steps, _message(name, details), False


def _steps(detail: ErrorDetails, data: Any) -> _Steps:
    """Returns the error's path, less the names that pydantic adds for members of a union."""
    steps = []
    for step in detail["loc"]:
        in_list = isinstance(data, list) and isinstance(step, int) and step < len(data)
        if in_list or (isinstance(data, dict) and step in data):
            data = data[step]
            steps.append(step)
    if detail["type"] == "missing":
        steps.append(detail["loc"][-1])
    return tuple(steps)


def _keys_at(model: type[BaseModel], steps: _Steps) -> list[str]:
    models = [model]
    for step in steps:
        inner = [field.annotation for key, field in _fields(models) if key == step]
        models = [model for annotation in inner for model in models_in(annotation)] or models
    return [key for key, _ in _fields(models)]


def _fields(models: list[type[BaseModel]]) -> Iterator[tuple[str, FieldInfo]]:
    for model in models:
        yield from ((field.alias or name, field) for name, field in model.model_fields.items())


def models_in(annotation: object) -> list[type[BaseModel]]:
    """Lists the models that a type annotation names, at any depth."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in models_in(argument)]


def _message(name: str, details: list[ErrorDetails]) -> str:
    subject = f'"{name}"' if name else "this"
    choices = [
        d["ctx"]["expected"].replace("'", "") for d in details if d["type"] == "literal_error"
    ]
    wanted = []
    for detail in details:
        if detail["type"] == "value_error":
            also = f" It may also be {' or '.join(choices)}." if choices else ""
            return f"{name}{': ' if name else ''}{detail['ctx']['error']}{also}"
        if detail["type"] == "missing":
            return f"{subject} has too few values."
        if detail["type"] != "literal_error":
            text = detail["msg"].removeprefix("Input should be ")
            kind = _WANTED.get(detail["type"].split("_")[0])
            if not kind and text == detail["msg"]:
                return f"{subject}: {text.replace('Tuple', 'It').replace(' after validation', '')}."
            wanted.append(kind or text)
    allowed = " or ".join(dict.fromkeys(wanted + choices))
    return f"{subject} must be {allowed}, {_given(details[0])}."


def _given(detail: ErrorDetails) -> str:
    value = detail["input"]
    if value is None:
        return "but is empty"
    if isinstance(value, list | dict):
        return "not a list" if isinstance(value, list) else "not keys with values"
    return f'not "{value}"'
