"""Regions from a few lines of YAML or from plain data."""

import json
from pathlib import Path

import pytest

from zencho.core.documents import parse_document
from zencho.core.errors import ZenchoError
from zencho.regions.load import load_regions

CUBE_FACES = [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]


def load(written, folder=Path()):
    text = written if isinstance(written, str) else json.dumps(written)
    return load_regions(parse_document(text, "zencho.yaml"), folder)


def region(folder=Path(), **keys):
    return load([{"id": "a", **keys}], folder)["a"]


def problems(written, folder=Path()):
    with pytest.raises(ZenchoError) as caught:
        load(written, folder)
    return caught.value.problems


def square(west, east, south, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def extruded(corners, top, bottom):
    """A prism written as vertices and faces."""
    n = len(corners)
    walls = [[i, (i + 1) % n, n + (i + 1) % n, n + i] for i in range(n)]
    return {
        "vertices": [[*corner, depth] for depth in (top, bottom) for corner in corners],
        "faces": [list(range(n)), list(range(n, 2 * n)), *walls],
    }
