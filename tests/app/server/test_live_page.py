"""The live page in Chromium, over a night's watch."""

import re

import pytest
import yaml
from playwright.sync_api import expect

from support.maps import NASTY, SWARM, TOKEN, Site, chromium, map_project, settled, watched_page
from zencho.core.hours import HOUR_US, format_hour
from zencho.engine.definition.project import load_project
from zencho.engine.store.store import writable_store
from zencho.engine.store.watch import LargeEarthquake, save_extra_assessment
from zencho.reports.map.export import write_map
from zencho.workflows.findings import open_stored

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


def decide(page, button, **fields):
    page.click(f"#side button >> text={button}")
    for name, text in ({"by": "Sato"} | fields).items():
        page.fill(f"#form [name={name}]", text)
    page.click("#submit")


def test_an_alarm_arrives_is_acknowledged_and_confirmed_and_then_the_engine_dies(browser, tmp_path):
    site = Site(map_project(tmp_path))
    site.run_until(SWARM - 1)
    with site.serving(), watched_page(browser, f"{site.url}/#token={TOKEN}") as page:
        headline = page.locator("#headline strong")
        expect(headline).to_have_text("? No data for 1 of 3 regions")
        expect(page.locator("#clock")).to_have_text("● Live2024-01-05 19:00 JST")
        assert TOKEN not in page.url

        site.run_until(SWARM)
        expect(headline).to_contain_text("!! watch (proposed) · West")
        expect(page.locator("#list .raised")).to_contain_text("Not yet acknowledged")
        headline.click()
        page.click(".rule.fires .rule-head")
        expect(page.locator(".rule.fires .tree")).to_contain_text("14 events")
        page.select_option("#add-plot", "quakes.max_magnitude")
        expect(page.locator("#chart")).to_have_attribute("aria-label", re.compile("magnitude 3.1"))

        decide(page, "Acknowledge", by=NASTY)
        expect(page.locator("#about")).to_contain_text(f"Acknowledged by {NASTY}")
        decide(page, "Confirm the level", why="Two networks agree")
        expect(headline).to_contain_text("!! watch · West")

        page.locator("#slider").fill(str(SWARM - 5))
        expect(page.locator("#trouble")).to_contain_text("Now: !! watch, West")
        page.click("#clock a")

        site.now_us += HOUR_US // 2
        expect(page.locator("#trouble")).to_contain_text("The engine has stopped")
        expect(page).to_have_title(re.compile("^⚠"))
        page.keyboard.press("Escape")
        expect(page.locator("#list .badge")).to_have_text(
            ["!! watch · out of date", "out of date", "out of date"]
        )
        made = site.client.get("/api/decisions").json()
    assert [(decision["decision"], decision["why"]) for decision in made] == [
        ("ack", ""),
        ("confirm", "Two networks agree"),
    ]


def test_a_channel_is_excluded_once_the_token_is_right_and_then_the_server_goes(browser, tmp_path):
    site = Site(map_project(tmp_path))
    site.run_until(SWARM - 1)
    url = "/#station=TILT"
    with site.serving(), watched_page(browser, site.url + url, may_log="Failed to load") as page:
        decide(settled(page), "Exclude", token="wrong", **{"from": "2024-01-05T09:00"})
        expect(page.locator("#refusal")).to_contain_text("needs the server's token")
        page.fill("#form [name=token]", TOKEN)
        page.keyboard.press("Enter")
        expect(page.locator("#decision")).to_be_hidden()
        (made,) = site.client.get("/api/decisions").json()
        assert (made["channel"], made["from"], made["to"]) == ("T.n", "2024-01-05T00:00:00Z", None)

        with writable_store(project := load_project(site.folder)) as store:
            event = LargeEarthquake(site.now_us, "east", 6.4, 10)
            save_extra_assessment(store, project, event, site.now_us, 0)
        page.evaluate("zencho.poll()")
        expect(page.locator("#trouble")).to_contain_text("M6.4 in east at 2024-01-05 19:06 JST")

        site.stop()
        expect(page.locator("#trouble")).to_contain_text("No contact with the server")
        expect(page.locator("#headline strong")).to_have_text("? The present state is not known")


def test_a_deleted_region_is_shown_at_the_hours_that_had_it_and_no_later(browser, tmp_path):
    site = Site(map_project(tmp_path))
    site.run_until(SWARM + 1)
    path = tmp_path / "zencho.yaml"
    settings = yaml.safe_load(path.read_text())
    del settings["regions"][0], settings["rules"][0]["regions"][0]
    path.write_text(yaml.safe_dump(settings))
    site.run_until(SWARM + 5)
    with open_stored(load_project(tmp_path)) as findings:
        write_map(findings, tmp_path / "out")
    with site.serving():
        asked = {"region": "west", "from": format_hour(SWARM)}
        indices = site.client.get("/api/indices", params=asked).json()["indices"]
        assert indices["days"] == [1, 1, None, None, None, None]
        for url in (f"{site.url}/", (tmp_path / "out/index.html").as_uri()):
            with watched_page(browser, f"{url}#t={format_hour(SWARM + 5)}") as page:
                headline, rows = page.locator("#headline strong"), page.locator("#list .badge")
                expect(headline).to_have_text("? No data for 1 of 2 regions")
                assert page.evaluate("zencho.history.incidents[0].closed") == SWARM + 2
                page.locator("#slider").fill(str(SWARM - 1))
                expect(rows).to_have_text(["no data", "normal", "normal"])
                page.locator("#slider").fill(str(SWARM))
                expect(headline).to_have_text(f"!! watch (proposed) · West {NASTY}")
                headline.click()
                expect(page.locator(".rule.fires .tree")).to_contain_text("14 events")
                settled(page).locator("#slider").fill(str(SWARM + 2))
                expect(rows).to_have_text(["no data", "normal"])
