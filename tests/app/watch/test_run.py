"""`zencho run`, as cron would call it, and the commands that read what it has stored."""

import errno
import gc
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from support.commands import zencho
from support.live import (
    EVENT_HEADER,
    QUAKES,
    SAMPLE_HEADER,
    START,
    TILT,
    alarms,
    append,
    at,
    changes,
    events,
    make_project,
    notices,
    query,
    replayed_levels,
    run,
    samples,
    stored_levels,
    write,
)
from zencho.commands import options
from zencho.core.hours import HOUR_US
from zencho.engine.live.hourly import sole_writer
from zencho.watch import jobs

FILTERED = """channels: channels.csv
series: [{path: tilt/*.csv, latency: 90min}]
corrections: [{kind: tilt, remove: [tide, steps], fit: {from: 2024-03-01, to: 2024-04-05}}]
parameters:
  tilt: {processor: sta_lta, kind: tilt, sta: 3h, lta: 3d, threshold: 3, max_step: 9}
  level: {processor: series, kind: tilt}
rules:
  - {id: up, when: highest(level.value) > 1, index: hours, grade: "highest(level.value) / 9"}
  - {id: busy, when: highest(tilt.ratio) > 1.5, index: hours, grade: "highest(tilt.ratio) / 9"}
escalation:
  - {level: advisory, when: index.hours > 0}
"""


@pytest.fixture(autouse=True)
def _no_reports(monkeypatch):
    monkeypatch.delitem(jobs.AFTER, "reports")


@pytest.fixture
def swarm(tmp_path):
    """A swarm from hour 60 to 62, stored up to hour 80."""
    make_project(tmp_path, QUAKES)
    write(tmp_path / "events/a.csv", EVENT_HEADER + events(-100, 10, 60, 61, 62, 79))
    run(tmp_path, 80)
    assert changes(tmp_path) == [(62, "advisory"), (67, "normal")]
    return tmp_path


def high_from(first):
    return lambda hour: 200 * (hour >= first)


def state(folder):
    return {path: path.read_bytes() for path in (folder / ".zencho").rglob("*") if path.is_file()}


def spans(folder, first=0):
    return query(folder, f"SELECT * FROM spans WHERE first > {START + first} ORDER BY 1, 2, 3")


def noisy_lines(count):
    noise = np.random.default_rng(3).normal(size=count)
    return [samples([hour], "A", lambda at: noise[at]) for hour in range(count)]


@pytest.mark.slow
def test_hour_by_hour_equals_all_at_once_with_filters_and_latency(tmp_path):
    lines, live, once = noisy_lines(1300), tmp_path / "live", tmp_path / "once"
    write(make_project(once, FILTERED) / "tilt/a.csv", SAMPLE_HEADER + "".join(lines))
    replayed = replayed_levels(once, 1299, first=900)
    run(once, 1299, first=900)
    path, done = write(make_project(live, FILTERED) / "tilt/a.csv", SAMPLE_HEADER), 0
    for until in (900, 901, 902, 1000, 1103, 1104, 1105, 1299):
        append(path, "".join(lines[done : (done := until + 1)]))
        run(live, until, first=900)
    assert len(changes(live)) > 10
    assert stored_levels(live) == replayed
    assert spans(live) == spans(once)


def test_a_correction_of_old_samples_reaches_the_fits_and_filters_that_were_kept(tmp_path):
    lines, live, fresh = noisy_lines(1300), tmp_path / "live", tmp_path / "fresh"
    write(make_project(live, FILTERED) / "tilt/a.csv", SAMPLE_HEADER + "".join(lines))
    run(live, 1200, first=1190)
    asked = "values", "level", "--from", at(1250), "--to", at(1260), "--subject", "A"
    before = zencho(live, *asked).out
    lines[500:520] = samples(range(500, 520), "A", lambda hour: 3 * (-1) ** hour)
    for folder in (live, make_project(fresh, FILTERED)):
        write(folder / "tilt/a.csv", SAMPLE_HEADER + "".join(lines))
    expected = zencho(fresh, *asked).out
    assert zencho(live, *asked).out == expected != before
    run(live, 1201)
    assert zencho(live, *asked).out == expected


def test_a_new_gain_in_the_channel_table_applies_to_samples_that_only_the_archive_has(tmp_path):
    path = write(
        make_project(tmp_path, TILT) / "tilt/a.csv",
        SAMPLE_HEADER + samples(range(99), value=high_from(0)),
    )
    run(tmp_path, 90)
    path.unlink()
    table = (
        (tmp_path / "channels.csv").read_text().replace("azimuth", "gain").replace(",0\n", ",4\n")
    )
    write(tmp_path / "channels.csv", table)
    rows = zencho(tmp_path, "values", "tilt", "--from", at(17), "--to", at(17)).rows
    assert [row["value"] for row in rows] == ["50", "50"]


def test_restarts_within_a_rule_s_wait_change_nothing(tmp_path):
    make_project(tmp_path, TILT)
    write(tmp_path / "tilt/a.csv", SAMPLE_HEADER + samples(range(20), value=high_from(11)))
    for until in (12, 14, 19):
        run(tmp_path, until)
    assert changes(tmp_path) == [(13, "advisory")]


def test_lost_data_gives_no_all_clear_and_its_return_no_second_raise(tmp_path):
    path = write(
        make_project(tmp_path, TILT) / "tilt/a.csv",
        SAMPLE_HEADER + samples(range(10), value=high_from(0)),
    )
    run(tmp_path, 12)
    assert zencho(tmp_path, "status", "--json").json["regions"][0]["stale"] == ["high"]
    append(path, samples(range(13, 20), value=high_from(0)))
    run(tmp_path, 19)
    assert changes(tmp_path) == [(2, "advisory")]


def test_late_data_counts_from_its_arrival_and_as_known_follows_that(swarm):
    append(swarm / "events/a.csv", events(77, 78))
    run(swarm, 90)
    assert changes(swarm)[2:] == [(81, "advisory"), (84, "normal")]
    assert at(79) in replayed_levels(swarm, 90)
    assert replayed_levels(swarm, 90, "--as-known") == stored_levels(swarm)


def test_as_known_follows_corrections_and_edits_of_the_rules(swarm):
    write(swarm / "events/a.csv", EVENT_HEADER + events(-100, 10, 62, 79, 83))
    make_project(swarm, QUAKES.replace(">= 3", ">= 2"))
    run(swarm, 95)
    assert changes(swarm)[2][0] == 83
    assert len(query(swarm, "SELECT DISTINCT rule_base FROM assessments")) == 2
    assert replayed_levels(swarm, 95, "--as-known") == stored_levels(swarm)
    assert replayed_levels(swarm, 95) != stored_levels(swarm)


def test_a_stored_hour_is_explained_with_the_values_that_it_had(swarm):
    before = zencho(swarm, "explain", "box", "--at", at(62)).out
    write(swarm / "events/a.csv", EVENT_HEADER + events(-100, 10, 79))
    run(swarm, 81)
    assert zencho(swarm, "explain", "box", "--at", at(62)).out == before


def test_reading_commands_work_from_the_archive_alone_and_change_nothing(swarm):
    shutil.rmtree(swarm / "events")
    write(swarm / "events/new.csv", EVENT_HEADER + events(85, 85, 85))
    before = state(swarm)
    assert replayed_levels(swarm, 86).startswith(stored_levels(swarm) + at(85))
    assert (
        zencho(swarm, "values", "quakes", "--from", at(62), "--to", at(62)).rows[0]["count"] == "3"
    )
    assert "advisory" in zencho(swarm, "explain", "box", "--at", at(62)).out.lower()
    replayed_levels(swarm, 80, "--as-known")
    zencho(swarm, "status")
    gc.collect()
    assert state(swarm) == before


def test_an_exclusion_masks_from_the_next_hour_and_a_replay_heeds_it_throughout(tmp_path):
    lines = samples(range(99), "A", high_from(40)) + samples(range(99), "B")
    write(make_project(tmp_path, TILT) / "tilt/a.csv", SAMPLE_HEADER + lines)
    run(tmp_path, 50)
    zencho(tmp_path, "exclude", "A", "--from", at(30), "--by", "Duty", "--why", "flooded")
    run(tmp_path, 90)
    assert changes(tmp_path) == [(42, "advisory"), (52, "normal")]
    assert alarms(tmp_path) == set()
    assert replayed_levels(tmp_path, 90, "--as-known") == stored_levels(tmp_path)
    assert len(replayed_levels(tmp_path, 90).splitlines()) == 1
    rows = zencho(tmp_path, "values", "tilt", "--from", at(45), "--to", at(45)).rows
    assert [(row["subject"], bool(row["value"])) for row in rows] == [("A", False), ("B", True)]


def test_a_bad_file_is_named_and_the_rest_goes_on(swarm):
    write(swarm / "events/b.csv", EVENT_HEADER + "noon,35,139,1,1\n")
    write(swarm / "events/c.csv", EVENT_HEADER + events(82, 82, 82))
    assert "events/b.csv:2" in run(swarm, 83).err
    assert changes(swarm)[-1] == (82, "advisory")
    assert "events/b.csv:2" in zencho(swarm, "status", code=1).out
    (swarm / "events/b.csv").unlink()
    run(swarm, 84)
    assert zencho(swarm, "status", "--json").json["health"] == []


def test_a_first_run_stores_nothing_while_a_whole_source_cannot_be_read(tmp_path):
    write(make_project(tmp_path, QUAKES) / "events/b.csv", EVENT_HEADER + "noon,35,139,1,1\n")
    assert "events/b.csv:2" in run(tmp_path, 5, code=1).err
    assert query(tmp_path, "SELECT * FROM assessments") == []


@pytest.mark.parametrize("fault", ["1 / 0", "raise zencho.ZenchoError('no')", "raise SystemExit"])
def test_a_plug_in_that_fails_is_an_alarm_and_the_other_rules_go_on(tmp_path, fault):
    write(
        tmp_path / "own.py",
        "import zencho\nclass Own(zencho.Processor):\n    name = 'own'\n"
        "    fields = {'value': zencho.Field('x')}\n"
        f"    def compute(self, inputs, subjects, hours):\n        {fault}\n",
    )
    body = QUAKES.replace(
        "rules:\n", "  own: {processor: own}\nrules:\n  - {id: mine, when: own.value > 1}\n"
    )
    write(
        make_project(tmp_path, body + "plugins: own.py\n") / "events/a.csv",
        EVENT_HEADER + events(-99, 1, 2, 3),
    )
    assert "own.py:6" in run(tmp_path, 4).err
    assert (changes(tmp_path), alarms(tmp_path)) == ([(3, "advisory")], {("processor", "own")})


def test_a_job_that_fails_is_an_alarm_until_it_is_done(swarm, monkeypatch):
    done = []
    monkeypatch.setitem(jobs.AFTER, "own", jobs.once_stored("own", lambda cycle, hours: 1 / 0))
    run(swarm, 81)
    assert alarms(swarm) == {("job", "own")}
    monkeypatch.setitem(
        jobs.AFTER, "own", jobs.once_stored("own", lambda _, hours: done.append(len(hours)))
    )
    for until in (82, 82, 84):
        run(swarm, until)
    assert (done, alarms(swarm)) == ([83, 2], set())


def test_reports_are_written_for_the_incidents_of_the_new_hours(swarm, monkeypatch):
    monkeypatch.undo()
    shutil.rmtree(swarm / "events")
    [named] = [line for line in run(swarm, 81).out.splitlines() if "index.html" in line]
    assert Path(named.split(": ")[1]).exists()
    assert len([*swarm.glob(".zencho/reports/incidents/box-*.html")]) == 1


def test_a_second_writer_is_refused(swarm):
    with sole_writer(swarm):
        assert "already running" in run(swarm, 81, code=1).err
    run(swarm, 81)


def test_a_full_disk_stores_no_hour_without_its_data(swarm, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    append(swarm / "events/a.csv", events(82, 82, 82))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "No space" in run(swarm, 83, code=1).err
    run(swarm, 83)
    assert changes(swarm)[-1] == (82, "advisory")


@pytest.mark.slow
@pytest.mark.parametrize("database", ["store", "cache", "index"])
def test_a_database_that_cannot_grow_loses_nothing(tmp_path, monkeypatch, database):
    def cramped(path, *more, **options):
        connection = connect(path, *more, **options)
        if str(path).endswith(f"{database}.sqlite"):
            connection.execute("PRAGMA max_page_count = 1")
        return connection

    make_project(tmp_path, TILT)
    write(tmp_path / "tilt/a.csv", SAMPLE_HEADER + samples(range(10)))
    run(tmp_path, 9)
    for start in range(10, 1000, 20):
        lines = samples(range(start, start + 20), value=lambda hour: 200 * (hour % 10 < 5))
        write(tmp_path / f"tilt/{start}.csv", SAMPLE_HEADER + lines)
    connect = sqlite3.connect
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        assert "disk" in run(tmp_path, 999, code=1).err
    run(tmp_path, 999)
    assert len(changes(tmp_path)) == 198
    assert stored_levels(tmp_path) == replayed_levels(tmp_path, 999)


def test_a_damaged_cache_is_begun_again(swarm):
    write(swarm / ".zencho/cache.sqlite", "rubbish" * 999)
    assert replayed_levels(swarm, 80) == stored_levels(swarm)
    run(swarm, 81)


def test_a_backup_taken_amid_a_write_can_take_the_place_of_the_state(swarm, tmp_path_factory):
    copy = make_project(tmp_path_factory.mktemp("restored"), QUAKES)
    with sole_writer(swarm), closing(sqlite3.connect(swarm / ".zencho/store.sqlite")) as writer:
        writer.execute("DELETE FROM level_changes")
        assert zencho(swarm, "backup", copy / ".zencho", "--json").json["last_hour"] == at(80)
    assert "exists" in zencho(swarm, "backup", copy / ".zencho", code=1).err
    write(copy / "events/b.csv", EVENT_HEADER + events(81, 82))
    zencho(copy, "run", "--until", at(82))
    assert changes(copy) == [*changes(swarm), (82, "advisory")]
    assert replayed_levels(copy, 82, "--as-known") == stored_levels(copy)


def test_channels_are_late_then_silent_and_a_stale_rule_asks_once(tmp_path):
    lines = samples(range(10), "A", high_from(0)) + samples(range(60), "B")
    path = write(make_project(tmp_path, TILT) / "tilt/a.csv", SAMPLE_HEADER + lines)
    run(tmp_path, 9)
    run(tmp_path, 11)
    assert alarms(tmp_path) == {("coverage", "box")}
    run(tmp_path, 12)
    assert ("late", "A") in alarms(tmp_path)
    for until in (20, 40):
        run(tmp_path, until)
    assert alarms(tmp_path) == {("silent", "A"), ("coverage", "box")}
    assert [notice for notice in notices(tmp_path) if "stale" in notice] == [
        f"stale.box.high.{at(10)}"
    ]
    waiting = zencho(tmp_path, "status", "--json").json["waiting"]
    assert [(question["command"], question["target"]) for question in waiting] == [
        ("ack", "advisory"),
        ("clear", "high"),
    ]
    append(path, samples(range(41, 50), "A"))
    run(tmp_path, 45)
    assert alarms(tmp_path) == set()
    assert sum(".over." in notice for notice in notices(tmp_path)) == 2


def test_stuck_channels_and_silent_catalogues_are_alarms_and_a_daily_channel_is_not(tmp_path):
    body = TILT + "catalog: [{path: e.csv, silent_after: 12h}]\n"
    flat = "".join(f"{at(hour)},A,5\n" for hour in range(100, 140))
    write(make_project(tmp_path, body) / "e.csv", EVENT_HEADER + events(100))
    write(
        tmp_path / "tilt/a.csv",
        SAMPLE_HEADER + samples(range(100), "A") + flat + samples(range(0, 121, 24), "B"),
    )
    run(tmp_path, 139)
    assert alarms(tmp_path) == {("stuck", "A"), ("silent", "e.csv")}


def test_status_after_one_run_on_old_data_is_no_failure(swarm):
    assert "Nothing is following the clock" in zencho(swarm, "status").out


def test_status_fails_when_runs_that_followed_the_clock_stop(swarm, monkeypatch):
    monkeypatch.setattr(options, "now_us", lambda: (START + 81) * HOUR_US)
    zencho(swarm, "run", "--until", "now")
    assert zencho(swarm, "status", "--json").json["ok"]
    monkeypatch.setattr(options, "now_us", lambda: (START + 83) * HOUR_US)
    assert "Nothing has run since" in zencho(swarm, "status", code=1).out


def test_as_known_counts_only_the_stored_hours(swarm):
    span = "--from", at(70), "--to", at(99), "--out", "out", "--no-reports", "--json"
    assert zencho(swarm, "replay", *span, "--as-known").json["hours"] == 11


def test_only_damage_to_the_store_calls_for_a_backup(swarm):
    write(swarm / ".zencho/store.sqlite", "rubbish" * 999)
    assert "damaged" in zencho(swarm, "status", code=1).err
