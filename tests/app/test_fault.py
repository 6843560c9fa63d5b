"""`zencho fault`, the processor and the job, on a simulated earthquake."""

import json
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from support.commands import zencho
from support.fdsn_server import Event, EventService
from support.gnss import (
    ORIGIN_US,
    THRUST,
    mw_of,
    network,
    offsets_of,
    tracks_of,
    write_offsets,
    write_tracks,
)
from support.notifying import Web
from zencho.core.hours import HOUR_US, SECOND_US, Hours
from zencho.core.wording import Clock
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import load_project
from zencho.reports.i18n.language import Language
from zencho.watch.cycle import open_cycle
from zencho.watch.jobs import turn

GIVEN = "--hypocenter", "39,140.9,8", "--magnitude", "7"
PLACES = network(12, 40)
MW = pytest.approx(mw_of(THRUST), abs=0.06)


@pytest.mark.slow
def test_the_json_has_the_promised_keys_and_the_page_keeps_names_as_text(tmp_path):
    offsets = offsets_of(places=PLACES)
    offsets.station[0], offsets.offset_m[0] = "<b>x", np.nan
    path = write_offsets(tmp_path / "o.csv", offsets)
    path.write_text(path.read_text().replace("nan", ""))
    more = "--mechanism", "205,35,90", "--json", "--out", "p.html", "--language", "ja"
    result = zencho(tmp_path, "fault", path, *GIVEN, *more).json
    assert result["rejected"] == ["<b>x"]
    assert len(result["models"]) == 5
    assert result["models"][0]["mw"] == MW
    assert set(result["models"][0]) >= {
        *("name", "latitude", "longitude", "depth_km", "top_km", "length_km", "width_km"),
        *("strike", "dip", "rake", "slip_m", "mw", "residual_reduction"),
    }
    page = (tmp_path / "p.html").read_text()
    assert "&lt;b&gt;x" in page
    assert "断層モデル" in page


def test_noise_says_no_offset_detected(tmp_path):
    path = write_offsets(tmp_path / "o.csv", offsets_of(None))
    assert "no offset detected" in zencho(tmp_path, "fault", path, *GIVEN).out
    outcome = zencho(tmp_path, "fault", path, *GIVEN, "--json")
    result = outcome.json
    assert (result["result"], result["models"], outcome.err) == ("no offset detected", [], "")


@pytest.mark.parametrize(("fault", "message"), [(THRUST, "stations moved by"), (None, "too far")])
def test_a_hypocentre_with_a_wrong_sign_is_no_silent_all_clear(tmp_path, fault, message):
    path = write_offsets(tmp_path / "o.csv", offsets_of(fault, places=PLACES))
    outcome = zencho(tmp_path, "fault", path, *GIVEN, "--hypocenter", "-39,140.9,8", "--json")
    assert message in outcome.err
    assert "Check --hypocenter" in outcome.err


def test_series_that_miss_the_window_are_an_error_and_not_an_all_clear(tmp_path):
    path = write_tracks(tmp_path / "s.csv", tracks_of(places=PLACES), ORIGIN_US + 60 * SECOND_US)
    assert "--time" in zencho(tmp_path, "fault", path, *GIVEN, code=2).err
    for time, message in (("2024-06-01T10:20Z", "12 × too few"), ("2024-06-01T19:20Z", "its zone")):
        assert message in zencho(tmp_path, "fault", path, *GIVEN, "--time", time, code=1).err


@pytest.mark.parametrize(
    "wrong", [("--hypocenter", "140.9,39,8"), ("--magnitude", "nan"), ("--mechanism", "1,2")]
)
def test_impossible_arguments_are_bad_usage(tmp_path, wrong):
    assert wrong[0] in zencho(tmp_path, "fault", "o.csv", *GIVEN, *wrong, code=2).err


PROJECT = """
regions:
  - {id: here, polygon: [[140, 38], [142, 38], [142, 40], [140, 40]], depth: [0, 50]}
  - {id: there, polygon: [[130, 30], [131, 30], [131, 31]], depth: [0, 50]}
catalog: {path: events.csv, silent_after: never}
parameters:
  fault: {processor: fault, positions: POSITIONS, early_warnings: warnings, window: 3h}
rules: [{id: great, when: fault.mw >= 6.8}]
"""
EVENTS = """id,time,latitude,longitude,depth,magnitude,strike,dip,rake
a,2024-05-01T00:00Z,39,141,8,2,,,
"""
EVENT = "b,2024-06-01T10:20:01Z,39.02,140.9,9,7.2,{}\n"
WARNING = {"time": "2024-06-01T10:20Z", "latitude": 39, "longitude": 140.9, "depth_km": 10}
HOUR = ORIGIN_US // HOUR_US


def project(folder, events="", positions="gnss"):
    (folder / "zencho.yaml").write_text(PROJECT.replace("POSITIONS", positions))
    (folder / "events.csv").write_text(EVENTS + events)
    for name in ("warnings", "gnss"):
        (folder / name).mkdir(exist_ok=True)
    return folder


def mw_by_hour(folder, first="10:00", last="14:00"):
    span = "--from", f"2024-06-01T{first}", "--to", f"2024-06-01T{last}"
    rows = zencho(folder, "values", "fault", *span).rows
    assert {row["mw"] for row in rows if row["subject"] == "there"} == {"-inf"}
    return [float(row["mw"]) if row["mw"] else None for row in rows if row["subject"] == "here"]


@pytest.mark.slow
def test_rules_know_the_magnitude_only_once_the_positions_are_in(tmp_path):
    project(tmp_path, EVENT.format(",,"), "{path: gnss, latency: 50min}")
    write_tracks(tmp_path / "gnss/s.csv", tracks_of(places=PLACES))
    hours = mw_by_hour(tmp_path)
    assert hours == [-np.inf, None, MW, MW, -np.inf]
    (tmp_path / "events.csv").write_text(EVENTS + EVENT.format("205,35,90"))
    assert mw_by_hour(tmp_path, "12:00", "12:00") == hours[2:3]


def test_no_positions_are_unknown_and_no_offset_is_none(tmp_path):
    project(tmp_path, EVENT.format(",,"))
    assert mw_by_hour(tmp_path, "11:00", "11:00") == [None]
    write_tracks(tmp_path / "gnss/s.csv", tracks_of(None, PLACES))
    assert mw_by_hour(tmp_path, "11:00", "11:00") == [-np.inf]


def test_the_note_is_in_the_readers_language_and_zone(tmp_path):
    loaded = load_project(project(tmp_path, EVENT.format(",,")))
    note = (
        loaded.parameter("fault").processor.basis(read_inputs(loaded, print), "here", HOUR + 1).note
    )
    assert note == "M7.2 of 2024-06-01 10:20 UTC: too few stations reported"
    japanese = Language("ja").note(note, Clock(ZoneInfo("Asia/Tokyo")))
    assert japanese == "2024-06-01 19:20 JST の M7.2: データのある観測点が不足。"


def warn(folder, **message):
    (folder / "warnings/1.json").write_text(json.dumps(WARNING | {"final": True} | message))


@pytest.mark.parametrize("message", [{"magnitude": 3.5}, {"magnitude": 7, "depth_km": 150}])
def test_a_warning_that_triggers_nothing_does_not_hide_its_event(tmp_path, message):
    warn(project(tmp_path, EVENT.format(",,")), **message)
    assert mw_by_hour(tmp_path, "11:00", "11:00") == [None]


def test_an_open_window_is_unknown_whatever_comes_after_the_hour(tmp_path):
    shock, larger = "b,2024-06-01T10:59Z,39,141,9,5,,,\n", "c,2024-06-01T11:01Z,39,141,9,7,,,\n"
    for events in (shock, shock + larger):
        assert mw_by_hour(project(tmp_path, events), "11:00", "11:00") == [None]


def cycle_at(folder, seconds):
    """The ids of the fault notices so far."""
    now_us, warnings = ORIGIN_US + seconds * SECOND_US, []
    with open_cycle(load_project(folder), now_us, warnings.append) as cycle:
        stored, last = cycle.store.hours, now_us // HOUR_US
        turn(cycle, lambda: Hours(stored.last + 1 if stored else HOUR, last))
        assert not [problem for problem in warnings if "has failed" in problem.message]
        notices = cycle.store.connection.execute("SELECT * FROM notices").fetchall()
    return [row[0] for row in notices if row[0].startswith("fault.")]


@pytest.mark.slow
def test_the_watch_models_a_warning_when_its_window_ends_and_adds_the_mechanism(tmp_path):
    state, tracks = project(tmp_path) / ".zencho", tracks_of(places=PLACES)
    warn(tmp_path, magnitude=7.0)
    write_tracks(tmp_path / "gnss/s.csv", tracks, ORIGIN_US + 240 * SECOND_US)
    assert cycle_at(tmp_path, 250) == []
    assert cycle_at(tmp_path, 260) == [], "the last epochs are still to come"

    write_tracks(tmp_path / "gnss/s.csv", tracks)
    (first,) = cycle_at(tmp_path, 280)
    page = state / "reports/events/fault-20240601T102000Z.html"
    assert len(json.loads(page.with_suffix(".json").read_text())["models"]) == 3
    assert page.read_text().count("<svg") == 3
    (layer,) = (state / "layers").iterdir()
    features = json.loads(layer.read_text())["features"]
    assert {feature["geometry"]["type"] for feature in features} == {
        "Point",
        "Polygon",
        "LineString",
    }
    assert {state / "reports" / feature["properties"]["page"] for feature in features} == {page}

    written = page.stat().st_mtime_ns
    (tmp_path / "events.csv").write_text(EVENTS + EVENT.format(",,"))
    assert cycle_at(tmp_path, 400) == [first]
    assert page.stat().st_mtime_ns == written

    (tmp_path / "events.csv").write_text(EVENTS + EVENT.format("205,35,90"))
    assert cycle_at(tmp_path, 900) == [first, f"{first}.mechanism"]
    assert len(json.loads(page.with_suffix(".json").read_text())["models"]) == 5


MECHANISM = (
    "<focalMechanism><nodalPlanes><nodalPlane1><strike><value>205</value></strike><dip><value>35"
    "</value></dip><rake><value>90</value></rake></nodalPlane1></nodalPlanes></focalMechanism>"
)


def test_a_mechanism_that_a_feed_adds_later_makes_the_model_due_again(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    record = project(tmp_path) / ".zencho/faults/fault/fault-20240601T102000Z.json"
    with EventService({"b": Event(ORIGIN_US, 7.0)}) as service:
        feed = f'fdsn: "{service.url}", box: [139, 140, 35, 36], from: 2024-06-01'
        text = (tmp_path / "zencho.yaml").read_text().replace("path: events.csv", feed)
        (tmp_path / "zencho.yaml").write_text(text)
        cycle_at(tmp_path, 500)
        assert json.loads(record.read_text())["trigger"]["source"]["mechanism"] is None
        plain = service.reply

        def with_mechanism(*request):
            status, body, headers = plain(*request)
            return status, body.replace("</event>", f"{MECHANISM}</event>"), headers

        service.reply = with_mechanism
        cycle_at(tmp_path, 600)
    assert json.loads(record.read_text())["trigger"]["source"]["mechanism"] == [205, 35, 90]


@pytest.mark.slow
def test_a_far_larger_magnitude_is_measured_again_and_lost_positions_undo_nothing(tmp_path):
    warn(project(tmp_path), magnitude=6.5)
    positions = write_tracks(tmp_path / "gnss/s.csv", tracks_of(places=PLACES))
    result = tmp_path / ".zencho/reports/events/fault-20240601T102000Z.json"
    notices = cycle_at(tmp_path, 300)
    assert json.loads(result.read_text())["given"]["magnitude"] == 6.5

    (tmp_path / "events.csv").write_text(EVENTS + EVENT.format(",,"))
    assert cycle_at(tmp_path, 400) == notices
    assert json.loads(result.read_text())["given"]["magnitude"] == 7.2
    assert list(result.parent.glob("*.json")) == [result]

    positions.unlink()
    (tmp_path / "events.csv").write_text(EVENTS + EVENT.format("205,35,90"))
    assert cycle_at(tmp_path, 900) == notices
    assert json.loads(result.read_text())["result"] == "fault"


@pytest.fixture
def web(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with Web() as server:
        yield server


@pytest.mark.slow
def test_the_watch_says_that_offsets_are_unknown_and_tries_again(tmp_path, web):
    with (project(tmp_path, EVENT.format(",,")) / "zencho.yaml").open("a") as file:
        file.write(f"notify: {{routes: [{json.dumps(web.route('duty', kinds='fault'))}]}}")
    (unknown,) = cycle_at(tmp_path, 500)
    assert unknown.endswith(".unknown")
    tracks = [replace(track, moved_m=track.moved_m + 3) for track in tracks_of(places=PLACES)]
    write_tracks(tmp_path / "gnss/s.csv", tracks)
    assert set(cycle_at(tmp_path, 1200)) == {unknown, unknown.replace("unknown", "mw7.0")}
    first, second = web.to("duty")
    assert "offsets are unknown" in first["title"]
    assert "GNSS fault model: Mw 7.0" in second["title"]
    assert "fault-20240601T102001Z.html" in second["message"]
