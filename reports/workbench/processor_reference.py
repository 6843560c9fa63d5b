"""Every processor's options and fields, from the processors themselves."""

import inspect
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from datetime import timedelta

from pydantic import BaseModel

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
class ProcessorEntry:
    name: str
    subject: str
    summary: str
    options: tuple[OptionEntry, ...]
    fields: tuple[FieldEntry, ...]


def describe(name: str, processor: type[Processor]) -> ProcessorEntry:
    add_help(processor)
    summary = inspect.cleandoc(processor.__doc__ or "").split("\n\n")[0]
    options = []
    for key, info in processor.model_fields.items():
        default = "required" if info.is_required() else info.get_default(call_default_factory=True)
        meaning = _one_line(info.description or "")
        options.append(OptionEntry(info.alias or key, _written(default), meaning))
    fields = tuple(
        FieldEntry(key, "true or false" if field.condition else field.unit, field.meaning)
        for key, field in processor.fields.items()
    )
    return ProcessorEntry(name, processor.subject, _one_line(summary), tuple(options), fields)


def as_text(entries: Iterable[ProcessorEntry]) -> str:
    lines = []
    for entry in entries:
        lines += [f"{entry.name} (for each {entry.subject}): {entry.summary}", "  options"]
        for option in entry.options:
            default = f" = {option.default}" if option.default else ""
            lines.append(f"    {option.name}{default}: {option.meaning}")
        lines.append("  fields")
        for field in entry.fields:
            unit = f" [{field.unit}]" if field.unit else ""
            lines.append(f"    {field.name}{unit}: {field.meaning}")
        lines.append("")
    return "\n".join(lines)


def as_markdown(entries: Iterable[ProcessorEntry]) -> str:
    lines = ["# Processor reference", "", "`zencho processors --markdown` writes this page."]
    for entry in entries:
        summary = f"{entry.summary} It has values for each {entry.subject}."
        lines += ["", f"## `{entry.name}`", "", summary]
        lines += ["", "| option | default | meaning |", "|---|---|---|"]
        lines += [_row(*astuple(option)) for option in entry.options]
        lines += ["", "| field | unit | meaning |", "|---|---|---|"]
        lines += [_row(*astuple(field)) for field in entry.fields]
    return "\n".join(lines)


def _row(name: str, *rest: str) -> str:
    cells = f"`{name}`", *rest
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _written(value: object) -> str:
    if isinstance(value, timedelta):
        return format_duration(value)
    if isinstance(value, tuple):
        items = ", ".join(map(_written, value))
        return f"[{items}]" if len(value) > 1 else items
    if value is None or isinstance(value, BaseModel | dict):
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")
