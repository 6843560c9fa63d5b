"""The source uses no private name of pyarrow or ObsPy, which any release of theirs may remove."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ["core", "observations", "regions", "processors", "engine", "reports", "app"]
PRIVATE = re.compile(r"(?<!\w)_(?!_\w+__)\w+")


def private_names(source):
    """The types of objects are not known, so any private attribute of another file counts."""
    if not re.search(r"arrow|obspy", source, re.IGNORECASE):
        return []
    nodes = list(ast.walk(ast.parse(source)))
    defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    defined.add("_Element")  # This is how lxml documents its class.
    dotted = []
    for node in nodes:
        match node:
            case ast.Import(names):
                dotted += [alias.name for alias in names]
            case ast.ImportFrom(module, names):
                dotted += [f"{module}.{alias.name}" for alias in names]
            case ast.Attribute(ast.Name("self" | "cls")):
                pass
            case ast.Attribute(_, name) if name not in defined:
                dotted.append(name)
            case ast.Constant(str(text)) if re.fullmatch(r"(pyarrow|obspy)[\w.:]*", text):
                dotted.append(text)
            case ast.Call(ast.Name("getattr"), [_, ast.Constant(str(name)), *_]):
                dotted.append(name)
    return [name for name in dotted if PRIVATE.search(name)]


def test_the_source_uses_no_private_name_of_pyarrow_or_obspy():
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    used = {str(path): private_names(path.read_text(encoding="utf-8")) for path in paths}
    assert {path: names for path, names in used.items() if names} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from pyarrow import _compute as kernels",
        "import pyarrow._compute",
        "from obspy.io.mseed.core import _read_mseed",
        "with through_obspy('obspy.io.mseed.core') as mseed: mseed._read_mseed(data)",
        "import_module('pyarrow._csv')",
        "getattr(obspy.core.stream, '_read')",
    ],
)
def test_each_way_to_reach_a_private_name_is_caught(source):
    assert private_names(source)
