"""A plug-in's report sections, watch job and surfaces on the map."""

import json
import re
from pathlib import Path
from textwrap import indent

import numpy as np
import pytest

from support.commands import zencho
from support.live import (
    EVENT_HEADER,
    QUAKES,
    Station,
    alarms,
    append,
    at,
    events,
    make_project,
    notices,
    run,
    write,
)
from support.notifying import Web
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import load_project
from zencho.regions.surfaces import load_surface
from zencho.reports.map.layers import read_layers
from zencho.reports.sources.offered import map_surfaces

PLUGIN = """
import numpy as np
from markupsafe import Markup
from zencho import Field, Processor, Section

class Tally(Processor):
    name = "tally"
    fields = {"value": Field("Zero")}

    broken: bool = False

    def compute(self, inputs, subjects, hours):
        return {"value": np.zeros((len(hours), len(subjects)))}

    def section(self, count):
        if self.broken:
            raise KeyError("<u>")
        return Section(
            Markup("<i>Tally</i>"),
            [f"{count} <b>earthquakes</b>."],
            [["<th>", "count"], [Markup("<s>"), count]],
            lambda figure: figure.subplots().set_title("<em>"),
            ja=Section("集計"),
        )

    def report_sections(self, inputs, subjects, hours):
        print("noise")
        yield self.section(len(inputs.events(subjects[0])))

    def watch_job(self, watch):
        section = self.section(len(watch.inputs.events("box")))
        with (watch.folder / "cycles").open("a") as file:
            file.write("x")
        star = {"geometry": {"type": "Point", "coordinates": [139.5, 35.5]}}
        page = watch.publish("v1.0", section, [star])
        if watch.tell("first", section, region="box", page=page):
            watch.warn("It was sent.")

    def map_surfaces(self, inputs):
        yield (139, 35, 140, 36), lambda x, y: self.section(0) and 10 * (x - 138)
"""
SOUND = "  mine: {processor: tally}\n"
BROKEN = "  bad: {processor: tally, broken: true}\n"
RAISING_LINE = "tally.py:17"


def project(folder, parameters=SOUND, more="", plugin=PLUGIN):
    body = QUAKES.replace("parameters:\n", f"parameters:\n{parameters}")
    make_project(folder, f"{body}plugins: [tally.py]\n{more}")
    write(folder / "tally.py", plugin)
    write(folder / "events/a.csv", EVENT_HEADER + events(-100, -80, -60, 3, (3, -20), (3, -10), 20))
    return folder


def incident_report(folder):
    (path,) = (folder / ".zencho/reports/incidents").glob("*box*.html")
    return path.read_text(encoding="utf-8")


def test_its_section_is_in_the_incident_report_and_its_text_stays_text(tmp_path):
    assert "noise" not in run(project(tmp_path), 6).out
    page = incident_report(tmp_path)
    assert "<h2>&lt;i&gt;Tally&lt;/i&gt;</h2>" in page
    assert "&lt;b&gt;earthquakes&lt;/b&gt;." in page
    for tag in ("th", "s", "em"):
        assert f">&lt;{tag}&gt;<" in page


def test_its_section_follows_the_language(tmp_path):
    run(project(tmp_path, more="language: ja"), 6)
    assert "<h2>集計</h2>" in incident_report(tmp_path)


@pytest.mark.slow
def test_its_job_sends_a_message_once_and_publishes_a_page_and_a_layer(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    state = tmp_path / ".zencho"
    with Web() as web:
        route = json.dumps(web.route("duty", kinds="earthquake"))
        project(tmp_path, more=f"notify: {{routes: [{route}]}}")
        assert ["It was sent." in run(tmp_path, hour).err for hour in (6, 7)] == [True, False]
        (message,) = web.to("duty")
    page = state / "reports/events/mine-v1.0.html"
    assert message["title"] == "[Test] <i>Tally</i>"
    assert str(page) in message["message"]
    assert "tally.mine-first" in notices(tmp_path)
    assert "<h1>&lt;i&gt;Tally&lt;/i&gt;</h1>" in page.read_text(encoding="utf-8")
    assert (state / "processors/mine/cycles").read_text() == "xx"
    (star,) = read_layers(load_project(tmp_path), state / "reports")["shapes"]
    assert (star["points"], star["page"]) == ([[139.5, 35.5]], "events/mine-v1.0.html")
    assert star["label"] == "<i>Tally</i>"


def test_a_feature_keeps_a_label_of_its_own(tmp_path):
    plugin = PLUGIN.replace("star = {", 'star = {"properties": {"label": "Here"}, ')
    run(project(tmp_path, plugin=plugin), 1)
    (star,) = read_layers(load_project(tmp_path), tmp_path / ".zencho/reports")["shapes"]
    assert star["label"] == "Here"


@pytest.mark.parametrize("language", ["en", "ja"])
def test_its_message_is_in_each_routes_language_and_the_display_zone(
    tmp_path, monkeypatch, language
):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    timed = 'zencho.Sentence("At {t}.", ja="{t}に", t=datetime.fromisoformat("2024-03-01T00:00Z"))'
    plugin = PLUGIN.replace('f"{count} <b>earthquakes</b>."', timed)
    plugin = plugin.replace('Section("集計")', f'Section("集計", [{timed}, "M2"])')
    plugin = f"import zencho\nfrom datetime import datetime{plugin}"
    with Web() as web:
        routes = [web.route(code, kinds="earthquake", language=code) for code in ("en", "ja")]
        notify = json.dumps({"link": "https://example.org/map", "routes": routes})
        more = f"language: {language}\ndisplay_timezone: Asia/Tokyo\nnotify: {notify}"
        run(project(tmp_path, more=more, plugin=plugin), 6)
        (english,), (japanese,) = web.to("en"), web.to("ja")
    page = tmp_path / ".zencho/reports/events/mine-v1.0.html"
    foot = f"https://example.org/map\n{page}\n"
    assert (english["title"], japanese["title"]) == ("[Test] <i>Tally</i>", "[Test] 集計")
    assert english["message"].startswith(f"At 2024-03-01 09:00 JST.\n{foot}")
    assert japanese["message"].startswith(f"2024-03-01 09:00 JSTに。\nM2\n{foot}")
    assert "2024-03-01 09:00 JST" in page.read_text(encoding="utf-8")


def test_a_failing_section_or_job_costs_only_itself(tmp_path, caplog):
    warnings = run(project(tmp_path, BROKEN + SOUND), 6).err
    assert f'The job "parameter bad" has failed: {RAISING_LINE}: KeyError' in warnings
    assert f'the parameter "bad" gives no report section: {RAISING_LINE}' in caplog.text
    assert alarms(tmp_path) == {("job", "parameter bad")}
    assert "tally.mine-first" in notices(tmp_path)
    page = incident_report(tmp_path)
    assert f"This section could not be made: {RAISING_LINE}: KeyError(&#39;&lt;u&gt;" in page
    assert "Tally" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"v1.0"', '"../x"', "cannot name a page"),
        ('region="box"', 'region="bax"', 'Did you mean "box"'),
        ('region="box"', 'kind="level"', "kind must be one of"),
        ('"first", section', '"first", "text"', "must be a zencho.Section"),
        ('watch.warn("It was sent.")', "raise SystemExit", "SystemExit"),
    ],
)
def test_a_mistake_in_a_job_is_named_at_its_line(tmp_path, old, new, message):
    warnings = run(project(tmp_path, plugin=PLUGIN.replace(old, new)), 1).err
    assert 'The job "parameter mine" has failed: tally.py:' in warnings
    assert message in warnings


def test_the_examples_in_the_manual_work(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/plugins.md").read_text(encoding="utf-8")
    methods = "".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    plugin = PLUGIN[: PLUGIN.index("    def section")] + indent(methods, "    ")
    project(tmp_path, plugin="import zencho" + plugin.replace("hakone", "box"))
    append(tmp_path / "events/a.csv", f"{at(5, 50)},35.5,139.5,0.5,2.0\n")
    Station(tmp_path, 6, minutes=20)
    assert not alarms(tmp_path)
    assert "Deepest, km" in incident_report(tmp_path)
    assert len(list((tmp_path / ".zencho/layers").iterdir())) == 1
    assert any(name.startswith("tally.mine-") for name in notices(tmp_path))


def test_a_stack_offers_the_surface_that_its_cells_are_laid_on(tmp_path):
    grid = "{surface: 'builtin:tokai-nankai', motion_azimuth: 305, spacing_km: 80}"
    loaded = load_project(project(tmp_path, f"  slip: {{processor: stack, cells: {grid}}}\n"))
    (surface,) = map_surfaces(loaded, read_inputs(loaded, print))
    assert surface.depth_km(137.4, 34.95) == load_surface(
        "builtin:tokai-nankai", tmp_path
    ).depth_km(137.4, 34.95)


def test_its_surface_is_on_the_map_unless_it_fails(tmp_path, caplog):
    loaded = load_project(project(tmp_path, BROKEN + SOUND))
    (surface,) = map_surfaces(loaded, read_inputs(loaded, print))
    np.testing.assert_allclose(surface.depth_km([139.5], [35.5]), [15])
    assert '"bad" gives no surface on the map' in caplog.text


@pytest.mark.parametrize("name", ["report_sections", "watch_job", "map_surfaces", "job_name"])
def test_an_option_may_have_the_name_of_an_offer(tmp_path, name, recwarn):
    plugin = PLUGIN[: PLUGIN.index("    def section")].replace(
        "broken: bool = False", f"{name}: int"
    )
    project(tmp_path, "  mine: {processor: tally}\n", plugin=plugin)
    assert name in zencho(tmp_path, "check", code=1).err
    project(tmp_path, f"  mine: {{processor: tally, {name}: 3}}\n", plugin=plugin)
    assert "warning" not in run(tmp_path, 6).err
    assert "could not be made" not in incident_report(tmp_path)
    assert not [warning for warning in recwarn if "shadows" in str(warning.message)]
