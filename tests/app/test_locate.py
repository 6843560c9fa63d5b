import tarfile

import pytest

from support.commands import zencho
from support.seismograms import START_US, Network, Quake, seconds
from zencho.processors.location import locator

NETWORK, QUAKE = Network(30, 35, 50), Quake(15, mw=3.8)
GIVEN = "--stations", "stations.xml", "--model", "model.csv"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locate")
    NETWORK.describe(folder)
    NETWORK.write(folder / "data/2024/all.mseed", NETWORK.record([QUAKE], 65))
    return folder


@pytest.fixture(scope="module")
def event(folder):
    more = "--json", "--out", "events.xml", "--pages", "pages", "--language", "ja"
    (event,) = zencho(folder, "locate", "data", *GIVEN, *more).json["events"]
    return event


@pytest.mark.slow
def test_json_has_the_event_and_its_picks(event):
    assert QUAKE.miss_km(event) < 0.3
    assert (seconds(event["time"]), event["depth_km"]) == pytest.approx((15, 9), abs=0.3)
    assert event["magnitude"] == pytest.approx(3.8, abs=0.5)
    assert {pick["phase"] for pick in event["picks"]} == {"P", "S"}
    assert {pick["first_motion"] for pick in event["picks"]} == {"up", "down", None}


@pytest.mark.slow
def test_an_archive_left_in_a_folder_is_named_and_the_rest_is_located(folder, event, tmp_path):
    with tarfile.open(tmp_path / "all.tar", "w") as archive:
        archive.add(folder / "data", "data")
    assert "Unpack it" in zencho(folder, "locate", tmp_path, *GIVEN, code=1).err
    outcome = zencho(folder, "locate", tmp_path, "data", *GIVEN, "--json")
    assert outcome.json["events"] == [event]
    assert "all.tar: warning" in outcome.err


def test_obspy_finds_the_quakeml_valid_and_reads_the_same(folder, event):
    import obspy
    from obspy.io.quakeml.core import _validate

    assert _validate(str(folder / "events.xml"))
    (read,) = obspy.read_events(folder / "events.xml")
    assert read.preferred_origin().depth == pytest.approx(1000 * event["depth_km"], abs=5)
    assert read.preferred_magnitude().mag == pytest.approx(event["magnitude"], abs=0.005)
    plane = read.preferred_focal_mechanism().nodal_planes.nodal_plane_1
    assert plane.dip == pytest.approx(event["mechanism"]["dip"], abs=0.01)
    assert len(read.picks) == len(read.preferred_origin().arrivals) == len(event["picks"])


def test_the_quakeml_is_a_catalogue_with_mechanism_spectrum_and_coda(folder, event):
    from support.intake import load_catalog
    from zencho.observations.coda import parse_coda
    from zencho.observations.sources import CatalogSource

    catalog, notes = load_catalog([CatalogSource(path=folder / "events.xml")], None)
    assert (notes, catalog.status.tolist()) == ([], ["automatic"])
    assert catalog.rake[0] == pytest.approx(event["mechanism"]["rake"], abs=0.05)
    assert catalog.corner_hz[0] == event["spectrum"]["corner_hz"]
    assert len(parse_coda(catalog.coda[0])) == len(event["coda"]) > 0


def test_the_page_has_the_traces_and_the_beach_ball(folder, event):
    page = (folder / "pages" / f"{event['id']}.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 2
    assert all(word in page for word in ("自動震源", "理論走時", "メカニズム解と初動分布"))


def test_its_own_picks_give_the_event_again_and_with_waveforms_its_magnitude(folder, event):
    arguments = "locate", "--picks", "events.xml", *GIVEN, "--json"
    (alone,), (both,) = (
        zencho(folder, *arguments, *more).json["events"] for more in ([], ["data"])
    )
    assert (alone["latitude"], alone["magnitude"]) == (
        pytest.approx(event["latitude"], abs=1e-3),
        None,
    )
    assert alone["mechanism"]["n"] == event["mechanism"]["n"]
    assert both["magnitude"] == pytest.approx(event["magnitude"], abs=0.02)


def test_a_table_of_picks_needs_no_event_column_and_strays_are_told_of(folder, event):
    rows = [f"{pick['station']},{pick['phase']},{pick['time']}" for pick in event["picks"]]
    rows += [
        "S01,P,2024-03-01T05:00:00Z",
        "NONE,P,2024-03-01T00:00:17Z",
        "S01,PmP,2024-03-01T00:00:19Z",
    ]
    (folder / "picks.csv").write_text("\n".join(["station,phase,time", *rows]))
    outcome = zencho(folder, "locate", "picks.csv", *GIVEN, "--json", "--quick")
    (located,) = outcome.json["events"]
    assert QUAKE.miss_km(located) < 0.5
    assert {pick["phase"] for pick in located["picks"]} == {"P"}
    assert all(text in outcome.err for text in ("left out: NONE.", "left out: PmP.", ": 1 of "))


@pytest.mark.slow
def test_an_event_on_the_edge_between_two_pieces_is_given_once(tmp_path, monkeypatch):
    network = Network(5, 15, 50)
    network.describe(tmp_path)
    counts = network.record([Quake(19.999), Quake(131)], 160)
    network.write(tmp_path / "a", counts[..., :1100])
    network.write(tmp_path / "b", counts[..., 1100:], 22)
    monkeypatch.setattr(locator, "PIECE_US", locator.LEAD_US + 20_000_000)
    given = "--stations", "stations.csv", "--model", "model.csv", "--json"
    events = zencho(tmp_path, "locate", "a", "b", *given).json["events"]
    assert [seconds(event["time"], START_US) for event in events] == pytest.approx(
        [20, 131], abs=0.1
    )
    assert [event["magnitude"] for event in events] == [None, None]


def test_a_gap_is_reported_and_makes_no_event(tmp_path):
    network = Network(4, rate_hz=50)
    network.describe(tmp_path)
    counts = network.record([], 120)
    counts[..., 1500:4500] = float("nan")
    outcome = zencho(tmp_path, "locate", network.write(tmp_path / "a", counts), *GIVEN)
    assert outcome.out == "No earthquake was located.\n"
    assert "4 in all. The longest is 60 s at S03, from 2024-03-01 00:00:30 UTC." in outcome.err


def test_a_faulty_response_costs_one_station_its_magnitude(tmp_path):
    network = Network(4, rate_hz=50)
    network.describe(tmp_path)
    stage = '</InstrumentSensitivity><Stage number="1"><StageGain><Value>0</Value>'
    stage += "<Frequency>1</Frequency></StageGain></Stage>"
    xml = tmp_path / "stations.xml"
    xml.write_text(xml.read_text().replace("</InstrumentSensitivity>", stage, 1))
    path = network.write(tmp_path / "a", network.record([Quake(10)], 30))
    outcome = zencho(tmp_path, "locate", path, *GIVEN, "--json")
    assert outcome.json["events"][0]["magnitude_stations"] == 3
    assert "the response of XX.S00..HHZ cannot be evaluated" in outcome.err


def test_stations_that_match_nothing_are_an_error_and_not_quiet(folder):
    (folder / "other.csv").write_text("station,latitude,longitude\nFAR,10,10\n")
    errors = zencho(folder, "locate", "data", "--stations", "other.csv", *GIVEN[2:], code=1).err
    assert "these waveforms have 0" in errors
    assert "S00, S01" in errors


def test_a_file_that_is_no_waveform_is_refused(folder):
    (folder / "notes.txt").write_text("Nothing here.")
    assert "not WIN, WIN32" in zencho(folder, "locate", "notes.txt", *GIVEN, code=1).err
