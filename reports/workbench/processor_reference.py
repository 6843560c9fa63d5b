"""Every processor's options and fields, from the processors themselves."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from zencho.core.hours import format_duration
from zencho.core.option_help import add_help
from zencho.processors.interface import Processor


@dataclass(frozen=True)
class OptionEntry:
    name: str
    default: str
    meaning: str


@dataclass(frozen=True)
class FieldEntry:
    name: str
    unit: str
    meaning: str


@dataclass(frozen=True)
class Reference:
    name: str
    subject: str
    summary: str
    options: tuple[OptionEntry, ...]
    fields: tuple[FieldEntry, ...]


def describe(name: str, processor: type[Processor]) -> Reference:
    add_help(processor)
    summary = inspect.cleandoc(processor.__doc__ or "").split("\n\n")[0]
    options = tuple(
        OptionEntry(info.alias or key, _default(info), _one_line(info.description or ""))
        for key, info in processor.model_fields.items()
    )
    fields = tuple(
        FieldEntry(key, "true or false" if field.condition else field.unit, field.meaning)
        for key, field in processor.fields.items()
    )
    return Reference(name, processor.subject, _one_line(summary), options, fields)


def reference_text(references: Iterable[Reference]) -> str:
    lines = []
    for one in references:
        lines += [f"{one.name} (for each {one.subject}): {one.summary}", "  options"]
        lines += [
            f"    {o.name}{f' = {o.default}' * bool(o.default)}: {o.meaning}" for o in one.options
        ]
        lines += [
            "  fields",
            *(f"    {f.name}{f' [{f.unit}]' * bool(f.unit)}: {f.meaning}" for f in one.fields),
            "",
        ]
    return "\n".join(lines)


def reference_markdown(references: Iterable[Reference]) -> str:
    lines = ["# Processor reference", "", "`zencho processors --markdown` writes this page."]
    for one in references:
        lines += [
            "",
            f"## `{one.name}`",
            "",
            f"{one.summary} It has values for each {one.subject}.",
        ]
        lines += ["", "| option | default | meaning |", "|---|---|---|"]
        lines += [_row(f"`{o.name}`", o.default, o.meaning) for o in one.options]
        lines += ["", "| field | unit | meaning |", "|---|---|---|"]
        lines += [_row(f"`{f.name}`", f.unit, f.meaning) for f in one.fields]
    return "\n".join(lines)


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _default(info: FieldInfo) -> str:
    return (
        "required" if info.is_required() else _written(info.get_default(call_default_factory=True))
    )


def _written(value: object) -> str:
    if isinstance(value, timedelta):
        return format_duration(value)
    if isinstance(value, tuple):
        return (
            f"[{', '.join(map(_written, value))}]"
            if len(value) > 1
            else "".join(map(_written, value))
        )
    if value is None or isinstance(value, BaseModel | dict):
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")
