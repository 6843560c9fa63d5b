"""Whatever is done to a source file, the archive loses nothing and doubles nothing."""

import gzip
import os
import time
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.live import (
    EVENT_HEADER,
    QUAKES,
    SAMPLE_HEADER,
    START,
    TILT,
    append,
    archived,
    at,
    events,
    make_project,
    samples,
    write,
)
from zencho.core.hours import Hours, hour_at_or_after
from zencho.engine.assessing.observing import take_in
from zencho.engine.definition.project import load_project
from zencho.observations.archive.archive import open_archive
from zencho.observations.archive.cache import open_cache
from zencho.observations.archive.parts import Parts
from zencho.observations.feeds.contents import SampleFiles
from zencho.observations.feeds.feed import Visit


def taken(folder, later_s=0, mark=None):
    """The events' hours and magnitudes, and channel A's values, after a look at the files."""
    project = load_project(folder)
    with open_archive(folder / "a") as archive, open_cache(folder / "c") as cache:
        intake = take_in(project, archive, Visit(time.time_ns() // 1000 + later_s * 10**6))
        inputs = archived(project, archive, cache, mark=mark or archive.mark)
        values = inputs.series.hourly(["A"], Hours(START, START + 400)).value[:, 0]
        intake.mark, intake.set_aside = archive.mark, intake.alarms("bad_file")
        intake.hours = [hour_at_or_after(time_us) - START for time_us in inputs.catalog.time_us]
        intake.magnitudes = inputs.catalog.magnitude.tolist()
        intake.values = {int(h): float(values[h]) for h in np.flatnonzero(np.isfinite(values))}
    return intake


@pytest.fixture
def catalog(tmp_path):
    make_project(tmp_path, QUAKES)
    path = write(tmp_path / "events/now.csv", EVENT_HEADER + events(1, 2, 3, 4))
    assert taken(tmp_path).hours == [1, 2, 3, 4]
    return path


@pytest.fixture
def series(tmp_path):
    make_project(tmp_path, TILT)
    path = write(tmp_path / "tilt/now.csv", SAMPLE_HEADER + samples(range(100)))
    assert len(taken(tmp_path).values) == 100
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        pytest.param(events(1, 2, 3, 4, 5), [1, 2, 3, 4, 5], id="grown"),
        pytest.param(events(1, 2, 3, 4, 4), [1, 2, 3, 4, 4], id="grown by a twin"),
        pytest.param(events(1, 3, 4), [1, 3, 4], id="a row deleted"),
        pytest.param(events(4, 3, 2, 1), [1, 2, 3, 4], id="sorted otherwise"),
        pytest.param(events(3, 4, 5, 6), [1, 2, 3, 4, 5, 6], id="a rolling window"),
        pytest.param(events(1, 2), [1, 2, 3, 4], id="cut short"),
        pytest.param("", [1, 2, 3, 4], id="emptied"),
        pytest.param(events(7, 8), [1, 2, 3, 4, 7, 8], id="begun again"),
        pytest.param(events(1, 2, 3, (3, -10)), [1, 2, 3, 3], id="the last time corrected"),
        pytest.param(events((1, -29.95), 2, 3, 4), [1, 2, 3, 4], id="the first time corrected"),
    ],
)
def test_a_rewritten_catalogue_comes_out_right(tmp_path, catalog, lines, expected):
    write(catalog, EVENT_HEADER + lines)
    assert taken(tmp_path).hours == expected


def test_a_correction_of_the_same_size_and_time_replaces_the_row_but_not_the_past(
    tmp_path, catalog
):
    mark, status = taken(tmp_path).mark, catalog.stat()
    write(catalog, EVENT_HEADER + events(1) + events(2, magnitude=3.5) + events(3, 4))
    os.utime(catalog, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert taken(tmp_path).magnitudes == [2, 3.5, 2, 2]
    assert taken(tmp_path, mark=mark).magnitudes == [2, 2, 2, 2]


def test_a_renamed_file_is_the_same_file_when_it_is_then_corrected(tmp_path, catalog):
    old = append(catalog, events(5)).rename(catalog.with_name("old.csv"))
    write(catalog, EVENT_HEADER + events(6))
    assert taken(tmp_path).hours == [1, 2, 3, 4, 5, 6]
    write(old, EVENT_HEADER + events(1, 3, 4, 5))
    assert taken(tmp_path).hours == [1, 3, 4, 5, 6]


def test_files_that_are_rotated_through_numbered_names_count_once(tmp_path, catalog):
    for turn in range(1, 4):
        for number in range(turn - 1, -1, -1):
            old = catalog.with_name(f"now.{number}.csv") if number else catalog
            old.rename(catalog.with_name(f"now.{number + 1}.csv"))
        write(catalog, EVENT_HEADER + events(10 * turn, 10 * turn + 1, 10 * turn + 2))
        taken(tmp_path)
    write(catalog.with_name("now.2.csv"), EVENT_HEADER + events(10, 12))
    assert taken(tmp_path).hours == [1, 2, 3, 4, 10, 12, 20, 21, 22, 30, 31, 32]


def test_a_visit_reads_no_bookmark_of_the_files_that_have_gone(tmp_path, catalog):
    """A logger that writes a file a minute leaves half a million of them a year."""
    project = load_project(tmp_path)
    with open_archive(tmp_path / "a") as archive:
        steps = []
        for gone in (0, 3000):
            with archive.arriving(0):
                for number in range(gone):
                    Parts(archive, 1).save(f"gone/{number}", {"path": f"gone/{number}"})
                archive.keep()
            write(catalog.with_name(f"new{gone}.csv"), EVENT_HEADER + events(9 + gone))
            counted = []
            archive.index.set_progress_handler(partial(counted.append, 1), 1)
            take_in(project, archive, Visit(0))
            archive.index.set_progress_handler(None, 0)
            steps.append(len(counted))
    assert steps[1] < 2 * steps[0]


def test_a_file_that_changes_while_it_is_read_is_read_again(tmp_path, series, monkeypatch):
    write(series, SAMPLE_HEADER + samples(range(100), value=lambda hour: 5))
    read = SampleFiles.read

    def overtaken(*given):
        monkeypatch.setattr(SampleFiles, "read", read)
        append(series, f"{at(100)},A,12")
        return read(*given)

    monkeypatch.setattr(SampleFiles, "read", overtaken)
    assert list(taken(tmp_path).values.items())[-1] == (99, 5.14)


def test_copied_packed_and_deleted_files_count_once(tmp_path, catalog):
    write(catalog.with_name("copy.csv"), catalog.read_text())
    catalog.with_name("packed.csv").write_bytes(gzip.compress(catalog.read_bytes()))
    assert taken(tmp_path).hours == [1, 2, 3, 4]
    for path in catalog.parent.iterdir():
        path.unlink()
    assert taken(tmp_path).hours == [1, 2, 3, 4]


def test_a_file_that_is_cut_and_goes_on_later_keeps_what_it_lost(tmp_path, catalog):
    write(catalog, EVENT_HEADER + events(1, 2))
    taken(tmp_path)
    for hour in (8, 9):
        append(catalog, events(hour))
        found = taken(tmp_path)
    assert found.hours == [1, 2, 3, 4, 8, 9]


@pytest.mark.slow
@settings(max_examples=15, deadline=None)
@given(st.permutations(range(1, 7)), st.lists(st.integers(0, 300), min_size=1, max_size=4))
def test_a_download_that_is_seen_half_done_ends_right(tmp_path_factory, order, cuts):
    folder = make_project(tmp_path_factory.mktemp("half"), QUAKES)
    path = write(folder / "events/now.csv", EVENT_HEADER + events(*order[:4]))
    taken(folder)
    whole = EVENT_HEADER + events(*order)
    for cut in sorted(cuts):
        write(path, whole[:cut])
        taken(folder)
    write(path, whole)
    found = taken(folder)
    assert (found.hours, found.magnitudes, found.set_aside) == ([1, 2, 3, 4, 5, 6], [2] * 6, {})


@pytest.mark.slow
@pytest.mark.parametrize("cut", [5, 21, 23, 25, 28])
def test_a_half_written_line_is_not_read_until_it_is_whole(tmp_path, series, cut):
    line = f"{at(100)},A,1234.56\n"
    append(series, line[:cut])
    found = taken(tmp_path)
    assert (100 in found.values, found.set_aside) == (False, {})
    append(series, line[cut:])
    assert taken(tmp_path).values[100] == 1234.56


def test_a_last_line_that_never_gets_its_end_is_read(tmp_path, catalog):
    write(catalog.with_name("saved.csv"), EVENT_HEADER + events(7, 8).rstrip())
    append(catalog, events(5).rstrip())
    assert taken(tmp_path).hours == [1, 2, 3, 4, 7, 8]
    assert taken(tmp_path, later_s=90).hours == [1, 2, 3, 4, 5, 7, 8]


def test_a_comma_within_quotes_does_not_make_a_saved_file_look_half_written(tmp_path, catalog):
    rows = f'{events(7).rstrip()},"Izu, Japan"\n{events(8).rstrip()},Izu'
    write(catalog.with_name("saved.csv"), f"{EVENT_HEADER.rstrip()},place\n{rows}")
    assert taken(tmp_path).hours[-1] == 8


def test_only_the_new_lines_of_a_long_file_are_parsed(tmp_path, series, monkeypatch):
    sizes, read = [], SampleFiles.read
    monkeypatch.setattr(
        SampleFiles, "read", lambda *given: sizes.append(given[1].stat().st_size) or read(*given)
    )
    taken(tmp_path)
    assert sizes == []
    append(series, samples([100]))
    assert len(taken(tmp_path).values) == 101
    assert 0 < max(sizes) < series.stat().st_size / 2


def test_samples_that_are_corrected_or_deleted_within_a_file_are_so_in_the_archive(
    tmp_path, series
):
    hours = [hour for hour in range(100) if hour != 50]
    write(series, SAMPLE_HEADER + samples(hours, value=lambda hour: 7 * (hour == 34)))
    values = taken(tmp_path).values
    assert (list(values), values[34]) == (hours, 7)


def test_a_bad_file_is_set_aside_with_its_line_and_taken_once_it_is_mended(tmp_path, series):
    good = series.read_text()
    append(series, "yesterday,A,1\n" + samples([100]))
    write(series.with_name("other.csv"), SAMPLE_HEADER + samples([200]))
    for _ in range(2):
        found = taken(tmp_path)
        assert "now.csv:202" in str(found.set_aside["tilt/now.csv"])
        assert list(found.values) == [*range(100), 200]
    write(series, good + samples([100]))
    found = taken(tmp_path)
    assert (list(found.values), found.set_aside) == ([*range(101), 200], {})


def test_a_corrected_time_zone_moves_the_rows_and_leaves_none_behind(tmp_path):
    make_project(tmp_path, QUAKES)
    write(tmp_path / "events/a.csv", EVENT_HEADER + events(10, 11, 30).replace("Z", ""))
    assert taken(tmp_path).hours == [10, 11, 30]
    make_project(tmp_path, QUAKES + "timezone: Asia/Tokyo\n")
    assert taken(tmp_path).hours == [1, 2, 21]


def test_an_edited_pattern_keeps_what_was_rotated_away(tmp_path, catalog):
    write(catalog.with_name("next.csv"), EVENT_HEADER + events(9))
    taken(tmp_path)
    catalog.unlink()
    make_project(tmp_path, QUAKES.replace("events/*.csv", "events/**/*"))
    assert taken(tmp_path).hours == [1, 2, 3, 4, 9]
