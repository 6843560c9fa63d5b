"""Hints, and handling few cells in Python, make reading quicker and change no result."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.catalog_files import save
from zencho.core import compression
from zencho.core.errors import ZenchoError
from zencho.observations.sources import TableOptions
from zencho.observations.tables import arrow
from zencho.observations.tables.files import open_table

pytestmark = pytest.mark.slow

NAMES = {"station": (), "value": (), "note": ()}
PLAIN = ["1.50", "-2", "0079", "1e3", "+.5", " 7 ", "", '""', "NaN", "+nan", "-999"]
ODD = ["NA", "Infinity", "1e999", "１．５", "x", " ", '"1,5"']
LINES = st.builds(
    "{},{},{}".format,
    st.sampled_from(["1", "KOM", "KOM", "", "# KOM"]),
    st.sampled_from(PLAIN * 4 + ODD),
    st.sampled_from(["", "a", " a", "沖"]),
)


def outcome(path, options, *, hinted, least_cells=0):
    table = open_table(path, options, NAMES)
    value, note = table.require("value"), table.require("note")
    hints = {"numeric": [value], "repeating": [note]} if hinted else {}
    read = []
    try:
        for piece in table.pieces(**hints, least_cells=least_cells):
            rows = piece[piece.lines % 3 > 0]
            numbers = map(repr, rows.numbers(value))
            places = [str(rows.place(row, value).text) for row in range(len(rows))]
            columns = rows.lines, numbers, rows.text(value), rows.text(note), places
            read += zip(*columns, strict=True)
    except ZenchoError as error:
        return str(error)
    return read, table.notes


@given(
    st.lists(LINES, max_size=12),
    st.sampled_from([(), ("-999", "infinity")]),
    st.sampled_from([0, 10, 1000]),
)
def test_every_way_of_reading_gives_the_same(tmp_path_factory, lines, missing, least_cells):
    text = "\n".join(["station,value,note", "1,1.5,a", *lines, ""])
    path, options = save(tmp_path_factory.getbasetemp(), text), TableOptions(missing=missing)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compression, "BLOCK_BYTES", 40)
        patch.setattr(arrow, "_cells_left_to_python", -1)
        expected = outcome(path, options, hinted=False)
        assert outcome(path, options, hinted=True, least_cells=least_cells) == expected
        patch.setattr(arrow, "_cells_left_to_python", 10**9)
        assert outcome(path, options, hinted=False) == expected
        assert outcome(path, options, hinted=True, least_cells=least_cells) == expected


@pytest.mark.parametrize("cells_left", [-1, 10**9])
def test_taking_rows_repeats_and_reorders_them(monkeypatch, cells_left):
    monkeypatch.setattr(arrow, "_cells_left_to_python", cells_left)
    taken = arrow.take(arrow.from_texts(["a", "", "沖"]), np.array([2, 2, 0, 1, 1, 2]))
    assert taken.to_pylist() == ["沖", "沖", "a", None, None, "沖"]


def test_a_large_clean_catalogue_needs_no_slow_import(tmp_path):
    rows = (f"2024/01/31 16:10:22.5,沖{n % 7},35.{n},137.5,6,1.2\n" for n in range(60_000))
    path = save(tmp_path, "time,place,latitude,longitude,depth,magnitude\n" + "".join(rows))
    script = (
        "import sys, datetime; from zencho.observations.catalogs.formats import read_format;"
        "from zencho.observations.sources import CatalogSource;"
        "source = CatalogSource(path=sys.argv[1]);"
        "print(len(read_format(source.path, source, datetime.UTC).catalog),"
        "*{'pandas', 'pyarrow.compute'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", script, path]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "60000\n"
