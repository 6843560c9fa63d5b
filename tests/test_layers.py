"""The layout that docs/architecture.md describes."""

import ast
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["core", "observations", "regions", "processors", "rules", "engine", "reports", "app"]
FILES = [path.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("*.py")]


def module_name(path):
    parts = [part for part in path.with_suffix("").parts if part != "__init__"]
    return ".".join(["zencho", *(parts[1:] if parts[0] == "app" else parts)])


MODULES = {module_name(path): path for path in FILES}


@cache
def imports(path):
    """The files that one imports anywhere: at its top, in a function, or for types alone."""
    found = set()
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {MODULES.get(alias.name) for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: a relative import hides its layer"
            home = MODULES.get(node.module)
            found |= {MODULES.get(f"{node.module}.{alias.name}", home) for alias in node.names}
    return found - {None}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_before_it(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    wrong = [
        f"{path} imports {other}"
        for path in FILES
        if path.parts[0] == layer
        for other in imports(path)
        if other.parts[0] not in allowed
    ]
    assert wrong == []


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return [str(path) for path in error.args[1]]
    return []


def test_the_engine_and_the_app_have_no_loose_modules():
    loose = {str(path) for path in FILES if len(path.parts) == 2}
    assert {name for name in loose if name.startswith(("engine", "app"))} == {
        "engine/__init__.py",
        "app/__init__.py",
        "app/__main__.py",
        "app/cli.py",
    }
