from datetime import UTC

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.catalog_files import HEADER, events, iso, quakeml, save
from support.intake import load_catalog
from zencho.core.errors import ZenchoError
from zencho.observations.sources import CatalogSource


def row(name="", size=4.9, clock="00:00:00", north=35.0, east=139.0, kind="", updated=""):
    return f"2024-01-01T{clock}Z,{north},{east},10,{size},{name},{kind},{updated}\n"


def load(folder, *sources, latencies=("0h", "0h")):
    """Each source is a list of files' rows."""
    entries = []
    for index, files in enumerate(sources):
        for number, rows in enumerate(files):
            text = rows if rows.startswith("<") else f"{HEADER},id,type,updated\n{rows}"
            save(folder, text, f"s{index}-{number}")
        entries.append(CatalogSource(path=folder / f"s{index}-*", latency=latencies[index]))
    catalog, notes = load_catalog(entries, UTC)
    return catalog, " ".join(note.message for note in notes)


NEARBY = row("ci9", 5.0, "00:00:01", north=35.018)


@pytest.mark.parametrize("files", [[row("us1"), row("us1", 5.1)], [row("us1") + row("us1", 5.1)]])
def test_a_revision_replaces_its_old_self(tmp_path, files):
    catalog, notes = load(tmp_path, files)
    assert catalog.magnitude.tolist() == [5.1]
    assert "1 event is replaced" in notes


def test_the_last_updated_stands_whatever_the_order_of_files(tmp_path):
    new, old = row("a", 5.1, "09:00:00", updated="2024-01-03"), row("a", updated="2024-01-02")
    assert load(tmp_path, [new, old])[0].magnitude.tolist() == [5.1]


def test_a_withdrawn_event_is_no_longer_an_earthquake(tmp_path):
    catalog, _ = load(tmp_path, [row("a"), row("a", kind="deleted")])
    assert catalog.type.tolist() == ["not_existing"]


def test_a_withdrawal_needs_only_the_id(tmp_path):
    assert len(load(tmp_path, [row("smi:x/0"), quakeml("<type>not existing</type>")])[0]) == 0


def test_row_numbers_in_the_id_column_lose_no_event(tmp_path):
    catalog, notes = load(tmp_path, [row("1"), row("1", clock="12:00:00")])
    assert len(catalog) == 2
    assert "columns: {id: none}" in notes


@pytest.mark.slow
@given(st.lists(st.integers(0, 6), min_size=1, max_size=12), st.integers(0, 7), st.booleans())
def test_overlapping_exports_add_nothing(tmp_path_factory, minutes, cut, named):
    rows = [(m, row(f"e{n}" * named, "", f"00:0{m}:00")) for n, m in enumerate(minutes)]
    early = "".join(text for minute, text in rows if minute <= cut)
    late = "".join(text for minute, text in rows if minute >= cut - 2)
    catalog, _ = load(tmp_path_factory.mktemp("overlap"), [early, late, early])
    assert iso(catalog.origin_us) == [f"2024-01-01T00:0{m}:00" for m in sorted(minutes)]


def test_look_alikes_within_a_source_are_kept_and_flagged(tmp_path):
    catalog, notes = load(tmp_path, [row("us1"), NEARBY])
    assert catalog.id.tolist() == ["us1", "ci9"]
    assert "looks like another" in notes


def test_look_alikes_across_sources_are_merged_and_the_earlier_source_wins(tmp_path):
    catalog, notes = load(tmp_path, [NEARBY], [row("us1") + row("us2", clock="05:00:00")])
    assert (catalog.id.tolist(), catalog.source.tolist()) == (["ci9", "us2"], [0, 1])
    assert "also in an earlier source" in notes


def test_look_alikes_are_found_across_longitude_180(tmp_path):
    assert len(load(tmp_path, [row(east=179.99)], [row(east=-179.99)])[0]) == 1


@pytest.mark.parametrize(
    "other",
    [row("a", 7.0), row("a", north=36), row("a", clock="00:00:30"), row("a", kind="deleted")],
)
def test_a_different_event_is_not_merged_even_with_the_same_id(tmp_path, other):
    assert len(load(tmp_path, [other], [row("a")])[0]) == 2


def test_one_event_absorbs_only_its_likest_partner(tmp_path):
    catalog, _ = load(tmp_path, [row("a")], [row("b", clock="00:00:03") + row("c")])
    assert catalog.id.tolist() == ["a", "b"]


def test_a_magnitude_that_only_the_later_source_has_is_kept_but_not_known_early(tmp_path):
    catalog, _ = load(tmp_path, [row("a", "")], [row("b", 6.0)], latencies=("0h", "2h"))
    assert (events(catalog)[0][4], iso(catalog.time_us)) == (6.0, ["2024-01-01T02:00:00"])


def test_latency_delays_counting_and_sets_the_order(tmp_path):
    catalog, _ = load(tmp_path, [row("a")], [row("b", clock="01:00:00")], latencies=("3h", "0h"))
    assert catalog.id.tolist() == ["b", "a"]
    np.testing.assert_array_equal(catalog.time_us - catalog.origin_us, [0, 3 * 3600e6])


def test_every_bad_file_is_named_at_once(tmp_path):
    with pytest.raises(ZenchoError) as caught:
        load(tmp_path, [row(size="x"), row(), row(north="y")])
    assert [problem.place.path.name for problem in caught.value.problems] == ["s0-0", "s0-2"]


def test_a_pattern_that_matches_nothing_is_noted(tmp_path):
    assert "no file matches" in load(tmp_path, [])[1]
