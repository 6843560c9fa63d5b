import base64
import json
import re
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.commands import zencho
from support.maps import SWARM, map_project, replay
from support.projects import swarm_project
from zencho.core.hours import Hours
from zencho.engine.definition.project import load_project
from zencho.reports.map import export
from zencho.reports.map.layers import read_layers
from zencho.reports.map.outline import history_outline, script_words
from zencho.reports.map.packing import BLOCK_HOURS, coarse, packed
from zencho.reports.map.page import SCRIPTS, STATIC, assets, content_policy
from zencho.reports.map.pieces import NoSuchPieceError, make_piece
from zencho.reports.map.quantities import list_quantities, terms
from zencho.workflows.findings import replayed

BLOCK = SWARM // BLOCK_HOURS


def unpacked(piece):
    planes = np.frombuffer(zlib.decompress(base64.b64decode(piece["packed"])), np.uint8)
    return planes.reshape(4, -1).T.copy().view("<f4").ravel()


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    project = load_project(map_project(tmp_path_factory.mktemp("map")))
    return replayed(project, Hours(SWARM - 48, SWARM + 100))


@given(st.lists(st.floats(width=32)))
def test_packing_loses_nothing_and_unknown_stays_unknown(values):
    np.testing.assert_array_equal(unpacked(packed(values)), np.float32(values))


def test_coarse_values_keep_counts_whole_and_four_figures_right():
    counts, values = np.arange(65_000.0), np.geomspace(1e-30, 1e30, 999)
    np.testing.assert_array_equal(coarse(counts), counts)
    np.testing.assert_allclose(coarse(values), values, rtol=2e-5)
    np.testing.assert_array_equal(coarse(np.array([np.nan, -np.inf])), [np.nan, -np.inf])


def test_plotted_values_are_those_that_the_values_command_prints(findings, tmp_path):
    piece = make_piece(findings, f"values_0_{BLOCK}", tmp_path)
    counts = unpacked(piece["values"])[: piece["last"] - piece["first"] + 1]
    span = "--from", "2024-01-03T11:00Z", "--to", "2024-01-09T15:00Z"
    rows = zencho(findings.project.folder, "values", "quakes", *span).rows
    printed = [float(row["count"]) for row in rows if row["subject"] == "west"]
    assert counts[-len(printed) :].tolist() == printed


def test_a_silent_station_has_no_level_rather_than_level_zero(findings, tmp_path):
    piece = make_piece(findings, f"stations_{BLOCK}", tmp_path)
    rows = np.array([-1, 0, 40]) + SWARM - piece["first"]
    np.testing.assert_array_equal(unpacked(piece["level"])[rows], [0, 1, np.nan])
    np.testing.assert_array_equal(unpacked(piece["health"])[rows], [1, 1, 0])


@pytest.mark.parametrize(
    "name", ["tracks", "tracks_1", f"values_3_{BLOCK}", f"values_-1_{BLOCK}", "why_0_5", "../x"]
)
def test_a_piece_that_does_not_exist_is_refused(findings, tmp_path, name):
    with pytest.raises(NoSuchPieceError):
        make_piece(findings, name, tmp_path)


def test_only_comparisons_of_this_hour_are_shown_with_values(tmp_path):
    when = "10 <= quakes.count and (quakes.z > 1 or quakes.z < -1) or within(quakes.z > 3, 2h)"
    project = load_project(
        swarm_project(tmp_path, rules=[{"id": "a", "when": when}], escalation=[])
    )
    pieces = terms(project.rulebase.rules["a"].when, list_quantities(project))
    assert [(term["joint"], term["text"], term.get("operator")) for term in pieces] == [
        ("", "quakes.count", ">="),
        ("and", "(quakes.z > 1 or quakes.z < -1)", None),
        ("or", "within(quakes.z > 3, 2h)", None),
    ]


def test_the_page_is_told_when_summer_time_begins(tmp_path):
    project = load_project(swarm_project(tmp_path, display_timezone="Australia/Adelaide"))
    first = int(np.datetime64("2024-10-01T00", "h").astype(int))
    zone = history_outline(replayed(project, Hours(first, first + 300)))["zone"]
    change = int(np.datetime64("2024-10-05T16:30", "s").astype(int))
    assert zone[0][1:] == (9.5 * 3600, "ACST")
    assert zone[1:] == [(change, 10.5 * 3600, "ACDT")]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        '{"features": [{"geometry": null}]}',
        '{"geometry": {"type": "Point", "coordinates": [NaN, 1]}}',
        '{"geometry": {"type": "Polygon", "coordinates": [[]]}}',
        '{"geometry": {"type": "Point", "coordinates": [1, 1]}, "properties": {"time": "soon"}}',
    ],
)
def test_a_bad_layer_is_named_and_hides_no_other(tmp_path, text):
    project, layers = load_project(swarm_project(tmp_path)), tmp_path / ".zencho/layers"
    layers.mkdir(parents=True)
    (layers / "bad.geojson").write_text(text)
    geometry = {"type": "MultiPoint", "coordinates": [[1, 1], [2, 1]]}
    good = {"geometry": geometry, "properties": {"page": "../zencho.yaml"}}
    (layers / "good.geojson").write_text(json.dumps(good), encoding="utf-8-sig")
    piece = read_layers(project, layers.parent)
    assert [layer["file"] for layer in piece["unread"]] == ["bad.geojson"]
    assert [shape["page"] for shape in piece["shapes"]] == [None, None]


def test_a_long_replay_keeps_the_plots_near_its_incidents(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "MOST_VALUES", 1)
    project = load_project(swarm_project(tmp_path))
    export.write_map(replayed(project, Hours(SWARM - 48, SWARM + 6 * BLOCK_HOURS)), tmp_path)
    names = {path.stem for path in (tmp_path / "map/data").iterdir()}
    assert {f"values_0_{BLOCK}", f"tracks_{BLOCK + 3}", f"values_0_{BLOCK + 6}"} <= names
    assert f"values_0_{BLOCK + 3}" not in names


def test_a_replay_without_reports_leaves_no_earlier_map(tmp_path):
    folder = swarm_project(tmp_path, escalation=[])
    assert (replay(folder) / "index.html").exists()
    out = replay(folder, "--no-reports")
    assert [*out.glob("index.html"), *out.glob("map/data/*")] == []


def test_only_configured_tiles_may_come_from_elsewhere(tmp_path):
    assert "http" not in content_policy(load_project(swarm_project(tmp_path)), live=True)
    swarm_project(tmp_path, tiles={"url": "https://{s}.tiles.example/{z}/{x}/{y}.png"})
    assert "img-src data: https://*.tiles.example;" in content_policy(
        load_project(tmp_path), live=True
    )
    swarm_project(tmp_path, tiles={"url": "https://tiles.example; script-src */{z}/{x}/{y}"})
    assert "Write it as" in zencho(tmp_path, "check", code=1).err


def test_the_page_loads_every_script_and_none_writes_html():
    assert {f"{name}.js" for name in SCRIPTS} == {name for name in assets() if name.endswith(".js")}
    writes = re.compile(r"(inner|outer)HTML\s*\+?=|insertAdjacentHTML|bind(Tooltip|Popup)")
    assert [
        path.name for path in STATIC.glob("*.js") if writes.search(path.read_text("utf-8"))
    ] == []


def test_all_that_the_scripts_say_has_its_japanese():
    code = "".join(path.read_text(encoding="utf-8") for path in STATIC.glob("*.js"))
    sentences, words = set(re.findall(r'\b_\(\s*"([^"]*)"', code)), script_words("ja")
    assert len(sentences) > 100
    assert sentences - words.keys() == set()
    names = re.compile(r"\{\w+\}").findall
    assert [
        sentence for sentence in sentences if set(names(sentence)) != set(names(words[sentence]))
    ] == []


@pytest.mark.parametrize(("channels", "unit"), [(["T.n"], "µrad"), (["T.n", "R"], "")])
def test_a_plot_has_the_unit_of_its_channels_or_none_if_they_differ(tmp_path, channels, unit):
    parameters = {"own": {"processor": "series", "channels": channels}}
    rules = [{"id": "high", "when": "stations(own.value > 1) >= 1", "index": "days"}]
    project = load_project(map_project(tmp_path, parameters=parameters, rules=rules))
    outline = make_piece(replayed(project, Hours(SWARM, SWARM)), "project", tmp_path)
    units = {quantity["name"]: quantity["unit"] for quantity in outline["quantities"]}
    assert units["highest(own.value)"] == unit
