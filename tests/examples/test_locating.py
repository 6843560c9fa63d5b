"""`zencho locate` on real records, beside what analysts and other programs made of them."""

import tarfile
from datetime import UTC

import numpy as np
import pytest

from support.commands import zencho
from support.seismograms import km_from, seconds
from zencho.core.options import parse_instant

CORINTH = [(0, 4.8), (4, 5.2), (7.2, 5.8), (8.2, 6.1), (10.4, 6.3), (15, 6.5), (30, 8)]
ASHIO = [(0, 5.5), (4, 6.1), (14.6, 6.7), (31.5, 8)]
GERMANY = [(0, 5.8), (20, 6.5), (30, 8.05)]
ALASKA = [
    (0, 5.3),
    (4, 5.6),
    (9, 6.2),
    (14, 6.9),
    (19, 7.4),
    (24, 7.7),
    (33, 7.9),
    (49, 8.1),
    (66, 8.3),
]


def locate(folder, waveforms, stations, layers, ratio, *more):
    rows = "".join(f"{top},{vp},{vp / ratio}\n" for top, vp in layers)
    (folder / "model.csv").write_text(f"top_km,vp,vs\n{rows}")
    given = "--stations", stations, "--model", "model.csv", "--json"
    return zencho(folder, "locate", waveforms, *given, *more)


def near(events, time):
    (event,) = (
        event for event in events if abs(seconds(event["time"], parse_instant(time, UTC))) < 2
    )
    return event


@pytest.fixture(scope="module")
def corinth(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("corinth")
    for path in (data / "waveforms/corinth_2010").glob("*.tar.xz"):
        with tarfile.open(path) as archive:
            archive.extractall(folder, filter="data")
    outcome = locate(folder, "2010.01.18-17.03.51", "PZ.crl", CORINTH, 1.8)
    assert "not used: LAKK, LTK, UPR." in outcome.err
    return folder, near(outcome.json["events"], "2010-01-18T17:04:06.39")


@pytest.mark.slow
def test_corinth_is_where_the_analysts_put_it(corinth):
    assert km_from(corinth[1], 38.4135, 21.9110) < 2
    assert corinth[1]["depth_km"] == pytest.approx(7.63, abs=3)


@pytest.mark.parametrize(
    ("phase", "columns", "fewest", "most_s"),
    [("P", slice(19, 24), 10, 0.1), ("S", slice(31, 36), 7, 0.3)],
)
def test_corinth_is_picked_as_the_analysts_did(data, corinth, phase, columns, fewest, most_s):
    lines = (data / "waveforms/corinth_2010/2010.01.18-17.03.51.phs").read_text().splitlines()
    theirs = {
        line[:4].strip(): float(line[columns]) for line in lines[:-1] if line[columns].strip()
    }
    misses = [
        abs(float(pick["time"][17:-1]) - theirs[pick["station"]])
        for pick in corinth[1]["picks"]
        if pick["phase"] == phase and pick["station"] in theirs
    ]
    assert len(misses) >= fewest
    assert np.median(misses) < most_s


def test_a_station_magnitude_is_what_obspy_makes_of_the_same_traces(corinth):
    import obspy

    from zencho.observations.waveforms.files import index_file, read_span
    from zencho.observations.waveforms.seismogram import seismograms
    from zencho.observations.waveforms.station_files import read_stations
    from zencho.processors.location.event import local_magnitude, station_record

    paths, responses = sorted(corinth[0].glob("*/*.PYR.*")), corinth[0] / "PZ.crl/dataless.CL.PYR"
    origin_us, km = parse_instant("2010-01-18T17:04:06.39", UTC), 12.0
    files = [index_file(path, UTC, print)[0] for path in paths]
    (raw,), _ = seismograms(read_span(files, (0, 2**62), UTC, print), read_stations([responses]))
    ours = local_magnitude(*station_record(raw, origin_us, km, 2.46, 4.36, np.inf))

    stream = obspy.read(paths[0]) + obspy.read(paths[1])
    stream.remove_response(obspy.read_inventory(responses), "DISP", None, (0.3, 0.5, 45, 55))
    poles = [-5.49779 + 5.60886j, -5.49779 - 5.60886j]
    stream.simulate(paz_simulate={"poles": poles, "zeros": [0, 0], "gain": 1, "sensitivity": 1})
    start = obspy.UTCDateTime(ns=1000 * origin_us)
    peaks_nm = 1e9 * np.abs(stream.slice(start + 2, start + 11).max())
    theirs = np.log10(peaks_nm).mean() + 1.11 * np.log10(km) + 0.00189 * km - 2.09
    assert ours == pytest.approx(theirs, abs=0.05)


def test_the_ashio_file_holds_two_small_events_under_its_five_stations(data, tmp_path):
    """No solution is published, so the origins are a snapshot.

    By eye, S follows P at NIK by 1.2 s, and then by 1.0 s.
    """
    path = data / "waveforms/win_samples/991109.064607"
    events = locate(tmp_path, path, f"{path}.ch", ASHIO, 1.73, "--timezone", "JST").json["events"]
    assert [event["time"][:19] for event in events] == [
        "1999-11-08T21:46:05",
        "1999-11-08T21:46:16",
    ]
    for event, lag_s in zip(events, (1.2, 1.0), strict=True):
        p, s = (seconds(pick["time"]) for pick in event["picks"] if pick["station"] == "NIK")
        assert s - p == pytest.approx(lag_s, abs=0.1)
        assert km_from(event, 36.64934, 139.4597) < 4
        assert (event["stations"], event["rms_s"] < 0.1) == (5, True)
        assert 2 < event["depth_km"] < 10
        assert -0.5 < event["magnitude"] < 1.5


def test_alaska_is_where_nonlinloc_puts_it(data, tmp_path):
    folder = data / "waveforms/nlloc_alaska"
    picks = folder / "2018-11-30-mww70-southern-alaska.obs"
    outcome = locate(tmp_path, picks, folder / "station_coordinates.txt", ALASKA, 1.76)
    events = outcome.json["events"]
    assert len(events) == 7
    assert km_from(near(events, "2018-11-30T17:29:29"), 61.335856, -149.948920) < 5
    assert km_from(near(events, "2018-11-30T18:00:06.5"), 61.466269, -149.951638) < 5
    assert "not listed are left out: NP040_D0" in outcome.err


def test_five_regional_events_in_one_file_at_20_hz_are_each_found_once(data, tmp_path):
    import obspy

    folder = data / "waveforms/wave_qopen_germany"
    files = folder / "example_data.mseed", folder / "example_inventory.xml"
    ours = locate(tmp_path, *files, GERMANY, 1.73).json["events"]
    theirs = sorted(
        obspy.read_events(folder / "example_events.xml"), key=lambda x: x.origins[0].time
    )
    pairs = list(zip(ours, theirs, strict=True))
    misses = [
        km_from(event, other.origins[0].latitude, other.origins[0].longitude)
        for event, other in pairs
    ]
    assert max(misses[:4]) < 20  # The last has four stations, and is 50 km off.
    assert max(abs(event["magnitude"] - other.magnitudes[0].mag) for event, other in pairs) < 0.8
    assert all(event["spectrum"] and event["coda"] for event in ours)
