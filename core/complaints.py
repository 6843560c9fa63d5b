"""Pydantic's validation errors, reworded for people who do not program."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from zencho.core.errors import suggest

Steps = tuple[str | int, ...]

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


def complaints(
    error: ValidationError, model: type[BaseModel], data: object
) -> Iterator[tuple[Steps, str, bool]]:
    """Yields each wrong value's path, what is wrong with it, and whether to point at its key."""
    by_value: dict[Steps, list[ErrorDetails]] = {}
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


def _steps(detail: ErrorDetails, data: Any) -> Steps:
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


def _keys_at(model: type[BaseModel], steps: Steps) -> list[str]:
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
