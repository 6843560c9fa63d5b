import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest
from click.shell_completion import BashComplete

import zencho as package
from support.commands import zencho
from support.projects import REGIONS, SWARM_RULES, swarm_project
from zencho.cli import COMMANDS
from zencho.cli import zencho as group

SPAN = "--from", "2024-01-04", "--to", "2024-01-10"
LEVELS = (
    "time,region,from,to,proposed\n"
    "2024-01-05T11:00:00Z,west,normal,advisory,0\n"
    "2024-01-05T15:00:00Z,west,advisory,normal,0\n"
)


@pytest.fixture
def folder(tmp_path):
    return swarm_project(tmp_path)


def test_version_and_help_import_no_heavy_library():
    script = (
        "import sys; from zencho.cli import zencho\n"
        "try: zencho(['--help'])\n"
        "finally: assert 'numpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    said = subprocess.run(
        [sys.executable, "-m", "zencho", "--version"], capture_output=True, text=True
    )
    assert said.stdout == f"zencho {package.__version__}\n"


def test_every_public_name_exists():
    assert all(hasattr(package, name) for name in package.__all__)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_shows_an_example(tmp_path, command):
    assert f"zencho {command}" in zencho(tmp_path, command, "--help").out.partition("Example")[2]


def test_replay_writes_levels_firings_and_indices_and_no_state(folder):
    zencho(folder, "replay", *SPAN, "--out", "out", "--no-reports")
    assert (folder / "out/levels.csv").read_text() == LEVELS
    assert (folder / "out/firings.csv").read_text().splitlines() == [
        "rule,region,start,end",
        "swarm,west,2024-01-05T11:00:00Z,2024-01-05T12:00:00Z",
    ]
    indices = pd.read_parquet(folder / "out/indices.parquet")
    assert len(indices) == 7 * 24 * 2
    assert indices[indices.days > 0].time.dt.hour.tolist() == [11, 12]
    assert (indices.days_coverage == 1).all()
    assert not (folder / ".zencho").exists()
    assert not list(folder.glob("out/**/*.html"))


def test_expressions_and_keep_look_back_before_from(folder):
    rules = [
        {"id": "kept", "when": "quakes.count >= 10", "keep": "2d"},
        {"id": "chained", "when": "within(rule.kept, 2d)"},
    ]
    swarm_project(folder, rules=rules, escalation=[])
    zencho(
        folder,
        "replay",
        "--from",
        "2024-01-08",
        "--to",
        "2024-01-10",
        "--out",
        "out",
        "--no-reports",
    )
    assert (folder / "out/firings.csv").read_text().splitlines()[1:] == [
        "chained,west,2024-01-08T00:00:00Z,2024-01-09T11:00:00Z"
    ]


def test_a_replay_in_pieces_equals_one_in_a_single_piece(folder, monkeypatch):
    monkeypatch.setattr("zencho.engine.assessing.assessor._piece_hours", lambda project: 5)
    zencho(folder, "replay", *SPAN, "--out", "out", "--no-reports")
    assert (folder / "out/levels.csv").read_text() == LEVELS


def test_runs_go_on_from_each_other_and_equal_the_replay(folder):
    zencho(folder, "run", "--from", "2024-01-04", "--until", "2024-01-05T11:00")
    table = zencho(folder, "run", "--until", "2024-01-05T13:00").out
    assert "1 above normal" in table
    assert "ADVISORY" in table
    assert zencho(folder, "run", "--json").json["time"] == "2024-01-11T00:00:00Z"
    assert zencho(folder, "export", "levels").out == LEVELS


def test_a_store_of_a_newer_format_is_refused_and_left_alone(folder):
    zencho(folder, "run")
    with closing(sqlite3.connect(folder / ".zencho/store.sqlite")) as store:
        assert store.execute("PRAGMA user_version").fetchone() == (2,)
        store.execute("PRAGMA user_version = 99")
    assert "newer Zencho" in zencho(folder, "run", code=1).err


def test_an_hour_that_has_not_come_is_never_stored(folder):
    assert "has not come yet" in zencho(folder, "run", "--until", "2999-01-01", code=1).err


def test_values_are_in_utc_with_unknown_left_empty(folder):
    swarm_project(folder, timezone="Asia/Tokyo")
    rows = zencho(
        folder, "values", "quakes", "--from", "2024-01-01T10:00", "--to", "2024-01-01"
    ).rows
    assert (rows[0]["time"], rows[-1]["time"]) == ("2024-01-01T01:00:00Z", "2024-01-01T14:00:00Z")
    assert [(row["subject"], row["count"], row["ratio"]) for row in (rows[0], rows[-1])] == [
        ("west", "", ""),
        ("east", "2", ""),
    ]


def test_a_name_that_a_spreadsheet_would_run_stays_text(folder):
    swarm_project(folder, regions=[REGIONS[0] | {"id": '=HYPERLINK("x"),y'}])
    assert zencho(folder, "values", "quakes", *SPAN).rows[0]["subject"] == '\'=HYPERLINK("x"),y'


def test_the_project_may_be_named_before_or_after_the_command(folder, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    assert zencho(elsewhere, "--project", folder, "check") == zencho(
        elsewhere, "check", "--project", folder
    )
    assert "zencho init" in zencho(elsewhere, "check", code=1).err


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        (["values", "quaks", *SPAN], 1, 'Did you mean "quakes"?'),
        (["values", "quakes", "--from", "yesterday", "--to", "2024-01-02"], 2, "is not a time"),
        (["values", "quakes", "--from", "2024-01-05", "--to", "2024-01-02"], 2, "before --from"),
        (["replay", "--from", "0001-01-02", "--to", "9999-01-01", "--out", "o"], 1, "limit"),
        (["replay", *SPAN, "--out", "events.csv/o", "--no-reports"], 1, "events.csv"),
        (["explain", "wets"], 1, 'Did you mean "west"?'),
        (["export", "levels"], 1, "zencho run"),
        (["convert", "evnts.csv"], 1, 'Did you mean "events.csv"?'),
    ],
)
def test_bad_input_exits_1_and_bad_usage_2(folder, arguments, code, said):
    assert said in zencho(folder, *arguments, code=code).err


def test_convert_sorts_a_catalogue_and_warns_when_it_assumes_utc(tmp_path):
    rows = "2024/01/02 09:00:01.5,35,139,-1.2,2.3\n1923/09/01 11:58:32,35.3,139.1,23,\n"
    (tmp_path / "a.csv").write_text("発生日時,緯度,経度,深さ,Ｍ\n" + rows, encoding="cp932")
    local = zencho(tmp_path, "convert", "a.csv", "--timezone", "Asia/Tokyo")
    assert local.out.splitlines() == [
        "time,latitude,longitude,depth_km,magnitude,magnitude_type,type,id",
        "1923-09-01T02:58:32Z,35.3,139.1,23,,,earthquake,",
        "2024-01-02T00:00:01.5Z,35,139,-1.2,2.3,,earthquake,",
    ]
    assert "UTC" not in local.err
    assert "taken as UTC" in zencho(tmp_path, "convert", "a.csv").err


def test_convert_says_where_a_channel_table_belongs(tmp_path):
    (tmp_path / "a.csv").write_text("channel,station,kind,unit,latitude,longitude\nA,A,rain,mm,1,1")
    assert '"channels:"' in zencho(tmp_path, "convert", "a.csv", code=1).err


def test_convert_takes_the_decimal_mark_that_its_error_asks_for(tmp_path):
    (tmp_path / "s.csv").write_text('time,A\n2024-01-01T00:00Z,"1,234"\n')
    assert "decimal" in zencho(tmp_path, "convert", "s.csv", code=1).err
    assert zencho(tmp_path, "convert", "s.csv", "--decimal", "comma").out.endswith(",A,1.234\n")


@pytest.mark.parametrize("words", [["convert"], ["--project"], ["replay", "--out"]])
def test_a_shell_is_told_to_complete_paths(words):
    offered = BashComplete(group, {}, "zencho", "_ZENCHO_COMPLETE").get_completions(words, "ev")
    assert [item.type for item in offered] == ["file"]


def test_convert_prints_a_wide_series_long(tmp_path):
    (tmp_path / "s.csv").write_text("time,A,B\n2024-01-01T00:00Z,1.5,\n2024-01-01T01:00Z,2,3\n")
    assert zencho(tmp_path, "convert", "s.csv").out.splitlines() == [
        "time,channel,value",
        "2024-01-01T00:00:00Z,A,1.5",
        "2024-01-01T01:00:00Z,A,2",
        "2024-01-01T01:00:00Z,B,3",
    ]


def test_explain_gives_values_thresholds_and_events(folder):
    said = zencho(folder, "explain", "west", "--at", "2024-01-05T11:00").out
    assert "ADVISORY" in said.splitlines()[0]
    assert "quakes.count >= 10  [14 events]" in said
    assert "M3.1 at 2024-01-05 10:12:00 UTC" in said


def test_explain_names_the_nearest_change_of_a_rule_that_did_not_fire(folder):
    far = {"id": "far", "when": "quakes.count >= 500", "index": "days"}
    swarm_project(folder, rules=[far, *SWARM_RULES["rules"]])
    verdict = zencho(folder, "explain", "east", "--at", "2024-01-05T11:00", "--json").json
    (need,) = verdict["raise"]["needs"]
    assert (verdict["level"], verdict["raise"]["rules"], verdict["lower"]) == (
        "normal",
        ["swarm"],
        None,
    )
    assert (need["clause"]["expression"], need["clause"]["parts"][0]["value"]) == (
        "quakes.count >= 10",
        2,
    )


def test_explain_says_why_a_level_is_held_and_why_a_rule_is_unknown(folder):
    assert (
        "true for 2 of 3 hours" in zencho(folder, "explain", "west", "--at", "2024-01-05T14:00").out
    )
    said = zencho(folder, "explain", "west", "--at", "2024-01-13").out
    assert "not an all-clear" in said
    assert "silent" in said


def test_explain_gives_a_stored_hour_as_it_was_decided(folder):
    zencho(folder, "run", "--from", "2024-01-05T13:00")
    at = "explain", "west", "--at", "2024-01-05T13:00", "--json"
    assert zencho(folder, *at).json["level"] == "normal"
    assert zencho(folder, *at, "--from", "2024-01-04").json["level"] == "advisory"
