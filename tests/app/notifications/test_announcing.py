import pytest

from support.notifying import ADVISORY, LADDER, QUIET, WARNING, WATCH, Site
from zencho.engine.definition.notify_checks import notify_errors, notify_warnings
from zencho.engine.definition.project import load_project
from zencho.notifications.announcing import Notice, announce_notice
from zencho.reports.messages import grounds

TIMED = """
from datetime import UTC, datetime
import numpy as np
from zencho import Basis, Field, Processor, Sentence

class Timed(Processor):
    name = "timed"
    fields = {"value": Field("One")}

    def compute(self, inputs, subjects, hours):
        return {"value": np.ones((len(hours), len(subjects)))}

    def basis(self, inputs, subject, hour):
        return Basis(Sentence("As of {time}.", time=datetime.fromtimestamp(hour * 3600, UTC)))
"""


@pytest.fixture
def site(tmp_path, web):
    return Site(tmp_path, web.route("duty", confirms=True), web.route("public"))


@pytest.mark.slow
def test_a_message_says_what_where_and_why_in_its_first_lines(site, web):
    site.run(QUIET, ADVISORY)
    (post,) = web.to("public")
    assert post["title"] == "[Izu] East Izu: ADVISORY - The well is high"
    what, _, rule, value = post["message"].splitlines()[:4]
    assert what == "East Izu rose from normal to ADVISORY at 2024-01-01 10:00 JST."
    assert rule == "- The well is high"
    assert "highest(well.value) > 3  [3.5" in value
    assert post["message"].endswith("Message east-20240101T01Z.20240101T01Z.advisory")


@pytest.mark.slow
def test_a_hovering_value_gives_one_raise_and_one_clear(site, web):
    site.hourly(3.1, 2.9, 3.1, 2.9)
    assert web.titles("public") == ["East Izu: ADVISORY"]
    site.run(1.9)
    assert web.titles("public") == ["East Izu: ADVISORY", "East Izu: back to normal"]


@pytest.mark.slow
def test_lost_data_give_no_all_clear_and_their_return_no_second_raise(site, web):
    site.hourly(ADVISORY, None, None, None, ADVISORY)
    assert web.titles("public") == ["East Izu: ADVISORY"]


def test_a_restart_neither_repeats_nor_delays_a_raise(site, web):
    site.settings["rules"][0]["for"] = "3h"
    site.edit()
    site.run(ADVISORY, ADVISORY)
    assert web.posts == []
    site.run(ADVISORY, ADVISORY)
    site.run(ADVISORY)
    (post,) = web.to("public")
    assert "at 2024-01-01 11:00 JST" in post["message"].splitlines()[0]


def test_a_proposal_reaches_the_public_only_when_confirmed_and_then_at_once(site, web):
    site.run(WATCH)
    assert web.titles("duty") == ["East Izu: WATCH (proposed)"]
    assert web.titles("public") == ["East Izu: ADVISORY"]
    assert "watch" not in web.to("public")[0]["message"].lower()
    site("confirm", "east", "--by", "Sato", "--why", "Between ourselves")
    assert web.titles("public")[1:] == ["East Izu: WATCH"]
    message = web.to("public")[1]["message"]
    assert "Confirmed by Sato" in message
    assert "> 10  [15" in message
    assert "Between ourselves" not in message
    assert "Between ourselves" in web.to("duty")[1]["message"]
    site.hourly(WATCH, WATCH)
    assert len(web.posts) == 4


def test_the_public_never_hears_of_a_rejected_proposal(site, web):
    site.run(WATCH)
    site("confirm", "east", "--reject")
    site.hourly(WATCH, QUIET)
    assert web.titles("duty")[1:] == ["East Izu: down to ADVISORY", "East Izu: back to normal"]
    assert web.titles("public") == ["East Izu: ADVISORY", "East Izu: back to normal"]


def test_a_confirmed_level_that_ends_in_the_next_hour_is_called_off(tmp_path, web):
    site = Site(tmp_path, web.route("public"), escalation=LADDER[1:])
    site.run(WATCH)
    site("confirm", "east")
    site.run(QUIET)
    assert web.titles("public") == ["East Izu: WATCH", "East Izu: back to normal"]


def test_a_confirmed_level_takes_the_proposals_below_it_along(site, web):
    site.run(WARNING)
    site("confirm", "east")
    site.run(WATCH)
    assert web.titles("public")[1:] == ["East Izu: WARNING", "East Izu: down to WATCH"]


def test_there_is_no_public_all_clear_while_a_proposal_waits(tmp_path, web):
    ladder = [{"level": "advisory", "when": "index.hours == 1"}, LADDER[1]]
    site = Site(tmp_path, web.route("public"), escalation=ladder)
    site.hourly(ADVISORY, WATCH)
    assert web.titles("public") == ["East Izu: ADVISORY"]
    site("confirm", "east", "--reject")
    assert web.titles("public")[1:] == ["East Izu: back to normal"]


@pytest.mark.slow
def test_routes_choose_by_level_and_tag_and_hear_the_end_of_what_they_heard(tmp_path, web):
    routes = web.route("chief", level="watch", confirms=True), web.route("coast", regions="coast")
    site = Site(tmp_path, *routes)
    site.hourly(ADVISORY, WATCH, ADVISORY, QUIET)
    site.run(QUIET, west=ADVISORY)
    assert web.titles("chief") == ["East Izu: WATCH (proposed)", "East Izu: down to ADVISORY"]
    assert web.titles("coast") == ["west: ADVISORY"]


@pytest.mark.slow
def test_a_backfill_gives_one_summary_that_leads_with_the_present(site, web):
    site.run(*[ADVISORY, QUIET] * 200, WATCH, west=ADVISORY)
    (post,) = web.to("duty")
    assert post["title"].startswith("[Izu] 402 messages: East Izu: WATCH (proposed)")
    assert "west: ADVISORY" in post["message"].splitlines()[2]
    assert "zencho confirm east" in post["message"]
    assert len(post["message"]) < 10_000


def test_a_level_that_came_and_went_during_a_stop_is_told_with_its_values(site, web):
    site.run(QUIET, 14.25, QUIET)
    (post,) = web.to("duty")
    assert "zencho confirm" not in post["message"]
    assert "back to normal" in post["title"]
    assert "[14.25" in post["message"]


def test_an_alarm_goes_out_even_if_its_values_cannot_be_worked_out(site, web, monkeypatch):
    monkeypatch.setattr(grounds, "clause_lines", lambda *_: 1 / 0)
    site.run(ADVISORY)
    assert "- The well is high" in web.to("public")[0]["message"]


def test_a_notice_is_told_once_to_the_routes_that_take_it(tmp_path, web):
    site = Site(
        tmp_path,
        web.route("duty", kinds="fault", confirms=True),
        web.route("public", kinds="fault"),
        web.route("coast", kinds="fault", regions="coast"),
        web.route("levels"),
    )
    site.run(QUIET)
    for notice in [Notice("a", "fault", "A", "…", "east")] * 2 + [
        Notice("b", "fault", "B", "…", None, "watch", proposed=True)
    ]:
        with site.opened() as (project, store):
            announce_notice(project, store, notice, 0)
        site.deliver(0)
    assert sorted((post["path"], post["title"][-1]) for post in web.posts) == [
        ("/duty", "A"),
        ("/duty", "B"),
        ("/public", "A"),
    ]


def test_a_route_may_have_its_own_language(tmp_path, web):
    Site(tmp_path, web.route("ja", language="ja"), web.route("en")).run(ADVISORY)
    assert "「平常」から「注意」に上がりました" in web.to("ja")[0]["message"]
    assert "rose from normal" in web.to("en")[0]["message"]


def test_a_misspelt_level_or_region_is_an_error_at_its_line(tmp_path, web):
    site = Site(tmp_path, web.route("duty", level="wach", regions=["east", "cost"]))
    error = site("notify", "--test", code=1).err
    assert 'Did you mean "watch"?' in error
    assert "- cost" in error
    assert web.posts == []


def test_a_proposal_that_no_route_hears_of_is_a_warning(tmp_path, web):
    site = Site(tmp_path, web.route("duty", confirms=True, regions="east"))
    project = load_project(site.folder)
    assert notify_errors(project) == []
    assert "watch is proposed in west" in notify_warnings(project)[0].message


def test_a_note_is_in_the_display_zone_for_people_and_in_utc_for_programs(tmp_path, web):
    site = Site(tmp_path, web.route("duty"))
    (tmp_path / "timed.py").write_text(TIMED)
    site.edit(
        plugins=["timed.py"],
        parameters={"timed": {"processor": "timed"}} | site.settings["parameters"],
        rules=[
            {"id": "high", "when": "highest(well.value) > 3 and timed.value > 0", "index": "hours"}
        ],
    )
    site.run(ADVISORY)
    assert "As of 2024-01-01 09:00 JST." in web.to("duty")[0]["message"]
    assert "As of 2024-01-01 09:00 JST." in site("explain", "east").out
    assert "As of 2024-01-01 00:00 UTC." in site("explain", "east", "--json").out
    site.run(None)
    assert "no usable sample for 2024-01-01 10:00 JST." in site("explain", "east").out
    assert "no usable sample for 2024-01-01T01:00:00Z." in site("explain", "east", "--json").out
