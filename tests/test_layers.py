"""The layout that docs/architecture.md describes."""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import jedi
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_no_files_import_each_other_in_a_circle():
    assert circle({path: imports(path) for path in FILES}) == []
    assert circle({"a": {"b"}, "b": {"c"}, "c": {"a"}})


def test_sql_is_in_the_folders_of_the_archive_and_the_store_alone():
    sql = re.compile(r"sqlite3|\.execute\w*\(|\b(SELECT|INSERT|REPLACE|UPDATE|DELETE|PRAGMA) ")
    folders = {
        path.parent.as_posix() for path in FILES if sql.search((ROOT / path).read_text("utf-8"))
    }
    assert folders == {"observations/archive", "engine/store"}


def test_reports_neither_open_the_store_nor_send():
    barred = re.compile(r"(open|writable)_store|read_inputs|import (apprise|httpx|smtplib)|urlopen")
    reports = (ROOT / path for path in FILES if path.parts[0] == "reports")
    assert [path.name for path in reports if barred.search(path.read_text("utf-8"))] == []


@pytest.mark.slow
def test_an_editor_follows_an_import_to_its_definition(monkeypatch, tmp_path):
    """Jedi serves many editors, and like Pyright it runs no import hook."""
    monkeypatch.setattr(jedi.settings, "cache_directory", tmp_path)
    for module, name, home in [
        ("zencho.core.hours", "Hours", "core/hours.py"),
        ("zencho.watch.cycle", "Cycle", "app/watch/cycle.py"),
    ]:
        script = jedi.Script(f"from {module} import {name}", project=jedi.Project(tmp_path))
        [definition] = script.goto(follow_imports=True)
        assert definition.module_path.resolve() == (ROOT / home).resolve()
