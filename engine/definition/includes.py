"""Merges a project's rule files and packs into one set of entries, each still at its own line."""

from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path

import zencho.rules
from zencho.core.documents import Node, parse_document, read_document
from zencho.core.errors import Place, Problem, ZenchoError, suggest
from zencho.core.text import read_text
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.schema import RuleFile
from zencho.observations.sources import find_files

PREFIX = "builtin:"
TESTS_SUFFIX = ".tests.yaml"
_PACK_FOLDER = Path(zencho.rules.__file__).parent
# Entries override those of a lower rank.
_PACK, _FILE, _PROJECT = range(3)


def in_pack(place: Place) -> bool:
    return str(place.path).startswith(PREFIX)


def pack_versions() -> dict[str, list[int]]:
    versions: dict[str, list[int]] = {}
    for path in sorted(_PACK_FOLDER.glob("*@*.yaml")):
        name, version = path.stem.split("@")
        if version.isdigit():
            versions.setdefault(name, []).append(int(version))
    return {name: sorted(numbers) for name, numbers in versions.items()}


def find_pack(reference: str) -> tuple[str, Path]:
    """The full name and the file of `builtin:NAME` or `builtin:NAME@VERSION`."""
    name, _, version = reference.removeprefix(PREFIX).strip().partition("@")
    versions = pack_versions()
    if name not in versions:
        raise ZenchoError(f'there is no pack "{name}". {suggest(name, versions)}')
    known = [str(number) for number in versions[name]]
    if version and version not in known:
        choices = " or ".join(f"{name}@{number}" for number in known)
        raise ZenchoError(f'this Zencho has no version "{version}" of the pack. Use {choices}.')
    full = f"{name}@{version or known[-1]}"
    return PREFIX + full, _PACK_FOLDER / f"{full}.yaml"


@dataclass
class Entries:
    parameters: dict[str, Node] = field(default_factory=dict)
    indices: dict[str, Node] = field(default_factory=dict)
    rules: dict[str, Node] = field(default_factory=dict)
    levels: dict[str, Node] = field(default_factory=dict)
    tests: list[Node] = field(default_factory=list)
    """Cases written among the user's own rules."""
    packs: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    """The user's own rule files."""
    warnings: list[Problem] = field(default_factory=list)


def gather(project: Node, folder: Path, mistakes: Mistakes) -> Entries:
    """Merges the project file with all that it includes. Paths are relative to `folder`."""
    gatherer = _Gatherer(folder, mistakes)
    gatherer.include_all(project, _PROJECT)
    for rank, document in sorted(gatherer.documents, key=lambda pair: pair[0]):
        gatherer.merge(document, rank)
    return gatherer.entries


def items(document: Node, key: str) -> list[Node]:
    """The nodes listed under a key, where a single one needs no brackets."""
    node: Node | None = document.value.get(key) if isinstance(document.value, dict) else None
    if node is None or node.value is None:
        return []
    return node.value if isinstance(node.value, list) else [node]


class _Gatherer:
    def __init__(self, folder: Path, mistakes: Mistakes) -> None:
        self.folder, self.mistakes = folder, mistakes
        self.entries = Entries()
        self.documents: list[tuple[int, Node]] = []
        self.origins: dict[tuple[str, str], tuple[int, Node]] = {}

    def include_all(self, document: Node, rank: int) -> None:
        for entry in items(document, "include"):
            with self.mistakes.collect(entry.place):
                if str(entry.value).startswith(PREFIX):
                    self.include_pack(entry.value)
                elif rank != _PROJECT:
                    message = "a rule file may include packs only. List files in zencho.yaml."
                    raise ZenchoError(message)
                elif isinstance(entry.value, str):
                    self.include_files(entry)
        self.documents.append((rank, document))

    def include_pack(self, reference: str) -> None:
        name, path = find_pack(reference)
        if name not in self.entries.packs:
            self.entries.packs.append(name)
            self.include_all(parse_document(read_text(path), name), _PACK)

    def include_files(self, entry: Node) -> None:
        try:
            paths = find_files(self.folder / entry.value)
        except ZenchoError as error:
            raise ZenchoError(f"{entry.value}: {error.problems[0].message}") from None
        paths = [path for path in paths if not path.name.endswith((TESTS_SUFFIX, "zencho.yaml"))]
        if not paths:
            message = f'no rule file matches "{entry.value}", so nothing is included from it.'
            self.entries.warnings.append(Problem(message, entry.place))
        for path in paths:
            if path not in self.entries.files:
                self.entries.files.append(path)
                with self.mistakes.collect():
                    document = read_document(path)
                    self.include_all(document, _FILE)
                    document.validate(RuleFile)

    def merge(self, document: Node, rank: int) -> None:
        if not isinstance(document.value, dict):
            return
        parameters = document.value.get("parameters")
        if parameters and isinstance(parameters.value, dict):
            for name, node in parameters.value.items():
                self.override(self.entries.parameters, "parameter", name, node, rank)
        for node in items(document, "indices"):
            self.entries.indices.setdefault(str(node.value), node)
        for name, node in self.named(document, "rules", "id").items():
            self.override(self.entries.rules, "rule", name, node, rank)
        ladder = self.named(document, "escalation", "level")
        if rank == _PACK:  # Packs share their lower levels, and one may add a level above them.
            self.entries.levels |= ladder
        else:
            self.entries.tests += items(document, "tests")
            if "escalation" in document.value:
                self.entries.levels = ladder

    def named(self, document: Node, key: str, name_key: str) -> dict[str, Node]:
        nodes: dict[str, Node] = {}
        for node in items(document, key):
            name = node.value.get(name_key) if isinstance(node.value, dict) else None
            if name is None or not isinstance(name.value, str | int | float):
                message = f'each entry under "{key}" starts with its name, as in "- {name_key}: x".'
                self.mistakes.add(message, node.place)
            elif earlier := nodes.get(str(name.value)):
                message = f'"{name.value}" is already used on line {earlier.place.line}.'
                self.mistakes.add(f"{message} Rename one.", name.place)
            else:
                nodes[str(name.value)] = node
        return nodes

    def override(self, table: dict[str, Node], kind: str, name: str, node: Node, rank: int) -> None:
        place = node.key_place or node.find("id").place
        earlier_rank, earlier = self.origins.get((kind, name), (None, node))
        if earlier_rank == rank == _FILE and earlier.data != node.data:
            message = f'the {kind} "{name}" is already defined at {earlier.place}. Rename one.'
            self.mistakes.add(message, place)
        self.origins[kind, name] = rank, node
        base = table.get(name)
        packed = [other for other in table if self.origins[kind, other][0] == _PACK]
        needed = {"when" if kind == "rule" else "processor", "enabled"}
        only_overrides = isinstance(node.value, dict) and not node.value.keys() & needed
        if not base and only_overrides and get_close_matches(name, packed):
            message = f'there is no {kind} "{name}" to change. {suggest(name, packed)}'
            self.mistakes.add(message, place)
            return
        if base and isinstance(base.value, dict) and isinstance(node.value, dict):
            processors = {
                str(entry.data["processor"]) for entry in (base, node) if "processor" in entry.value
            }
            if len(processors) < 2:  # Another processor has other options.
                node = replace(node, value=base.value | node.value)
        table[name] = node
