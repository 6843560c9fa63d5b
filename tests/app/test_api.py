import io
import subprocess
import sys
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import zencho
from support.commands import zencho as command
from support.projects import swarm_project
from support.workbench import SPAN, simulate, write_rules

START, END = SPAN[1], SPAN[3]
MARKED = {
    "id": "marked",
    "when": "quakes.z >= 1",
    "calibrate": {"threshold": "quakes.z", "false_alarms_a_year": 6},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    simulated = simulate(tmp_path_factory.mktemp("simulated"))
    write_rules(simulated, simulated / "new" / "old", count=20)
    return write_rules(simulated, simulated / "new", {"rules": [MARKED]})


def same(table, source, *times):
    expected = pd.read_csv(source)
    for name in times:
        assert str(table[name].dt.tz) == "UTC"
        expected[name] = pd.to_datetime(expected[name]).astype(table[name].dtype)
    assert len(expected)
    pd.testing.assert_frame_equal(table, expected, check_dtype=False, rtol=1e-12)


def test_values_are_those_of_the_command(folder):
    out = command(folder, "values", "quakes", *SPAN).out
    same(zencho.open(folder).values("quakes", START, END), io.StringIO(out), "time")


def test_a_replays_tables_are_its_files(folder, tmp_path):
    command(folder, "replay", *SPAN, "--out", tmp_path, "--no-reports")
    replay = zencho.open(folder).replay(START, END)
    same(replay.levels.astype({"proposed": int}), tmp_path / "levels.csv", "time")
    same(replay.firings, tmp_path / "firings.csv", "start", "end")
    ours, written = (
        table.sort_values(["time", "region"], ignore_index=True)
        for table in (replay.indices, pd.read_parquet(tmp_path / "indices.parquet"))
    )
    pd.testing.assert_frame_equal(ours, written, check_dtype=False)
    assert replay.incidents.closed.isna().any()
    assert set(replay.incidents.opened) == set(replay.levels.query("`from` == 'normal'").time)
    assert "swarm" in replay.plot("hakone")._repr_html_()
    replay.write(tmp_path / "again", reports=False)
    assert (tmp_path / "again/levels.csv").read_text() == (tmp_path / "levels.csv").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("call", "arguments", "drawn"),
    [
        (
            lambda project, _: project.explain("hakone", "2025-09-24"),
            "explain hakone --at 2025-09-24",
            "swarm",
        ),
        (
            lambda project, _: project.score(START, END, magnitude=3),
            "score --magnitude 3",
            "advisory",
        ),
        (
            lambda project, _: project.calibrate(START, END, magnitude=3),
            "calibrate --magnitude 3",
            "marked",
        ),
        (lambda project, folder: project.diff(folder / "old", START, END), "diff old", "hakone"),
        (
            lambda project, _: project.sweep(
                {"swarm": {"quakes.count": np.arange(5, 20, 5), "keep": [timedelta(hours=6)]}},
                START,
                END,
                magnitude=3,
                jobs=1,
            ),
            "sweep swarm.quakes.count=5,10,15 swarm.keep=6h --magnitude 3 --jobs 1",
            "the best",
        ),
    ],
    ids=["explain", "score", "calibrate", "diff", "sweep"],
)
def test_a_result_has_the_commands_data_a_table_and_a_plot(folder, call, arguments, drawn):
    span = () if "--at" in arguments else SPAN
    result = call(zencho.open(folder), folder)
    assert result.data == command(folder, *arguments.split(), *span, "--json").json
    assert len(result.table)
    assert drawn in result.plot()._repr_html_()


@pytest.mark.parametrize(
    ("time", "first", "last"),
    [
        ("2025-10-01", "2025-09-30T15:00Z", "2025-10-01T14:00Z"),
        (date(2025, 10, 1), "2025-09-30T15:00Z", "2025-10-01T14:00Z"),
        (datetime(2025, 10, 1, 9), "2025-10-01T00:00Z", "2025-10-01T00:00Z"),
        (np.datetime64("2025-10-01T09", "ns"), "2025-10-01T00:00Z", "2025-10-01T00:00Z"),
        (pd.Timestamp("2025-10-01T09:00Z"), "2025-10-01T09:00Z", "2025-10-01T09:00Z"),
    ],
)
def test_a_time_without_a_zone_is_the_projects_and_a_date_takes_its_day(folder, time, first, last):
    times = zencho.open(folder).values("quakes", time, time, subjects="izu").time
    assert (times.min(), times.max()) == (pd.Timestamp(first), pd.Timestamp(last))


def test_a_quiet_span_gives_empty_tables_that_still_hold_times(tmp_path):
    replay = zencho.open(swarm_project(tmp_path)).replay("2024-01-08", "2024-01-09")
    assert replay.incidents.empty
    assert str(replay.incidents.closed.dt.tz) == "UTC"


def test_an_open_project_sees_later_edits(tmp_path):
    project = zencho.open(swarm_project(tmp_path))
    assert project.check().empty
    case = {"name": "it fires", "given": {"quakes.count": [9]}, "expect": {"firing": "swarm"}}
    swarm_project(tmp_path, tests=[case])
    assert project.test()[["name", "passed"]].to_numpy().tolist() == [["it fires", False]]
    swarm_project(tmp_path, rules=[{"id": "a", "when": "quakes.cont > 1", "index": "days"}])
    (row,) = project.check().itertuples()
    assert row.kind == "error"
    assert 'Did you mean "count"?' in row.message


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda project: project.replay("soon", END), "is not a time"),
        (lambda project: project.replay(END, START), "Is end before start"),
        (lambda project: project.score(START, END), "say what to score against"),
        (lambda project: project.score(START, END, magnitude="M5"), "is no magnitude"),
        (lambda project: project.score(START, END, targets=pd.DataFrame()), "names a file"),
        (lambda project: project.explain("hakoné"), "Did you mean"),
        (lambda project: project.calibrate(START, END, split="2020-01-01"), "both sides"),
        (lambda project: project.calibrate(START, END, within="5min"), "1h or more"),
        (lambda project: project.diff("nowhere", START, END), "there is no zencho.yaml"),
    ],
)
def test_bad_input_raises_the_one_error(folder, call, words):
    with pytest.raises(zencho.ZenchoError, match=words):
        call(zencho.open(folder))


def test_every_public_name_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    classes = zencho.Project, zencho.Replay, zencho.Result
    members = [name for public in classes for name in vars(public) if not name.startswith("_")]
    assert [name for name in [*zencho.__all__, *members] if f"`{name}" not in manual] == []


def test_importing_zencho_loads_no_heavy_library():
    code = "import sys, zencho; print(*{'numpy', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.slow
def test_the_manuals_example_runs(tmp_path, monkeypatch, capsys):
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    command(tmp_path, "simulate", "practice", "--no-stations")
    monkeypatch.chdir(tmp_path)
    exec(manual.split("```python\n")[1].split("```")[0], {})
    assert "hakone-202509" in capsys.readouterr().out
    assert (tmp_path / "hakone.png").read_bytes().startswith(b"\x89PNG")
