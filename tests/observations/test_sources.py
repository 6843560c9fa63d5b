from datetime import timedelta

import pytest
from pydantic import ValidationError

from zencho.core.errors import ZenchoError
from zencho.observations.sources import CatalogSource


def source(value, folder):
    return CatalogSource.model_validate(value, context={"folder": folder})


def test_a_pattern_lists_files_in_natural_order_in_a_folder_with_brackets(tmp_path):
    folder = tmp_path / "Izu [2024]"
    folder.mkdir()
    for name in ("d10.csv", "d2.csv", "~$d2.csv", ".d3.csv"):
        (folder / name).touch()
    for pattern in ("*.csv", "**/*.csv", "."):
        assert [file.name for file in source(pattern, folder).files()] == ["d2.csv", "d10.csv"]
    assert source("*.xml", folder).files() == []


def test_a_missing_file_gets_a_suggestion(tmp_path):
    (tmp_path / "events.csv").touch()
    with pytest.raises(ZenchoError, match=r'Did you mean "events\.csv"'):
        source("event.csv", tmp_path).files()


def test_a_source_with_options_can_be_hashed(tmp_path):
    written = {"path": "a", "columns": {"depth": 5}, "missing": 999, "silent_after": "6h"}
    assert len({source(written, tmp_path), source(written, tmp_path)}) == 1
    assert source(written, tmp_path).silent_after == timedelta(hours=6)


@pytest.mark.parametrize(
    "bad", [{"silent_after": "soon"}, {"silent_after": "0h"}, {"encoding": "rot13"}, {"units": "m"}]
)
def test_bad_options_are_refused(tmp_path, bad):
    with pytest.raises(ValidationError):
        source({"path": "a", **bad}, tmp_path)
