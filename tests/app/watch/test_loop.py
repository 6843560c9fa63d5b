"""`zencho run --watch`, on a clock that the test moves."""

import socket
import sqlite3
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from support.commands import zencho
from support.live import (
    EVENT_HEADER,
    QUAKES,
    SAMPLE_HEADER,
    START,
    TILT,
    Station,
    alarms,
    append,
    at,
    changes,
    events,
    make_project,
    query,
    replayed_levels,
    samples,
    stored_levels,
    write,
)
from support.notifying import Web
from zencho.commands import options
from zencho.core.hours import HOUR_US, to_datetime
from zencho.engine.definition.project import load_project
from zencho.engine.live.status import read_status
from zencho.watch import jobs
from zencho.workflows.findings import open_stored

YEAR_US = 365 * 24 * HOUR_US


@pytest.fixture(autouse=True)
def _no_reports(monkeypatch):
    monkeypatch.delitem(jobs.AFTER, "reports")


@pytest.fixture
def path(tmp_path):
    return write(make_project(tmp_path, QUAKES) / "events/a.csv", EVENT_HEADER + events(-99, 9, 9))


@pytest.fixture
def dead_route():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"json://127.0.0.1:{unheard.getsockname()[1]}"
        yield f"notify: {{routes: [{{name: duty, url: '{url}'}}]}}\n"


@pytest.fixture
def web(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with Web() as running:
        yield running


def assessed(folder):
    return [(a - START, b - START) for a, b in query(folder, "SELECT first, last FROM assessments")]


def test_each_hour_is_assessed_once_after_a_wait_for_its_data(tmp_path, path):
    station = Station(tmp_path, 10)
    for hour, minutes in ((10, 30), (11, 1), (11, 2), (11, 3)):
        station.go_to(hour, minutes)
        assert station.has_stored(11 if (hour, minutes) >= (11, 2) else 10)
    assert assessed(tmp_path) == [(0, 10), (11, 11)]
    assert [line["last"] for line in station.logged("assessed")] == [at(10), at(11)]
    assert station.heartbeat["ok"]


def test_after_a_stop_it_catches_up_in_order_and_a_late_event_counts_from_then(tmp_path, path):
    Station(tmp_path, 10, 30)
    append(path, events((9, 40)))
    station = Station(tmp_path, 13, 30)
    station.go_to(13, 31)
    assert assessed(tmp_path) == [(0, 10), (11, 13)]
    assert changes(tmp_path) == [(11, "advisory")]
    assert [line["to"] for line in station.logged("level")] == ["advisory"]


def test_a_large_earthquake_is_assessed_at_once_and_the_history_stays_a_replay(
    tmp_path, path, dead_route
):
    make_project(tmp_path, QUAKES + dead_route)
    station = Station(tmp_path, 10)
    append(path, events((10, 20), magnitude=6.1))
    for minutes in (20, 21):
        station.go_to(10, minutes)
    Station(tmp_path, 10, 22)
    [(title, body)] = query(tmp_path, "SELECT title, body FROM outbox")
    assert title == "M6.1 earthquake in box"
    assert "would rise to advisory" in body
    assert changes(tmp_path) == []
    made_by = query(tmp_path, "SELECT rule_base FROM extra_assessments")
    assert made_by == query(tmp_path, "SELECT rule_base FROM assessments")
    station.go_to(12)
    assert stored_levels(tmp_path) == replayed_levels(tmp_path, 12)
    assert changes(tmp_path) == [(11, "advisory")]


def test_status_allows_for_the_time_that_the_watch_waits(tmp_path, path):
    make_project(tmp_path, QUAKES + "watch: {wait: 4h}\n")
    station = Station(tmp_path, 10)
    station.go_to(14)
    with open_stored(load_project(tmp_path)) as findings:
        status = read_status(findings, station.now_us)
    assert (status.hours_old, status.problems) == (4, [])


def test_a_large_earthquake_is_assessed_at_once_however_long_the_watch_waits(
    tmp_path, path, dead_route
):
    make_project(tmp_path, QUAKES + dead_route + "watch: {wait: 4h}\n")
    station = Station(tmp_path, 10)
    append(path, events((13, 20), magnitude=6.1))
    station.go_to(13, 21)
    assert not station.has_stored(11)
    assert query(tmp_path, "SELECT title FROM outbox") == [("M6.1 earthquake in box",)]


def test_an_extra_assessment_keeps_a_proposed_level_from_those_who_may_not_confirm(
    tmp_path, path, dead_route
):
    make_project(tmp_path, QUAKES.replace("hold: 2h", "confirm: true") + dead_route)
    station = Station(tmp_path, 10)
    append(path, events((9, 58), magnitude=6.1))
    station.go_to(10, 15)
    [(body,)] = query(tmp_path, "SELECT body FROM outbox")
    assert "advisory" not in body


def test_a_dead_server_keeps_the_message_and_shows_in_the_heartbeat(tmp_path, path, dead_route):
    make_project(tmp_path, QUAKES + dead_route)
    append(path, events(10))
    station = Station(tmp_path, 10)
    station.go_to(11)
    assert query(tmp_path, "SELECT kind, state FROM outbox") == [("level", "waiting")]
    assert (station.has_stored(11), station.heartbeat["ok"]) == (True, False)


def test_an_edit_is_picked_up_and_a_broken_one_leaves_the_last_good_running(tmp_path, path):
    station = Station(tmp_path, 10)
    make_project(tmp_path, QUAKES.replace(">= 3", ">= 2"))
    station.go_to(10, 6)
    make_project(tmp_path, QUAKES.replace("quakes.count", "quakes.cuont"))
    for hour in (11, 12):
        station.go_to(hour)
    assert changes(tmp_path) == [(11, "advisory")]
    assert alarms(tmp_path) == {("project", "zencho.yaml")}
    assert sum("cuont" in line["message"] for line in station.lines) == 1
    make_project(tmp_path, QUAKES)
    station.go_to(12, 6)
    assert alarms(tmp_path) == set()


@pytest.mark.parametrize("leap_us", [YEAR_US, -YEAR_US])
def test_a_clock_that_leaps_and_comes_back_loses_no_hour(tmp_path, path, leap_us):
    station = Station(tmp_path, 10)
    station.now_us += leap_us
    station.go_to(10 + leap_us // HOUR_US, 6)
    assert (station.has_stored(10), alarms(tmp_path)) == (True, {("clock", "clock")})
    station.now_us -= leap_us
    append(path, events(11))
    station.go_to(12)
    assert (changes(tmp_path), alarms(tmp_path)) == ([(11, "advisory")], set())
    assert replayed_levels(tmp_path, 12, "--as-known") == stored_levels(tmp_path)


def test_a_leap_that_observations_bear_out_is_believed(tmp_path, path):
    station = Station(tmp_path, 10)
    station.now_us += 50 * HOUR_US
    append(path, events(60))
    station.go_to(60, 6)
    assert (station.has_stored(60), alarms(tmp_path)) == (True, set())


@pytest.mark.slow
@pytest.mark.parametrize("change", [30 * 24 + 1, 240 * 24 + 1])
def test_a_change_of_daylight_saving_neither_skips_nor_repeats_an_hour(tmp_path, change):
    def local(hour):
        return to_datetime((START + hour) * HOUR_US).astimezone(ZoneInfo("Europe/Rome"))

    assert abs(local(change).utcoffset() - local(change - 1).utcoffset()) == timedelta(hours=1)
    make_project(tmp_path, TILT + "timezone: Europe/Rome\n")
    path = write(tmp_path / "tilt/a.csv", SAMPLE_HEADER + samples([change - 2]))
    station, hours = Station(tmp_path, change - 2, first=change - 2), range(change - 1, change + 3)
    for hour in hours:
        append(
            path, samples([hour], value=lambda _: 200).replace(at(hour), local(hour).isoformat())
        )
        station.go_to(hour)
    assert assessed(tmp_path)[1:] == [(hour, hour) for hour in hours]
    assert changes(tmp_path) == [(change + 1, "advisory")]


def test_a_cycle_that_fails_is_told_of_and_tried_again(tmp_path, path):
    station = Station(tmp_path, 10)
    [part] = (tmp_path / ".zencho/archive/events").iterdir()
    aside = part.rename(tmp_path / "aside")
    station.go_to(11)
    assert (station.has_stored(10), station.heartbeat["ok"]) == (True, False)
    assert alarms(tmp_path) == {("cycle", "Test")}
    aside.rename(part)
    station.go_to(12)
    assert (station.has_stored(12), station.heartbeat["ok"], alarms(tmp_path)) == (
        True,
        True,
        set(),
    )


def test_a_broken_edit_stops_neither_a_restart_nor_cron_nor_a_decision(tmp_path, path, monkeypatch):
    body = QUAKES.replace("hold: 2h", "confirm: true") + "include: [builtin:seismicity@1]\n"
    body = body.replace("swarm", "many").replace("quakes", "own")
    make_project(tmp_path, body)
    Station(tmp_path, 10, first=10)
    make_project(tmp_path, body + "  oops: [")
    append(path, events(11))
    station = Station(tmp_path, 11, first=10)
    assert changes(tmp_path) == [(11, "advisory")]
    assert ("project", "zencho.yaml") in alarms(tmp_path)
    monkeypatch.setattr(options, "now_us", lambda: (START + 12) * HOUR_US)
    assert "edit is refused" in zencho(tmp_path, "confirm", "box").err
    assert "edit is refused" in zencho(tmp_path, "run", "--until", "now", code=1).err
    assert zencho(tmp_path, "status", "--json", code=1).json["time"] == at(12)
    assert len(query(tmp_path, "SELECT * FROM rule_bases")) == 1
    make_project(tmp_path, body)
    station.go_to(12)
    assert ("project", "zencho.yaml") not in alarms(tmp_path)


def test_a_disk_too_full_for_the_outbox_is_told_of_once_and_so_is_its_end(
    tmp_path, path, web, monkeypatch
):
    def full(*_, **__):
        error = sqlite3.OperationalError("database or disk is full")
        error.sqlite_errorname = "SQLITE_FULL"
        raise error

    make_project(tmp_path, QUAKES + f"notify: {{routes: [{{name: a, url: 'json://{web.host}'}}]}}")
    station = Station(tmp_path, 10)
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", full)
        for web.status, minutes in ((500, 5), (200, 6), (200, 7)):
            station.go_to(11, minutes)
    station.go_to(12)
    titles = [post["title"] for post in web.posts]
    assert titles == ["[Test] Assessment stopped: Test", "[Test] Over. Assessment stopped: Test"]
    assert "the disk is full" in web.posts[0]["message"]
    assert station.has_stored(12)


def test_a_route_that_stays_dead_is_told_of_on_the_others(tmp_path, path, web, dead_route):
    other = f"[{{name: chat, url: 'json://{web.host}', kinds: health}}, "
    make_project(tmp_path, QUAKES + dead_route.replace("[", other))
    append(path, events(10))
    station = Station(tmp_path, 10)
    station.go_to(10, 14)
    assert web.posts == []
    for minutes in (15, 16):
        station.go_to(10, minutes)
    assert [post["title"] for post in web.posts] == [
        "[Test] Messages are not getting through: duty"
    ]


def test_a_watch_says_that_it_cannot_start_in_the_future(tmp_path, path):
    [line] = Station(tmp_path, 10, first=99).logged("failed")
    assert "--from is after" in line["message"]


def test_a_confirmation_is_logged_as_one_and_asks_for_no_acknowledgement(tmp_path, path):
    make_project(tmp_path, QUAKES.replace("hold: 2h", "confirm: true"))
    append(path, events(10))
    station = Station(tmp_path, 10)
    zencho(tmp_path, "confirm", "box")
    station.go_to(11)
    assert "advisory stands as confirmed" in station.logged("level")[-1]["message"]
    assert zencho(tmp_path, "status", "--json", code=(0, 1)).json["waiting"] == []
