"""Finds a project's rule tests, or a pack's, and runs them."""

from dataclasses import dataclass
from pathlib import Path

from zencho.core.documents import Node, parse_document, read_document
from zencho.core.options import Options
from zencho.engine.authoring.rule_tests import Result, run_case
from zencho.engine.definition.includes import items
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.packs import PREFIX, TESTS_SUFFIX, find_pack
from zencho.engine.definition.project import Project, build_project
from zencho.engine.definition.schema import Entries


class TestFile(Options):
    """A file whose name ends in .tests.yaml."""

    tests: Entries
    """The cases."""


@dataclass(frozen=True)
class Suite:
    results: tuple[Result, ...]
    rules: tuple[str, ...]
    """The rules that these tests answer for: the user's own, or the pack's."""

    @property
    def failed(self) -> list[Result]:
        return [result for result in self.results if result.differences]

    @property
    def never_fired(self) -> list[str]:
        return [rule for rule in self.rules if all(rule not in one.fired for one in self.results)]

    @property
    def never_quiet(self) -> list[str]:
        return [r for r in self.rules if all(r not in one.stayed_quiet for one in self.results)]


def run_project_tests(project: Project, files: list[Path] | None = None) -> Suite:
    """By default, the cases among its rules and in the test files beside them."""
    cases = [] if files else list(project.entries.tests)
    folders = dict.fromkeys([project.folder, *(path.parent for path in project.entries.files)])
    for path in files or [
        one for folder in folders for one in sorted(folder.glob(f"*{TESTS_SUFFIX}"))
    ]:
        cases += _cases(path)
    rules = project.rulebase.rules.values()
    return _run(
        project, cases, [one.id for one in rules if not str(one.node.place.path).startswith(PREFIX)]
    )


def run_pack_tests(reference: str) -> Suite:
    """A pack by itself, as it was shipped: a project's overrides would rightly fail its tests."""
    name, path = find_pack(reference)
    region = "{id: here, polygon: [[0, 0], [1, 0], [1, 1]], depth: [0, 9]}"
    text = f"include: {name}\nregions: [{region}]"
    project = build_project(parse_document(text, name), path.parent)
    own = [one.id for one in project.rulebase.rules.values() if one.node.place.path == name]
    return _run(project, _cases(path.with_suffix(TESTS_SUFFIX)), own)


def _cases(path: Path) -> list[Node]:
    document = read_document(path)
    document.validate(TestFile)
    return items(document, "tests")


def _run(project: Project, cases: list[Node], rules: list[str]) -> Suite:
    mistakes, results = Mistakes(), []
    for case in cases:
        with mistakes.collect(case.place):
            results.append(run_case(project, case))
    mistakes.raise_any()
    return Suite(tuple(results), tuple(rules))
