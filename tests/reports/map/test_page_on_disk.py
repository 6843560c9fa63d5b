"""The page that a replay writes, opened from disk in Chromium."""

import json
import re

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from support.commands import zencho
from support.maps import NASTY, SWARM, chromium, map_project, replay, settled, watched_page
from support.projects import write_project
from zencho.core.hours import format_hour
from zencho.engine.definition.project import load_project
from zencho.regions.coordinates import distance_km

expect.set_options(timeout=30_000)
FAULT = [[0.2, 0.4, 2], [0.8, 0.4, 2], [0.8, 0.6, 15], [0.2, 0.6, 15], [0.2, 0.4, 2]]


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = map_project(tmp_path_factory.mktemp("map"))
    layers = folder / ".zencho/layers"
    layers.mkdir(parents=True)
    properties = {"time": format_hour(SWARM + 2), "label": f"Mw 6 {NASTY}"}
    geometry = {"type": "Polygon", "coordinates": [FAULT]}
    feature = {"type": "Feature", "geometry": geometry, "properties": properties}
    (layers / "fault.geojson").write_text(json.dumps(feature))
    (layers / "broken.geojson").write_text("{")
    return (replay(folder) / "index.html").as_uri()


def scrub(page, hour):
    page.locator("#slider").fill(str(hour))
    settled(page)


def pixel(page, longitude, latitude):
    """Where a place is in the window, when the view is centred on 1°E 0.5°N at zoom 8."""
    box, scale = page.locator("#map").bounding_box(), 256 * 2**8 / 360
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    return x + (longitude - 1) * scale, y - (latitude - 0.5) * scale


def test_it_opens_on_the_gravest_incident_and_says_why_in_two_clicks(browser, url):
    with watched_page(browser, url) as page:
        expect(page.locator("#headline strong")).to_have_text(f"!! watch (proposed) · West {NASTY}")
        expect(page.locator("#clock")).to_contain_text("2024-01-05 20:00 JST")
        page.click("#headline strong a")
        expect(page.locator(".rule.fires .values td")).to_have_text(["quakes.count", "14", "≥ 10"])
        page.click(".rule.fires .rule-head")
        expect(page.locator(".rule.fires .tree")).to_contain_text("14 events")
        expect(page.locator("#chart")).to_have_attribute(
            "aria-label", re.compile("quakes.count 14")
        )
        assert page.locator("#app img, [data-decide]").count() == 0
        page.click("text=Incident report >> visible=true")
        assert page.url.endswith("incidents/west-20240105T11Z.html")
        expect(page.locator("h1")).to_contain_text("West")


def test_the_slider_shows_each_hour_and_no_data_never_reads_as_normal(browser, url):
    with watched_page(browser, url) as page:
        scrub(settled(page), SWARM - 1)
        expect(page.locator("#headline strong")).to_have_text("? No data for 1 of 3 regions")
        expect(page.locator("#list .badge")).to_have_text(["no data", "normal", "normal"])
        page.keyboard.press("ArrowRight")
        expect(page.locator("#list .badge").first).to_have_text("!! watch (proposed)")
        page.click("#later")
        expect(page.locator("#list .badge").first).to_have_text("! advisory")
        page.select_option("#speed", "168")
        page.click("#play")
        expect(page.locator("#slider")).to_have_value(str(SWARM + 100))
        expect(page.locator("#play")).to_contain_text("Play")


def test_a_view_comes_back_from_its_url(browser, url):
    with watched_page(browser, url) as page:
        scrub(settled(page), SWARM + 1)
        page.select_option("#colour", "days")
        page.click("#cut")
        page.click("#list .row >> text=east")
        page.wait_for_url("**/*region=east*")
        page.reload()
        expect(page.locator("#about h2")).to_have_text("east")
        expect(page.locator("#slider")).to_have_value(str(SWARM + 1))
        expect(page.locator("#colour")).to_have_value("days")
        expect(page.locator("#section")).to_be_visible()
        page.go_back()
        expect(page.locator("#list")).to_be_visible()


def test_a_url_of_nonsense_shows_the_usual_view(browser, url):
    nonsense = "#t=x&at=1&region=no&colour=<b>&trail=-5&days=1e9&section=1,1,1,1&plots=no&list=7"
    with watched_page(browser, url + nonsense) as page:
        expect(settled(page).locator("#list .row")).to_have_count(3)


def test_things_on_the_map_are_where_they_belong_and_none_shows_before_its_time(browser, url):
    with watched_page(browser, f"{url}#at=1,0.5,8") as page:

        def tip(longitude, latitude):
            page.mouse.move(*pixel(page, 1, -0.2))
            page.mouse.move(*pixel(page, longitude, latitude))
            return page.locator("#tip").inner_text()

        scrub(settled(page), SWARM - 1)
        assert "M3.1" not in tip(0.4, 0.5)
        scrub(page, SWARM)
        assert "M3.1" in tip(0.4, 0.5)
        assert "station level 1" in tip(0.7, 0.7)
        assert "48 mm of rain" in tip(0.2, 0.2)
        assert "Mw 6" not in tip(0.44, 0.48)
        scrub(page, SWARM + 30)
        assert f"Mw 6 {NASTY}" in tip(0.44, 0.48)
        assert "silent" in tip(0.7, 0.7)
        expect(page.locator("#notes")).to_contain_text("broken.geojson cannot be read")
        page.mouse.click(*pixel(page, 1.8, 0.8))
        expect(page.locator("#about h2")).to_have_text("east")


def test_a_stations_series_keeps_small_changes_of_a_large_value(browser, url):
    with watched_page(browser, f"{url}#station=TILT") as page:
        change = 6 + SWARM % 3 / 10 - (SWARM - 48) % 3 / 10
        expect(page.locator("#chart")).to_have_attribute(
            "aria-label", f"T.n · as measured +{change:g} µrad"
        )


def test_earthquakes_and_incidents_can_be_searched(browser, url):
    with watched_page(browser, f"{url}#list=earthquakes") as page:
        page.select_option("#scope", "all")
        page.select_option("#least", "3")
        expect(page.locator("#list .size")).to_have_text(["M3.1", "M3.0"])
        page.fill("#search", "2024-01-06")
        expect(page.locator("#list .size")).to_have_count(0)
        page.click("#tabs >> text=Incidents")
        page.fill("#search", "WEST 2024-01-05")
        expect(page.locator("#list .pair")).to_have_count(1)
        page.fill("#search", "east")
        expect(page.locator("#list")).to_have_text("Nothing matches.")


def test_it_fits_a_phone_and_works_by_keyboard_alone(browser, url):
    with watched_page(browser, url, viewport={"width": 360, "height": 700}) as page:
        settled(page).keyboard.press("Tab")
        page.keyboard.press("Enter")
        expect(page.locator("#about h2")).to_be_in_viewport()
        assert settled(page).evaluate("document.documentElement.scrollWidth") == 360
        page.keyboard.press("Escape")
        expect(page.locator("#list")).to_be_visible()


def test_without_scripts_it_links_to_the_reports(browser, url):
    context = browser.new_context(java_script_enabled=False)
    page = context.new_page()
    page.goto(url)
    page.click("#plain a")
    assert page.url.endswith("incidents/west-20240105T11Z.html")
    context.close()


def test_rules_for_instruments_that_a_region_never_had_are_no_loss_of_data(browser, tmp_path):
    rules = [
        {"id": "swarm", "when": "quakes.count >= 10 or quakes.count >= 99", "index": "days"},
        {"id": "step", "when": "stations(tilt.level >= 1) >= 1"},
        {"id": "steps", "when": "held(rule.step, 1h)"},
    ]
    url = (replay(map_project(tmp_path, rules=rules)) / "index.html").as_uri()
    with watched_page(browser, f"{url}#region=east") as page:
        expect(page.locator("#about .badge")).to_have_text("normal")
        expect(page.locator("#more")).to_contain_text("no instrument for these rules: step, steps")
        page.click("#headline strong a")
        expect(page.locator(".fires .bound")).to_have_text(["≥ 10", "needs ≥ 99", "≥ 1"])
        scrub(page, SWARM + 100)  # The west had a tiltmeter, and has lost it.
        expect(page.locator("#about .badge")).to_have_text("normal · little data")


def test_a_small_region_opened_from_the_list_is_brought_closer(browser, url):
    with watched_page(browser, url, viewport={"width": 900, "height": 900}) as page:
        scale = settled(page).locator(".leaflet-control-scale-line")
        page.evaluate("zencho.project.frame = [[-9, -9], [9, 9]]")
        page.click("#list .row >> text=east")
        expect(scale).to_have_text(re.compile(r"^[35]0 km"))
        page.keyboard.press("Escape")
        expect(scale).to_have_text(re.compile(r"^[23]00 km"))


def test_it_comes_in_japanese(browser, tmp_path):
    out = replay(map_project(tmp_path, language="ja"))
    with watched_page(browser, f"{(out / 'index.html').as_uri()}#region=west") as page:
        expect(page.locator("#headline strong")).to_contain_text("警戒（承認待ち）")
        expect(page.locator(".rule.fires .rule-head")).to_have_text("群発地震成立中")
        page.click(".rule.fires .rule-head")
        expect(page.locator(".rule.fires .measured")).to_have_text("14 回")


def test_the_section_cuts_solids_as_the_engine_does_even_across_the_date_line(browser, tmp_path):
    wedge = [[179.5, -20, 10], [-179.4, -20, 40], [179.5, -19, 10], [-179.4, -19, 40]]
    regions = [
        {"id": "wedge", "vertices": [*wedge, [179.9, -19.5, 90]]},
        {"id": "beyond", "polygon": [[-179, -20], [-178, -20], [-178.5, -19]], "depth": [0, 30]},
    ]
    write_project(tmp_path, regions=regions)
    zencho(tmp_path, "replay", "--from", "2024-01-01", "--to", "2024-01-02", "--out", "out")
    line = [(179.0, -19.7), (182.5, -19.4)]
    with watched_page(browser, (tmp_path / "out/index.html").as_uri()) as page:
        script = "async (line) => zencho.cutSolids(await zencho.load('solids'), line).regions"
        cuts = settled(page).evaluate(script, line)
        expect(page.locator("#list .badge")).to_have_text(["no rules"] * 2)
    assert distance_km(*line[0], *line[1]) > 300
    for region, segments in zip(load_project(tmp_path).regions, cuts, strict=True):
        drawn = shapely.MultiPoint(np.reshape(segments, (-1, 2))).convex_hull
        assert shapely.hausdorff_distance(drawn, region.section(*line)) < 0.3
