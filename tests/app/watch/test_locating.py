import csv

import pytest

from support.commands import zencho
from support.live import START, Station, alarms, make_project, write
from support.seismograms import Network, Quake
from zencho.core.hours import HOUR_US
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import load_project

NETWORK = Network(6, 20, 50)
BODY = """catalog: [{path: reviewed/*.csv, silent_after: never}]
waveforms: {path: data, stations: stations.xml, model: model.csv}
watch: {magnitude: 3}
parameters:
  quakes: {processor: activity, mc: 1.0, window: 6h, background: 2d}
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Pages are slow to draw, so here they have no figure."""
    monkeypatch.setattr("zencho.reports.sources.event_page._section", lambda *_: None)
    NETWORK.describe(tmp_path)
    (tmp_path / "data").mkdir()
    return make_project(tmp_path, BODY)


def arrive(folder, quakes, start_s, length_s=30):
    counts = NETWORK.record(quakes, length_s, start_s)
    return NETWORK.write(folder / f"data/{start_s}.mseed", counts, start_s)


def counted(folder):
    catalog = read_inputs(load_project(folder), lambda note: None).catalog
    return catalog[catalog.type == "earthquake"]


@pytest.mark.slow
def test_quick_gives_way_to_automatic_and_both_to_reviewed(folder):
    quakes = [Quake(320, mw=3.5)]
    zencho(folder, "check", code=0)
    growing = arrive(folder, quakes, 300)
    station = Station(folder, 0, minutes=6)
    quick = counted(folder)
    assert quick.status.tolist() == ["quick"]
    assert (quick.origin_us[0] - START * HOUR_US) / 1e6 == pytest.approx(320, abs=0.3)
    assert station.now_us - quick.origin_us[0] < 60e6
    document = folder / f".zencho/reports/events/{quick.id[0]}.xml"
    assert "<phase>S" not in document.read_text()

    more = arrive(folder, quakes, 330, 60)
    growing.write_bytes(growing.read_bytes() + more.read_bytes())
    more.unlink()
    station.go_to(0, 7)
    assert alarms(folder) == {("silent", "reviewed/*.csv")}
    automatic = counted(folder)
    assert (automatic.status.tolist(), automatic.id[0]) == (["automatic"], quick.id[0])
    assert "<phase>S" in document.read_text()
    assert "Automatic hypocentre" in document.with_suffix(".html").read_text(encoding="utf-8")
    assert len(station.logged("extra_assessment")) == 1
    assert document.stem in (folder / f".zencho/layers/{document.stem}.geojson").read_text()

    # Further off, and smaller, than one agency's solution may be from another's.
    row = "2024-03-01T00:05:26Z,35.8,139.5,10,2.6"
    write(folder / "reviewed/march.csv", f"time,latitude,longitude,depth,magnitude\n{row}\n")
    station.go_to(1)
    assert counted(folder).magnitude.tolist() == [2.6]
    assert "silent" not in dict(alarms(folder))


@pytest.mark.slow
def test_when_the_feed_stops_the_event_is_finished_and_an_alarm_begins(folder):
    arrive(folder, [Quake(320)], 300)
    station = Station(folder, 0, minutes=6)
    assert ("job", "locating") not in alarms(folder)
    station.go_to(0, 25)
    assert counted(folder).status.tolist() == ["automatic"]
    assert ("job", "locating") in alarms(folder)
    arrive(folder, [], 1500)
    station.go_to(0, 26)
    assert ("job", "locating") not in alarms(folder)


def test_late_files_count_and_rotated_ones_take_nothing_back(folder):
    arrive(folder, [], 1200)
    Station(folder, 0, minutes=21)
    late = arrive(folder, [Quake(320)], 300, 60)
    write(folder / "data/notes.txt", "Serviced on Friday.")
    station = Station(folder, 0, minutes=22)
    assert len(counted(folder)) == 1
    assert any("notes.txt" in line["message"] for line in station.logged("warning"))
    late.unlink()
    arrive(folder, [], 360)
    station.go_to(0, 23)
    assert len(counted(folder)) == 1


def test_an_event_that_mended_data_do_not_have_is_withdrawn(folder):
    arrive(folder, [Quake(320)], 300, 60)
    station = Station(folder, 0, minutes=7)
    assert len(counted(folder)) == 1
    arrive(folder, [], 300, 60)
    station.go_to(0, 8)
    assert len(counted(folder)) == 0
    assert not list(folder.glob(".zencho/reports/events/*"))


@pytest.mark.slow
def test_an_event_at_midnight_has_one_row(folder):
    quakes = [Quake(0)]
    arrive(folder, quakes, -20)
    station = Station(folder, 0, minutes=1)
    arrive(folder, quakes, 10, 60)
    station.go_to(0, 2)
    days = (path.read_text().splitlines() for path in folder.glob(".zencho/located/*.csv"))
    assert [row["status"] for lines in days for row in csv.DictReader(lines)] == ["automatic"]


def test_check_finds_a_wrong_model(folder):
    write(folder / "model.csv", "top_km,vp,vs\n0,6000,3500\n")
    assert "km/s" in zencho(folder, "check", code=1).err
