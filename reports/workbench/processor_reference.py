"""Every processor's options and fields, from the processors themselves."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from pydantic import BaseModel

from zencho.core.hours import format_duration
from zencho.core.option_help import add_help
from zencho.processors.interface import Processor


@dataclass(frozen=True)
class ProcessorEntry:
    name: str
    subject: str
    summary: str
    options: list[dict[str, str]]
    """The `name`, `default` and `meaning` of each."""
    fields: list[dict[str, str]]
    """The `name`, `unit` and `meaning` of each."""


def describe(name: str, processor: type[Processor]) -> ProcessorEntry:
    add_help(processor)
    summary = inspect.cleandoc(processor.__doc__ or "").split("\n\n")[0]
    options = []
    for key, info in processor.model_fields.items():
        default = "required" if info.is_required() else info.get_default(call_default_factory=True)
        meaning = _one_line(info.description or "")
        options.append(
            {"name": info.alias or key, "default": _written(default), "meaning": meaning}
        )
    fields = []
    for key, field in processor.fields.items():
        unit = "true or false" if field.condition else field.unit
        fields.append({"name": key, "unit": unit, "meaning": field.meaning})
    return ProcessorEntry(name, processor.subject, _one_line(summary), options, fields)


def as_text(entries: Iterable[ProcessorEntry]) -> str:
    lines = []
    for entry in entries:
        lines += [f"{entry.name} (for each {entry.subject}): {entry.summary}", "  options"]
        for option in entry.options:
            default = f" = {option['default']}" if option["default"] else ""
            lines.append(f"    {option['name']}{default}: {option['meaning']}")
        lines.append("  fields")
        for field in entry.fields:
            unit = f" [{field['unit']}]" if field["unit"] else ""
            lines.append(f"    {field['name']}{unit}: {field['meaning']}")
        lines.append("")
    return "\n".join(lines)


def as_markdown(entries: Iterable[ProcessorEntry]) -> str:
    lines = ["# Processor reference", "", "`zencho processors --markdown` writes this page."]
    for entry in entries:
        summary = f"{entry.summary} It has values for each {entry.subject}."
        lines += ["", f"## `{entry.name}`", "", summary]
        for heads, rows in (("option | default", entry.options), ("field | unit", entry.fields)):
            lines += ["", f"| {heads} | meaning |", "|---|---|---|"]
            for row in rows:
                name, detail, meaning = (cell.replace("|", "\\|") for cell in row.values())
                lines.append(f"| `{name}` | {detail} | {meaning} |")
    return "\n".join(lines)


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
