import re
from pathlib import Path

import lxml.html
import numpy as np
import pytest
import yaml
from scipy.integrate import quad

from support.commands import zencho
from support.incidents import HOSTILE, ONSET, quake_project, save, swarm, tilt_project, time
from zencho.reports.incident.alternatives import generic_aftershocks


def report(folder, *arguments):
    return zencho(folder, "report", "--json", *arguments).json


def page(folder, *arguments):
    return lxml.html.fromstring(zencho(folder, "report", "--format", "html", *arguments).out)


def check(folder, name):
    return next(
        alternative for alternative in report(folder)["alternatives"] if alternative["id"] == name
    )


def test_evidence_gives_the_value_at_first_firing_and_at_its_peak(tmp_path):
    [evidence] = report(quake_project(tmp_path))["evidence"]
    [condition] = evidence["when"]
    assert condition["first"] == {
        "time": time(ONSET + 1),
        "met": True,
        "value": 10,
        "threshold": 10,
    }
    assert condition["peak"] == {"time": time(ONSET + 3), "met": True, "value": 30, "threshold": 10}
    assert evidence["firings"] == [{"start": time(ONSET + 1), "end": time(ONSET + 8)}]


def test_the_timeline_has_each_rule_before_the_level_that_it_brings(tmp_path):
    timeline = report(quake_project(tmp_path))["timeline"]
    entries = [
        (entry["time"], entry["kind"]) for entry in timeline if entry["kind"] != "earthquake"
    ]
    start, end = time(ONSET + 1), time(ONSET + 9)
    assert entries == [(start, "rule_start"), (start, "level"), (end, "rule_stop"), (end, "level")]


@pytest.mark.parametrize(
    ("hour", "words", "place"),
    [(0.5, "before the", 0), (1.5, "within an hour", 2), (4.5, "3 hours after", 2)],
)
def test_it_says_whether_the_alarm_came_before_the_largest_shock(tmp_path, hour, words, place):
    document = report(quake_project(tmp_path, [*swarm(), (ONSET + hour, 5.5, 0)]))
    assert document["opened"] == time(ONSET + 1)
    assert f"It came {words}" in document["summary"][1]
    entry = document["timeline"][place]
    assert (entry["kind"], entry["time"]) == ("earthquake", time(ONSET + hour))


@pytest.mark.parametrize(
    ("shocks", "outcome", "words"),
    [
        ([], "not_found", "M2.5 and M2.5"),
        ([(ONSET, 5.5, 0)], "possible", "in this region"),
        ([(ONSET, 6.5, 0.55)], "possible", "50 km away in Next door"),
        ([(ONSET, 5.5, 1.4)], "not_found", "No shock near them"),
        ([(ONSET, 3.1, 0)], "not_found", "too many"),
        ([(ONSET + 4, 5.5, 0)], "not_found", "came before it"),
        ([(24, 6.5, 0)], "not_found", "more than doubled"),
    ],
)
def test_aftershocks_need_a_shock_that_is_near_large_and_just_before(
    tmp_path, shocks, outcome, words
):
    alternative = check(quake_project(tmp_path, swarm() + shocks), "aftershocks")
    assert alternative["outcome"] == outcome
    assert words in alternative["text"]


def test_generic_aftershocks_are_the_integral_of_the_omori_rate():
    expected = quad(lambda days: 10 ** (-1.67 + 0.91 * 3) * (days + 0.05) ** -1.08, 0.5, 7)[0]
    assert generic_aftershocks(*np.array([[3], [0.5], [7]])) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("planted", "name", "outcome"),
    [
        ({}, "rain", "not_found"),
        ({"rain_mm": 45}, "rain", "possible"),
        ({"lost": [("R", ONSET - back) for back in range(12)]}, "rain", "unchecked"),
        ({}, "maintenance", "not_found"),
        ({"flagged": True}, "maintenance", "possible"),
        ({}, "one_station", "possible"),
        ({"moving": "AB"}, "one_station", "not_found"),
        ({"moving": "AB", "when": "highest(tilt.value) > 5"}, "one_station", "not_found"),
        ({"when": 'tilt["A.n"].value > 5'}, "one_station", "possible"),
        ({}, "offset", "unchecked"),
        ({}, "aftershocks", "not_applicable"),
    ],
)
def test_a_station_explanation_follows_what_was_planted(tmp_path, planted, name, outcome):
    assert check(tilt_project(tmp_path, **planted), name)["outcome"] == outcome


def test_an_incident_of_one_hour_without_a_catalogue_plots_its_channel_and_rain(tmp_path):
    folder = tilt_project(tmp_path, lost=[("B", ONSET)])
    document = report(folder)
    assert (document["opened"], document["closed"]) == (time(ONSET), time(ONSET + 1))
    assert document["earthquakes"] is None
    assert [(gap["channel"], gap["missing_hours"]) for gap in document["gaps"]["channels"]] == [
        ("B.n", 1)
    ]
    assert {"A.n, raw (µrad)", "R.rain, rain (mm)"} <= set(page(folder).xpath("//@aria-label"))


def test_a_region_across_the_date_line_has_its_events_in_the_middle_of_its_map(tmp_path):
    drawn = page(quake_project(tmp_path, west=179.5))
    assert drawn.xpath("//path[contains(@class, 'own m2')]/@d")[0] == "m150 150h0"
    assert "179.5°W" in drawn.text_content()


@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_hostile_name_stays_text_and_the_page_needs_no_other_file(tmp_path, language):
    drawn = page(quake_project(tmp_path, name=HOSTILE), "--language", language)
    assert drawn.findtext(".//h1") == HOSTILE
    assert not drawn.xpath("//img | //script | //@src | //@onerror")
    assert drawn.xpath("//@href") == ["data:,"]


def test_a_japanese_report_has_no_english_sentence(tmp_path):
    text = zencho(quake_project(tmp_path, language="ja"), "report").out
    assert "「活発」が成立" in text
    assert not re.findall(r"[a-z]{2,} [a-z]{2,}", text)


def test_a_stored_incident_lists_decisions_and_outlives_a_change_of_rules(tmp_path):
    folder = quake_project(tmp_path, weight=2)
    zencho(folder, "run", "--from", time(ONSET - 2), "--until", time(ONSET + 2))
    assert report(folder)["highest_level"]["proposed"]
    zencho(folder, "confirm", "bay", "--by", "Sato", "--why", "Seen on the drum")
    assert "The next assessment will show that." in report(folder)["summary"][0]
    zencho(folder, "run")
    version = report(folder)["rule_base"]["version"]
    document = report(quake_project(tmp_path, weight=0.1), "bay-20240111T01Z")
    assert document["highest_level"] == {
        "id": "warning",
        "name": "warning",
        "rank": 2,
        "proposed": False,
    }
    assert [(decision["by"], decision["why"]) for decision in document["decisions"]] == [
        ("Sato", "Seen on the drum")
    ]
    assert document["rule_base"]["earlier_versions"] == [version]


def test_an_unknown_incident_is_refused_with_the_nearest_name(tmp_path):
    message = zencho(quake_project(tmp_path), "report", "bay-20240111T02Z", code=1).err
    assert "bay-20240111T01Z" in message
    assert "has had no incident" in zencho(tmp_path, "report", "next", code=1).err


def test_the_list_of_incidents_links_to_reports_beside_it(tmp_path):
    zencho(quake_project(tmp_path), "replay", "--from", time(0), "--to", time(300), "--out", "out")
    folder = tmp_path / "out" / "incidents"
    [link] = lxml.html.parse(folder / "index.html").xpath("//a/@href")
    assert (folder / link).is_file()


def keys(data):
    if isinstance(data, dict):
        for key, value in data.items():
            yield key
            yield from () if key == "indices" else keys(value)
    elif isinstance(data, list):
        for item in data:
            yield from keys(item)


@pytest.mark.parametrize("command", [["report"], ["bulletin", "--period", "weekly"]])
def test_the_manual_names_every_key_of_the_json(tmp_path, command):
    manual = (Path(__file__).parents[2] / "docs" / "reports.md").read_text(encoding="utf-8")
    names = set(keys(zencho(quake_project(tmp_path), *command, "--json").json))
    names |= set(keys(zencho(tilt_project(tmp_path, lost=[("B", ONSET)]), *command, "--json").json))
    assert not {key for key in names if f"`{key}`" not in manual}


def test_a_rule_without_instruments_is_told_apart_from_one_whose_data_stopped(tmp_path):
    folder = tilt_project(tmp_path, lost=[("R", ONSET)])
    settings = yaml.safe_load((folder / "zencho.yaml").read_text())
    settings["parameters"]["wet"] = {"processor": "series", "kind": "rain"}
    settings["parameters"]["gas"] = {"processor": "series", "kind": "radon"}
    settings["rules"] += [
        {"id": name, "when": f"stations({name}.value > 9) > 0"} for name in ("wet", "gas")
    ]
    undecided = report(save(folder, **settings))["undecided"]
    assert {gap["rule"]["id"]: gap["no_instrument"] for gap in undecided} == {
        "wet": False,
        "gas": True,
    }
