import json
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from click.testing import CliRunner

from support.slow_slip import FIRST, Slip, network, noise, write_project
from zencho.cli import zencho
from zencho.core.hours import Hours, format_hour
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import load_project
from zencho.processors.slow_slip import inversion
from zencho.reports.drawing.figures import drawing
from zencho.reports.i18n.language import Language
from zencho.reports.sources.offered import report_sections
from zencho.reports.sources.slip_maps import PlateMap

SPAN = ["--from", format_hour(FIRST + 440), "--to", format_hour(FIRST + 500)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    channels = [replace(channel, station=f"<i>{channel.station}") for channel in network()]
    values = Slip(137.4, 34.95, 6.0).added_to(noise(channels, 510, 1), channels, 445, 495)
    return write_project(tmp_path_factory.mktemp("tokai"), channels, values)


@pytest.fixture(autouse=True)
def _leave_out_one_station(monkeypatch):
    monkeypatch.setattr(inversion, "STATIONS_LEFT_OUT", 1)


def call(folder, *words):
    return CliRunner().invoke(zencho, ["--project", str(folder), *words], catch_exceptions=False)


@pytest.mark.slow
def test_slip_gives_the_fault_as_json_and_as_a_page(folder):
    source = json.loads(call(folder, "slip", *SPAN, "--json", "--out", f"{folder}/a.html").stdout)
    assert source["clear"]
    assert source["mw"] == pytest.approx(6.0, abs=0.1)
    assert (source["longitude"], source["latitude"]) == pytest.approx((137.4, 34.95), abs=0.08)
    assert len(source["channels"]) == 40
    page = (folder / "a.html").read_text(encoding="utf-8")
    assert f"Mw {source['mw']:.2f}" in page
    assert "<svg" in page
    assert "<i>" not in page


@pytest.mark.slow
def test_limits_writes_a_map_and_valid_geojson(folder):
    assert "The limit is Mw" in call(folder, "limits").stdout
    features = json.loads((folder / "limits.geojson").read_text(encoding="utf-8"))["features"]
    cells = [feature for feature in features if "cell" in feature["properties"]]
    assert len(features) - len(cells) == 20
    assert all(shapely.geometry.shape(cell["geometry"]).exterior.is_ccw for cell in cells)
    assert all(4 < cell["properties"]["limit_mw"] < 6.5 for cell in cells)
    assert "<i>" not in (folder / "limits.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["limits", "--at", format_hour(FIRST + 5)], 1, "are unknown"),
        (["limits", "--parameter", "slipp"], 1, 'Did you mean "slip"'),
        (["limits", "--out", "map.docx"], 2, ".png"),
        (["slip", *SPAN, "--region", "inland"], 1, "holds no cell"),
    ],
)
def test_what_cannot_be_done_says_why(folder, words, code, message):
    result = call(folder, *words)
    assert result.exit_code == code
    assert message in result.stderr


@pytest.mark.slow
def test_the_report_has_a_section_only_where_and_when_there_was_an_episode(folder):
    project = load_project(folder)
    inputs, during = read_inputs(project, print), Hours(FIRST + 480, FIRST + 509)

    def slip_section(region, hours, language="en"):
        return report_sections(project, inputs, region, hours, Language(language))

    section = slip_section("west", during)
    assert float(re.search(r"adds up to about Mw (\d\.\d)", section)[1]) == pytest.approx(
        6, abs=0.11
    )
    assert section.count("<svg") == 2
    assert "<i>" not in section
    assert "すべり量" in slip_section("west", during, "ja")
    assert slip_section("inland", during) == ""
    assert slip_section("west", Hours(FIRST + 410, FIRST + 440)) == ""


def test_the_pack_passes_its_own_tests(folder):
    assert "passed and 0 failed" in call(folder, "test", "builtin:slow-slip").stdout


def test_limits_says_that_one_station_can_detect_nothing(tmp_path):
    channels = network()[:2]
    folder = write_project(tmp_path, channels, noise(network(), 450, 1)[:, :2])
    assert call(folder, "limits").stdout.startswith("No slip can be detected")


@pytest.mark.slow
def test_a_figure_without_its_page_says_when_and_that_nothing_stands_clear(folder):
    quiet = ["--from", format_hour(FIRST + 415), "--to", format_hour(FIRST + 440)]
    call(folder, "slip", *quiet, "--out", f"{folder}/quiet.svg")
    picture = (folder / "quiet.svg").read_text(encoding="utf-8")
    assert "No slip stands clear" in picture
    assert format_hour(FIRST + 440)[:10] in picture


def test_the_names_of_close_stations_do_not_cover_each_other():
    with drawing(4.0) as figure:
        plan = PlateMap(figure.add_axes((0, 0, 1, 1)), np.array([[132.0, 32], [139, 36]]))
        points = np.array([[137.5 + 0.1 * n, 34.8] for n in range(6)])
        plan.stations([f"STATION{n}" for n in range(6)], points, "black", "station")
        boxes = [text.get_window_extent() for text in plan.axes.texts if text.get_text()]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 6


def test_the_pack_takes_the_real_rain_of_tokai_for_slip_but_raises_no_level(tmp_path, data):
    """A snapshot of our own result."""
    month = data / "series/jma_volume_strain_2023_03"
    project = {
        "timezone": "Asia/Tokyo",
        "regions": "builtin:kanto-tokai",
        "channels": f"{month}/channels.csv",
        "series": [f"{month}/strain.csv", f"{month}/weather.csv"],
        "corrections": [
            {"kind": "volume_strain", "remove": ["tide", "pressure"], "fit": {"to": "2023-03-15"}}
        ],
        "include": ["builtin:slow-slip@1"],
    }
    (tmp_path / "zencho.yaml").write_text(json.dumps(project), encoding="utf-8")
    span = ["--from", "2023-03-15", "--to", "2023-03-31"]
    call(tmp_path, "replay", *span, "--no-reports", "--out", str(tmp_path))
    assert "slow_slip," in (tmp_path / "firings.csv").read_text(encoding="utf-8")
    assert len((tmp_path / "levels.csv").read_text(encoding="utf-8").splitlines()) == 1
