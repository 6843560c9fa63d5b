"""The archive gives what the files would, whenever and in whatever order they came."""

import os
from dataclasses import fields
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.live import (
    EVENT_HEADER,
    QUAKES,
    REGIONS,
    SAMPLE_HEADER,
    START,
    TILT,
    archived,
    at,
    events,
    make_project,
    samples,
    write,
)
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.observing import read_inputs, take_in
from zencho.engine.definition.project import load_project
from zencho.engine.live.retention import apply_retention
from zencho.observations.archive import assembling
from zencho.observations.archive.archive import open_archive
from zencho.observations.archive.cache import open_cache
from zencho.observations.archive.databases import StorageError
from zencho.observations.feeds.feed import Visit

AWKWARD = f"""channel,station,kind,unit,latitude,longitude,azimuth,gain,start,end,to_station
A,SA,tilt,nrad,35.2,139.1,0,2,,{at(300)},
A,SA,tilt,urad,35.2,139.1,0,1,{at(340)},,
R,SA,rain,mm,35.2,139.1,,,,,
D,SA,radon,Bq/L,35.2,139.1,,,,,
P.e,P,displacement,mm,35.1,139.1,90,,,,
P.n,P,displacement,mm,35.1,139.1,0,,,,
Q.e,Q,displacement,mm,35.3,139.3,90,,,,
Q.n,Q,displacement,mm,35.3,139.3,0,,,,
PQ,P,distance,mm,35.1,139.1,,,,,Q
"""
SPAN = Hours(START - 10, START + 700)


def awkward_files():
    """Ten-minute tilt with a stuck spell, a gap and a new sensor; rain; slow and late channels."""
    random, files = np.random.default_rng(1), {}
    for day in range(0, 600, 60):
        lines, slow = [], []
        for hour in range(day, day + 62):
            if not 310 < hour < 500:
                for minute in range(0, 60, 10):
                    value = 5 if 100 < hour < 130 else random.normal()
                    lines.append(f"{at(hour, minute)},A,{value:.4f}\n")
            lines.append(f"{at(hour)},R,{random.poisson(0.2)}\n")
            if hour % (4 if hour < 250 else 24) == 0:
                slow += [
                    f"{at(hour)},{name},{random.normal():.3f}\n"
                    for name in ("D", "P.e", "P.n", "Q.e")
                ]
                slow += [f"{at(hour)},Q.n,{random.normal():.3f}\n"] * (hour % 48 > 0)
        files[f"fast/{day}.csv"], files[f"slow/{day}.csv"] = "".join(lines), "".join(slow)
    return files


def assert_same_series(series, other, names, span):
    assert series.span == other.span
    assert [series.first_hour(name) for name in names] == [other.first_hour(name) for name in names]
    ours, theirs = series.hourly(names, span), other.hourly(names, span)
    assert (np.isfinite(theirs.value) | (theirs.flags > 0)).any(axis=0).all()
    for field in fields(ours):
        np.testing.assert_array_equal(getattr(ours, field.name), getattr(theirs, field.name))


@pytest.mark.slow
@settings(max_examples=2, deadline=None)
@given(st.permutations(sorted(awkward_files())), st.sampled_from([500, 10**6]))
def test_hourly_values_equal_those_of_the_files_in_any_order_of_arrival(
    tmp_path_factory, order, at_once
):
    body = "channels: channels.csv\nseries: [fast/*.csv, {path: slow/*.csv, latency: 30.5h}]\n"
    folder, files = make_project(tmp_path_factory.mktemp("order"), body, AWKWARD), awkward_files()
    project = load_project(folder)
    with (
        pytest.MonkeyPatch.context() as patch,
        open_archive(folder / "a") as archive,
        open_cache(folder / "c") as cache,
    ):
        patch.setattr(assembling, "_SAMPLES_AT_ONCE", at_once)
        for name in order:
            write(folder / name, SAMPLE_HEADER + files[name])
            take_in(project, archive, Visit(0))
            archive.compact()
            series = archived(project, archive, cache, SPAN.last).series
        names = [channel.id for channel in project.channels.channels]
        assert_same_series(series, read_inputs(project, [].append).series, names, SPAN)


@pytest.mark.parametrize("example", ["ischia", "tokai-strain"])
def test_real_observations_come_back_as_their_files_give_them(tmp_path, data, monkeypatch, example):
    monkeypatch.setenv("ZENCHO_DATA", str(data))
    monkeypatch.setattr(assembling, "_SAMPLES_AT_ONCE", 50_000)
    project = load_project(Path(__file__).parents[3] / "examples" / example)
    direct = read_inputs(project, [].append)
    with open_archive(tmp_path / "a") as archive, open_cache(tmp_path / "c") as cache:
        assert take_in(project, archive, Visit(0)).unread == []
        inputs = archived(project, archive, cache, 10**6)
        names = [
            channel.id
            for channel in project.channels.channels
            if direct.series.first_hour(channel.id)
        ]
        assert_same_series(inputs.series, direct.series, names, direct.series.span)
        for field in fields(direct.catalog):
            np.testing.assert_array_equal(
                getattr(inputs.catalog, field.name), getattr(direct.catalog, field.name)
            )


def test_correcting_one_event_rewrites_no_file_of_the_archive(tmp_path):
    project = load_project(make_project(tmp_path, QUAKES))
    path = write(tmp_path / "events/a.csv", EVENT_HEADER + events(*range(500)))
    with open_archive(tmp_path / "a") as archive:
        take_in(project, archive, Visit(1))
        [first] = archive.segments("events")
        write(path, path.read_text().replace(events(7), events(7, magnitude=3.0)))
        take_in(project, archive, Visit(2))
        assert [segment.rows for segment in archive.segments("events")] == [1, 500]
        for _ in range(2):
            assert [archive.read("events", mark)["magnitude"].sum() for mark in (1, 2)] == [
                1000,
                1001,
            ]
            segment = archive.segments("events")[-1]
            archive.replace([segment], archive.load(segment), 0)
        assert first not in archive.segments("events")


def test_small_files_are_merged_and_the_old_ones_go_a_day_later(tmp_path):
    project = load_project(make_project(tmp_path, TILT))
    with open_archive(tmp_path / "a") as archive:
        for hour in range(20):
            write(tmp_path / f"tilt/{hour}.csv", SAMPLE_HEADER + samples([hour]))
            take_in(project, archive, Visit((START + hour) * HOUR_US))
            archive.compact()
        archive.sweep()
        paths = list((tmp_path / "a/samples").iterdir())
        assert (len(archive.segments("samples")), len(paths)) == (5, 21)
        for path in paths:
            os.utime(path, (0, 0))
        archive.sweep()
        assert len(archive.read("samples", mark=(START + 3) * HOUR_US)) == 8
    table = pq.read_table(tmp_path / "a/samples")
    assert table.num_rows == 40
    assert table["arrived"].equals(table["time"])


def test_a_damaged_file_of_the_archive_is_named_and_never_read_as_no_data(tmp_path):
    project = load_project(make_project(tmp_path, TILT))
    write(tmp_path / "tilt/a.csv", SAMPLE_HEADER + samples(range(50)))
    with open_archive(tmp_path / "a") as archive:
        take_in(project, archive, Visit(0))
        [path] = (tmp_path / "a/samples").iterdir()
        path.write_bytes(path.read_bytes()[:-100])
        with pytest.raises(StorageError, match=path.name):
            archive.read("samples")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("retention", "old_rows"),
    [
        ("{}", 2 * 5760),
        ("{second: 1d}", 2 * 1440),
        ("{minute: 1d}", 2 * 24),
        ("{hour: 1d}", 2),
        ("{day: 1d}", 0),
    ],
)
def test_retention_thins_old_samples_and_keeps_means_and_sums(tmp_path, retention, old_rows):
    body = f"channels: channels.csv\nseries: [a.csv]\nretention: {retention}\n"
    write(tmp_path / "zencho.yaml", REGIONS + body)
    write(tmp_path / "channels.csv", AWKWARD)
    lines = [f"{at(0, n / 4)},{n % 8},1\n" for n in range(1, 2 * 5760 + 1)]
    write(tmp_path / "a.csv", "time,D,R\n" + "".join(lines))
    project = load_project(tmp_path)
    with open_archive(tmp_path / "a") as archive:
        take_in(project, archive, Visit(0))
        for _ in range(2):
            apply_retention(project, archive, START + 48)
        rows = archive.read("samples")
    old = rows.where(rows["time"] <= (START + 24) * HOUR_US)
    assert (len(old), len(rows) - len(old)) == (old_rows, 2 * 5760)
    if old_rows:
        assert old["value"][old["stream"] == 1].mean() == pytest.approx(3.5)
        assert old["value"][old["stream"] == 2].sum() == 5760


def test_events_that_were_kept_before_a_column_was_known_have_it_blank(tmp_path):
    write(make_project(tmp_path, QUAKES) / "events/a.csv", EVENT_HEADER + events(1, 2))
    with open_archive(tmp_path / "a") as archive:
        take_in(load_project(tmp_path), archive, Visit(0))
        [path] = (tmp_path / "a/events").iterdir()
        pq.write_table(pq.read_table(path).drop_columns(["magnitude", "id"]), path)
        rows = archive.read("events")
    assert np.isnan(rows["magnitude"]).tolist() == [True, True]
    assert rows["id"].tolist() == ["", ""]


def test_corrected_values_that_are_kept_equal_fresh_ones_even_after_a_revision(tmp_path):
    body = TILT + "corrections: [{kind: tilt, remove: [tide, steps]}]\n"
    project = load_project(make_project(tmp_path, body))
    with open_archive(tmp_path / "a") as archive, open_cache(tmp_path / "c") as cache:
        for jump in (2500, 1700):
            lines = samples(range(3200), "A", lambda hour, jump=jump: 50 * (hour > jump))
            write(tmp_path / "tilt/a.csv", SAMPLE_HEADER + lines)
            take_in(project, archive, Visit(0))
            for first, last in ((1500, 3100), (-50, 3199), (1600, 1900)):
                kept = archived(project, archive, cache, 10**6)
                ours, theirs = (
                    inputs.corrector.corrected(["A"], Hours(START + first, START + last))
                    for inputs in (kept, read_inputs(project, [].append))
                )
                assert np.isfinite(theirs.value).any()
                for name in ("value", "last", "step", "known"):
                    np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))


def test_a_warning_about_events_names_their_file_if_the_source_has_only_one(tmp_path):
    def places():
        warnings = []
        assert len(read_inputs(load_project(tmp_path), warnings.append).catalog)
        return [str(warning.place) for warning in warnings if "no magnitude" in warning.message]

    make_project(tmp_path, QUAKES)
    write(tmp_path / "events/a.csv", EVENT_HEADER + events(1) + events(2, magnitude=""))
    assert places() == ["events/a.csv"]
    write(tmp_path / "events/b.csv", EVENT_HEADER + events(3))
    assert places() == ["events/*.csv"]
