"""Every command reads by one way in and tells by one way out, so no two of them disagree."""

import importlib
import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from support.commands import zencho
from support.live import (
    CHANNELS,
    EVENT_HEADER,
    QUAKES,
    REGIONS,
    SAMPLE_HEADER,
    START,
    TILT,
    append,
    at,
    changes,
    events,
    make_project,
    replayed_levels,
    run,
    samples,
    stored_levels,
    write,
)
from zencho.core.hours import HOUR_US
from zencho.engine.definition.project import load_project
from zencho.engine.definition.setup import Setup
from zencho.reports.map.pieces import make_piece
from zencho.server.source import Source
from zencho.watch import jobs
from zencho.workflows.findings import open_stored

PLUGIN = """
import numpy as np
from zencho import Field, Processor, ZenchoError

class Mine(Processor):
    name = "mine"
    fields = {"value": Field("A number")}

    def compute(self, inputs, subjects, hours):
        BODY
        return {"value": np.full((len(hours), len(subjects)), float(value))}
"""
WITH_PLUGIN = QUAKES.replace("parameters:\n", "parameters:\n  mine: {processor: mine}\n").replace(
    "rules:\n", "rules:\n  - {id: own, when: mine.value > 1}\n"
)
EDITED = "The project has been edited since."


@pytest.fixture(autouse=True)
def _no_reports(monkeypatch):
    monkeypatch.delitem(jobs.AFTER, "reports")


@pytest.fixture
def swarm(tmp_path):
    """An incident from hour 12 to 17, stored up to hour 30."""
    write(make_project(tmp_path, QUAKES) / "events/a.csv", EVENT_HEADER + events(-99, 10, 11, 12))
    run(tmp_path, 30)
    assert changes(tmp_path) == [(12, "advisory"), (17, "normal")]
    return tmp_path


@pytest.fixture
def tilting(tmp_path):
    """An incident from hour 42 on, stored up to hour 50."""
    lines = samples(range(99), "A", lambda hour: 200 * (hour >= 40)) + samples(range(99), "B")
    write(make_project(tmp_path, TILT) / "tilt/a.csv", SAMPLE_HEADER + lines)
    run(tmp_path, 50)
    return tmp_path


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def explanation(folder, hour):
    return zencho(folder, "explain", "box", "--at", at(hour), "--json").json


def evidence(folder):
    return zencho(folder, "report", "--json").json["evidence"]


def panel(folder, hour):
    with open_stored(load_project(folder)) as findings:
        return make_piece(findings, f"why_0_{START + hour}", folder)


def state_files(folder):
    paths = (path for path in (folder / ".zencho").rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in paths}


@pytest.mark.parametrize("runs", [1, 4])
def test_check_says_the_same_of_the_same_files_before_and_after_runs(tmp_path, runs):
    body = TILT + "catalog: events.csv\n"
    revised = "time,latitude,longitude,depth,magnitude,id\n" + events(1, 1).replace("\n", ",e1\n")
    days = [
        "".join(f"{at(hour)},A,5\n" for hour in range(day * 48, day * 48 + 48) if hour != 70)
        + samples([day * 48 + 3, day * 48 + 2, day * 48 + 2], "B")
        + f"{at(day * 48 + 4)},B,-9999\n{at(day * 48)},C,1\n"
        for day in range(4)
    ]
    fresh, live = (make_project(tmp_path / name, body) for name in ("fresh", "live"))
    for folder in (fresh, live):
        write(folder / "events.csv", revised)
        for day, lines in enumerate(days):
            write(folder / f"tilt/{day}.csv", SAMPLE_HEADER + lines)
            if folder is live and day >= 4 - runs:
                run(live, day * 48 + 47)
    before, after = (zencho(folder, "check", "--data") for folder in (fresh, live))
    for warning in (
        "may be dead",
        "gaps",
        "fill value",
        "out of order",
        "not used: C",
        "listed again",
    ):
        assert warning in before.err
    assert after == before


def test_a_plugin_that_raises_our_own_error_costs_only_its_values_in_every_command(tmp_path):
    make_project(tmp_path, WITH_PLUGIN + "plugins: mine.py\n")
    write(tmp_path / "mine.py", PLUGIN.replace("BODY", 'raise ZenchoError("no key")'))
    write(tmp_path / "events/a.csv", EVENT_HEADER + events(-99, 10, 11, 12))
    span = "--from", at(0), "--to", at(30)
    explain = "explain", "box", "--at", at(12), "--json"
    replay, replayed = zencho(tmp_path, "replay", *span, "--out", "out"), zencho(tmp_path, *explain)
    live, stored = run(tmp_path, 30), zencho(tmp_path, *explain)
    for outcome in (replay, replayed, live, stored):
        assert 'mine.py:10: warning: the parameter "mine" cannot be computed' in outcome.err
    for outcome in (replayed, stored):
        states = {rule["id"]: rule["status"] for rule in outcome.json["rules"]}
        assert states == {"own": "unknown", "swarm": "firing"}
    assert (tmp_path / "out/levels.csv").read_text() == stored_levels(tmp_path)


def test_a_bad_file_stops_a_replay_although_it_is_met_within_a_processor(tmp_path):
    write(make_project(tmp_path, QUAKES) / "events/a.csv", EVENT_HEADER + "noon,35,139,1,1\n")
    outcome = zencho(tmp_path, "values", "quakes", "--from", at(0), "--to", at(1), code=1)
    assert "events/a.csv:2" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new"),
    [
        pytest.param("count >= 3", "count >= 4000", id="threshold"),
        pytest.param("window: 6h", "window: 1h", id="parameter"),
        pytest.param("id: swarm, title: Many earthquakes", "id: other", id="renamed rule"),
        pytest.param(
            "[[139, 35], [140, 35], [140, 36]", "[[139, 35], [139.1, 35], [139.1, 36]", id="region"
        ),
        pytest.param("silent_after: never", "silent_after: never, latency: 2d", id="latency"),
        pytest.param("events/*.csv", "events/a*", id="pattern"),
    ],
)
def test_a_stored_hour_is_explained_as_it_was_after_any_edit(swarm, old, new):
    before = explanation(swarm, 12), evidence(swarm), panel(swarm, 12)
    assert before[0]["rules"][0]["when"]["value"] is True
    assert before[0]["remarks"] == before[2]["remarks"] == []
    edit(swarm / "zencho.yaml", old, new)
    for until in (30, 40):
        run(swarm, until)
        after = explanation(swarm, 12), evidence(swarm), panel(swarm, 12)
        assert after[0]["remarks"][0].startswith(EDITED)
        assert (after[0] | {"remarks": []}, after[1], after[2] | {"remarks": []}) == before
    assert EDITED in zencho(swarm, "report").out
    assert explanation(swarm, 40)["remarks"] == []
    assert replayed_levels(swarm, 40, "--as-known") == stored_levels(swarm)


def test_a_region_that_is_gone_is_still_explained_and_reported(swarm):
    before = explanation(swarm, 12)["rules"], evidence(swarm)
    edit(swarm / "zencho.yaml", "id: box", "id: cube")
    run(swarm, 40)
    report = zencho(swarm, "report", "box", "--json").json
    assert (explanation(swarm, 12)["rules"], report["evidence"]) == before
    assert panel(swarm, 12)["rules"] == []
    assert 'no region "box"' in zencho(swarm, "explain", "box", code=1).err


@pytest.mark.slow
@pytest.mark.parametrize(("old", "new"), [("count >= 3", "count >= 4000"), ("id: box", "id: cube")])
def test_a_replay_as_known_writes_the_same_tables_and_evidence_after_an_edit(swarm, old, new):
    def written():
        zencho(swarm, "replay", "--from", at(0), "--to", at(30), "--out", "out", "--as-known")
        (page,) = swarm.glob("out/incidents/box-*.html")
        tables = re.findall(r"<table.*?</table>", page.read_text(encoding="utf-8"), re.S)
        indices = pd.read_parquet(swarm / "out/indices.parquet").query("region == 'box'")
        return tables, (swarm / "out/firings.csv").read_text(), indices.to_csv(index=False)

    before = written()
    assert "count &gt;= 3" in "".join(before[0])
    edit(swarm / "zencho.yaml", old, new)
    assert written() == before


def test_a_region_that_leaves_the_project_during_its_incident_gives_no_all_clear(tilting):
    before = evidence(tilting)
    edit(tilting / "zencho.yaml", "id: box", "id: cube")
    assert "its region is no longer listed" in run(tilting, 60).err
    assert "no longer listed" not in run(tilting, 61).err
    report = zencho(tilting, "report", "box", "--json").json
    assert report["evidence"][0]["when"] == before[0]["when"]
    assert "taken out of the project" in report["summary"][0]
    assert report["assessed_until"] == at(50)
    assert "box is at advisory in the stored history" in zencho(tilting, "bulletin").out
    zencho(tilting, "report", "box", "--out", "report.html")


@pytest.mark.parametrize(
    ("old", "new", "peaks"),
    [
        ("id: box", "id: box, name: The Box", [6]),
        ("Many earthquakes", "A swarm", [6]),
        ("window: 6h", "window: 3h", [3, 4]),
    ],
)
def test_an_edit_during_an_incident_hides_no_later_peak(tmp_path, old, new, peaks):
    lines = EVENT_HEADER + events(-99, 10, 11, 12, 13, 14, 14)
    write(make_project(tmp_path, QUAKES) / "events/a.csv", lines)
    run(tmp_path, 12)
    edit(tmp_path / "zencho.yaml", old, new)
    run(tmp_path, 30)
    assert [rule["when"][0]["peak"]["value"] for rule in evidence(tmp_path)] == peaks


def test_a_rule_that_is_edited_during_an_incident_is_reported_in_both_forms(tilting):
    edit(tilting / "zencho.yaml", "tilt.value > 100", "tilt.value > 150")
    run(tilting, 60)
    found = [(rule["first"], rule["when"][-1]["first"]) for rule in evidence(tilting)]
    assert [(first, state["threshold"], state["met"]) for first, state in found] == [
        (at(42), 100, True),
        (at(51), 150, True),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["gain", "moved station", "exclusion", "revision"])
def test_a_stored_hour_keeps_its_channels_its_exclusions_and_its_data(tilting, mishap):
    before = explanation(tilting, 45)["rules"], evidence(tilting)[0]["when"][-1]["first"]
    if mishap == "gain":
        write(tilting / "channels.csv", CHANNELS.replace("urad", "nrad"))
    elif mishap == "moved station":
        edit(tilting / "channels.csv", "35.2,139.1", "10,10")
    elif mishap == "exclusion":
        zencho(tilting, "exclude", "A", "--from", at(0), "--by", "Sato")
    else:
        write(tilting / "tilt/a.csv", SAMPLE_HEADER + samples(range(99)))
    run(tilting, 70)
    assert explanation(tilting, 70)["rules"][0]["when"]["value"] is not True
    assert (explanation(tilting, 45)["rules"], evidence(tilting)[0]["when"][-1]["first"]) == before
    assert replayed_levels(tilting, 70, "--as-known") == stored_levels(tilting)


def test_the_first_values_of_a_report_are_those_that_were_known_then(tmp_path):
    path = write(
        make_project(tmp_path, QUAKES) / "events/a.csv", EVENT_HEADER + events(-99, 10, 11, 12)
    )
    run(tmp_path, 12)
    append(path, events(11, 11, 13))
    run(tmp_path, 30)
    [condition] = evidence(tmp_path)[0]["when"]
    assert (condition["first"]["value"], condition["peak"]["value"]) == (3, 6)


def test_an_hour_whose_plugin_is_gone_says_that_its_values_are_todays(tmp_path):
    make_project(tmp_path, WITH_PLUGIN + "plugins: mine.py\n")
    write(tmp_path / "mine.py", PLUGIN.replace("BODY", "value = 2"))
    write(tmp_path / "events/a.csv", EVENT_HEADER + events(-99, 10, 11, 12))
    run(tmp_path, 30)
    make_project(tmp_path, QUAKES)
    assert "values are by today's project" in explanation(tmp_path, 12)["remarks"][0]
    span = "--from", at(0), "--to", at(30), "--out", "out", "--as-known"
    assert "no longer has" in zencho(tmp_path, "replay", *span, code=1).err


def test_every_shape_of_region_comes_back_from_the_store_as_it_was(tmp_path):
    write(
        tmp_path / "plate.csv", "longitude,latitude,depth\n139,35,10\n140.1,35,30\n139.4,36.2,20\n"
    )
    more = """  - builtin:kanto-tokai
  - {id: hull, vertices: [[179, 0, 0], [-179, 0, 0], [180, 1, 0], [180, 0.5, 30]]}
  - {id: slab, polygon: [[139.3, 35.1], [139.8, 35.1], [139.4, 35.8]], surface: plate.csv,
     offset: [5, 5]}
"""
    project = load_project(write(tmp_path / "zencho.yaml", REGIONS + more))
    again = Setup.from_json(project.setup_text)
    assert again.to_json() == project.setup_text
    points = np.random.default_rng(0).uniform((136, 33, 0), (142, 37, 80), (200_000, 3)).T
    ours, theirs = again.regions.members(*points), project.regions.members(*points)
    assert len(theirs["slab"])
    assert {k: v.tolist() for k, v in ours.items()} == {k: v.tolist() for k, v in theirs.items()}


def test_an_upgraded_plugin_package_does_not_go_on_from_its_old_checkpoints(tmp_path, monkeypatch):
    def install(version):
        for old in site.glob("minepack*"):
            shutil.rmtree(old) if old.is_dir() else old.unlink()
        info = site / f"minepack-{version}.dist-info"
        write(info / "METADATA", f"Name: minepack\nVersion: {version}\n")
        write(info / "entry_points.txt", "[zencho.processors]\nmine = minepack:Mine\n")
        kept = f'inputs.checkpoints.remember("k", 0, lambda: {{"x": np.array([{version}])}})'
        write(site / "minepack.py", PLUGIN.replace("BODY", f'value = {kept}["x"][0]'))
        sys.modules.pop("minepack", None)
        importlib.invalidate_caches()

    site, folder = tmp_path / "site", make_project(tmp_path / "project", WITH_PLUGIN)
    write(folder / "events/a.csv", EVENT_HEADER + events(-99))
    monkeypatch.syspath_prepend(site)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for version, hour, status in ((1, 5, "quiet"), (2, 10, "firing")):
        install(version)
        run(folder, hour)
        assert explanation(folder, hour)["rules"][0]["status"] == status
    del sys.modules["minepack"]


def test_the_server_sees_an_edited_rule_file_at_once_and_survives_a_broken_one(swarm):
    rules = write(swarm / "more.yaml", "rules: [{id: big, when: quakes.count > 9}]\n")
    append(swarm / "zencho.yaml", "include: more.yaml\n")
    source = Source(swarm, lambda: (START + 30) * HOUR_US)

    def served():
        with source.view() as view:
            return list(view.findings.project.rulebase.rules), bool(view.problem)

    assert served() == (["big", "swarm"], False)
    edit(rules, "big", "bigger")
    assert served() == (["bigger", "swarm"], False)
    edit(rules, "count", "cuont")
    assert served() == (["bigger", "swarm"], True)


def test_a_replay_writes_nothing_into_the_state_folder(tilting):
    append(tilting / "tilt/a.csv", samples([99]))
    before = state_files(tilting)
    for more in ((), ("--as-known",)):
        replayed_levels(tilting, 50, *more)
    zencho(tilting, "check", "--data")
    assert state_files(tilting) == before


@pytest.mark.slow
def test_a_new_kind_of_feed_is_one_class_and_one_line(tmp_path):
    script = """
import sys
from zencho.core.options import Options
from zencho.observations.catalogs.load import read_catalog_file
from zencho.observations.feeds import registry
from zencho.observations.feeds.feed import Change, SourceFeed
from zencho.observations.rows import Rows

class InboxKeys(Options):
    inbox: str | None = None

class InboxFeed(SourceFeed):
    key, keys, serves, kinds = "inbox", InboxKeys, "an inbox", ("events",)

    def changes(self, bookmarks, visit):
        for path in sorted((self.context.folder / self.source.inbox).iterdir()):
            if bookmarks.get(path.name) is None:
                batch = read_catalog_file(path, self.source, self.context.zone)
                yield Change(path.name, Rows.of_events(batch), {"done": True})

line = "    FdsnFeed,\\n"
source = open(registry.__file__).read().replace(line, line + "    InboxFeed,\\n")
registry.InboxFeed = InboxFeed
exec(source, vars(registry))

from zencho.cli import main
main()
"""
    make_project(tmp_path, QUAKES.replace("path: events/*.csv", "inbox: mail"))

    def command(*words):
        words = [sys.executable, "-c", script, *words]
        return subprocess.run(
            words, cwd=tmp_path, check=True, capture_output=True, text=True
        ).stdout

    write(tmp_path / "mail/1", EVENT_HEADER + events(-99, 10, 11))
    command("run", "--from", at(0), "--until", at(11))
    write(tmp_path / "mail/2", EVENT_HEADER + events(12))
    assert (
        json.loads(command("run", "--until", at(12), "--json"))["regions"][0]["level"] == "advisory"
    )
    command("replay", "--from", at(0), "--to", at(12), "--out", "out", "--no-reports")
    assert (tmp_path / "out/levels.csv").read_text() == stored_levels(tmp_path)
