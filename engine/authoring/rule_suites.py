"""Finds a project's rule tests, or a pack's, and runs them."""

from dataclasses import dataclass
from pathlib import Path

from zencho.core.documents import Node, parse_document, read_document
from zencho.core.options import Options
from zencho.engine.authoring.rule_tests import CaseResult, run_case
from zencho.engine.definition.includes import items
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.packs import TESTS_SUFFIX, find_pack, in_pack
from zencho.engine.definition.project import Project, build_project
from zencho.engine.definition.schema import Entries


class TestFile(Options):
    """A file whose name ends in .tests.yaml."""

    tests: Entries
    """The cases."""


@dataclass(frozen=True)
class Suite:
    results: tuple[CaseResult, ...]
    rules: tuple[str, ...]
    """The rules that these tests should cover: the user's own, or the pack's."""

    @property
    def failed(self) -> list[CaseResult]:
        return [result for result in self.results if result.differences]

    @property
    def never_fired(self) -> list[str]:
        fired = {rule for result in self.results for rule in result.fired}
        return [rule for rule in self.rules if rule not in fired]


def run_project_tests(project: Project, files: list[Path] | None = None) -> Suite:
    """Runs the cases in `files`. Default: those among the rules, and in test files beside them."""
    cases = [] if files else list(project.entries.tests)
    folders = dict.fromkeys([project.folder, *(path.parent for path in project.entries.files)])
    beside = (path for folder in folders for path in sorted(folder.glob(f"*{TESTS_SUFFIX}")))
    for path in files or beside:
        cases += _cases(path)
    rules = project.rulebase.rules.values()
    return _run(project, cases, [rule.id for rule in rules if not in_pack(rule.node.place)])


def run_pack_tests(reference: str) -> Suite:
    """Runs a pack's tests on the pack alone, since a project's overrides would fail them."""
    name, path = find_pack(reference)
    region = "{id: here, polygon: [[0, 0], [1, 0], [1, 1]], depth: [0, 9]}"
    text = f"include: {name}\nregions: [{region}]"
    project = build_project(parse_document(text, name), path.parent)
    rules = project.rulebase.rules.values()
    packed = [rule.id for rule in rules if rule.node.place.path == name]
    return _run(project, _cases(path.with_suffix(TESTS_SUFFIX)), packed)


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
