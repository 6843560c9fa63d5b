import lxml.html

from support.commands import zencho
from support.incidents import HOSTILE, HOURS, ONSET, quake_project, tilt_project, time


def bulletin(folder, hour, *arguments):
    return zencho(folder, "bulletin", "--json", "--until", time(hour), *arguments).json


def test_a_stored_bulletin_knows_nothing_after_its_end_and_equals_a_replayed_one(tmp_path):
    replayed = bulletin(quake_project(tmp_path), ONSET + 2)
    zencho(tmp_path, "run", "--from", time(1))
    stored = bulletin(tmp_path, ONSET + 2)
    assert stored == replayed | {"stored": True}
    assert stored["incidents"][0]["closed"] is None
    assert stored["earthquakes"]["count"] == 20
    assert "Bay is at advisory" in stored["summary"][0]


def test_a_week_holds_the_incident_that_a_later_day_does_not(tmp_path):
    folder = quake_project(tmp_path)
    assert not bulletin(folder, ONSET + 48)["incidents"]
    week = bulletin(folder, ONSET + 48, "--period", "weekly")
    bay = week["regions"][0]
    assert (bay["level"]["id"], bay["highest_level"]["id"]) == ("normal", "advisory")
    assert (week["start"], bay["earthquakes"]) == (time(ONSET + 48 - 168), 30)


def test_silence_is_no_all_clear(tmp_path):
    document = bulletin(tilt_project(tmp_path), HOURS + 5)
    assert document["summary"][0].startswith("No rule can be decided in 1 region")
    assert document["regions"][0]["blind_hours"] == 6
    assert "| no data |" in zencho(tmp_path, "bulletin", "--until", time(HOURS + 5)).out


def test_the_page_keeps_a_hostile_name_as_text_across_the_date_line(tmp_path):
    folder = quake_project(tmp_path, name=HOSTILE, west=179.5)
    zencho(folder, "bulletin", "--period", "weekly", "--language", "ja", "--out", "new/week.html")
    page = lxml.html.parse(folder / "new" / "week.html").getroot()
    assert HOSTILE in page.text_content()
    assert not page.xpath("//img | //script")
    assert "180°" in page.text_content()
