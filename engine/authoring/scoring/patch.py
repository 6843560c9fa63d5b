"""Writes a calibration into YAML files by the smallest edits, so comments and layout stay."""

import codecs
import difflib
import json
import os
import textwrap
from dataclasses import dataclass, field
from pathlib import Path

from zencho.core.documents import Node, parse_document
from zencho.core.errors import Place, Problem, ZenchoError
from zencho.core.hours import format_duration, format_hour
from zencho.core.text import read_text
from zencho.engine.authoring.scoring.calibration import Calibration
from zencho.engine.authoring.scoring.thresholds import Choice
from zencho.engine.definition.includes import items
from zencho.engine.definition.project import Project
from zencho.engine.definition.scoring_options import ProbabilityTable
from zencho.engine.language.syntax import Constant

_HEADING = "probability:  # Measured by zencho calibrate. It lapses when the rules change."


@dataclass
class Patch:
    folder: Path
    before: dict[Path, str] = field(default_factory=dict)
    after: dict[Path, str] = field(default_factory=dict)

    def text(self, path: Path) -> str:
        if path not in self.after:
            self.before[path] = self.after[path] = read_text(path)
        return self.after[path]

    def edit(self, path: Path, text: str, wanted: object, by_hand: str) -> None:
        """Keeps the new text if it parses to `wanted`. Otherwise asks for the edit `by_hand`."""
        try:
            sound = parse_document(text, path).data == wanted
        except ZenchoError:
            sound = False
        if not sound:
            message = f"this file is laid out in a way that cannot be patched. Write in:\n{by_hand}"
            raise ZenchoError(Problem(message, Place(path)))
        self.after[path] = text

    @property
    def changed(self) -> list[Path]:
        return [path for path, text in self.after.items() if text != self.before[path]]

    @property
    def diff(self) -> str:
        """A unified diff, as `patch -p0` takes it in the project's folder."""
        lines: list[str] = []
        for path in self.changed:
            name = os.path.relpath(path, self.folder)
            before, after = (text[path].splitlines(True) for text in (self.before, self.after))
            lines += difflib.unified_diff(before, after, name, name)
        end = "\n\\ No newline at end of file\n"
        return "".join(line if line.endswith("\n") else line + end for line in lines)

    def apply(self) -> None:
        """Writes each changed file whole or not at all, in UTF-8 and with its own line ends."""
        for path in self.changed:
            if read_text(path) != self.before[path]:
                raise ZenchoError(Problem("this has just been edited. Run again.", Place(path)))
        for path in self.changed:
            old, real = path.read_bytes(), path.resolve()
            partial = real.with_name(f".{real.name}.partial")
            partial.write_text(
                self.after[path],
                encoding="utf-8-sig" if old.startswith(codecs.BOM_UTF8) else "utf-8",
                newline="\r\n" if b"\r\n" in old else "\n",
            )
            partial.chmod(real.stat().st_mode)
            partial.replace(real)


def make_patch(calibration: Calibration, *, apply: bool = False) -> Patch:
    """The edits that write a calibration into the project's files, made at once if `apply`."""
    project = calibration.project
    patch = Patch(project.folder)
    for threshold in calibration.thresholds:
        if threshold.choice.changed:
            _set_threshold(patch, threshold.choice)
    if calibration.table:
        _set_table(patch, project, table_text(calibration.table))
    if apply:
        patch.apply()
    return patch


def table_text(table: ProbabilityTable) -> str:
    # A name is quoted, and its spaces escaped, so that the lines can be folded at any comma.
    counts = [
        f"{_quoted(name)}:\0{count}".replace(" ", "\0") for name, count in table.regions.items()
    ]
    folded = textwrap.wrap(", ".join(counts), 94, break_long_words=False, break_on_hyphens=False)
    lines = [
        f'rule_base: "{table.rule_base}"',
        f"target: {_quoted(table.target)}",
        f"within: {format_duration(table.within)}",
        f"from: {format_hour(table.hours.first)}",
        f"to: {format_hour(table.hours.last)}",
        f"indices: [{', '.join(map(_quoted, table.indices))}]",
        f"targets: {table.targets}",
        "rows:",
        *map("  - {{index: {0.index}, hits: {0.hits}, expected: {0.expected}}}".format, table.rows),
        "regions: {",
        *(f"  {line}".replace("\0", " ") for line in folded),
        "}",
    ]
    return "".join([f"{_HEADING}\n", *(f"  {line}\n" for line in lines)])


def _quoted(text: str) -> str:
    plain = text.isidentifier() and text.lower() not in ("true", "false", "null")
    return text if plain else json.dumps(text, ensure_ascii=False)


def _set_threshold(patch: Patch, choice: Choice) -> None:
    """Edits the number in the author's condition. For a pack's condition, adds an override."""
    rule = choice.new_rule
    by_hand = f"  - id: {_quoted(rule.id)}\n    when: {_quoted(rule.entry.when)}"
    files = (choice.rule.node.find(key).place.path for key in ("when", "calibrate"))
    if (path := next((file for file in files if isinstance(file, Path)), None)) is None:
        message = f"rule {rule.id} is marked in a pack. Under your rules, write:"
        raise ZenchoError(f"{message}\n{by_hand}")
    document = parse_document(patch.text(path), path)
    entry = next(node for node in items(document, "rules") if str(node.find("id").value) == rule.id)
    lines = patch.text(path).split("\n")
    if "when" in entry.value:
        start, end = choice.mark.number.span
        place = entry.find("when").place_of(start, end)
        new, width = str(Constant(choice.value)), end - start
    else:
        place = entry.find("calibrate").key_place or entry.place
        in_braces = lines[entry.place.line - 1][entry.place.column - 1] == "{"
        gap = ", " if in_braces else "\n" + " " * (place.column - 1)
        new, width = f"when: {_quoted(rule.entry.when)}{gap}", 0
    line, column = lines[place.line - 1], place.column - 1
    lines[place.line - 1] = line[:column] + new + line[column + width :]
    entry.value["when"] = Node(rule.entry.when, place)
    patch.edit(path, "\n".join(lines), document.data, by_hand)


def _set_table(patch: Patch, project: Project, block: str) -> None:
    path = Path(project.document.place.path)
    text = patch.text(path)
    document, lines = parse_document(text, path), text.splitlines(keepends=True)
    if old := document.value.get("probability"):
        start = old.key_place.line - 1
        later = (node.key_place.line - 1 for node in document.value.values())
        end = min((line for line in later if line > start), default=len(lines))
        while lines[end - 1].strip()[:1] in ("", "#"):
            end -= 1
        text = "".join([*lines[:start], block, *lines[end:]])
    else:
        text += "\n" * (not text.endswith("\n")) + "\n" + block
    patch.edit(path, text, document.data | parse_document(block, path).data, block)
