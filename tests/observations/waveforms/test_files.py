import gzip
import sys
import tarfile
from datetime import UTC

import numpy as np
import pytest

from support.commands import zencho
from support.seismograms import START_US, Network
from zencho.core.errors import ZenchoError
from zencho.observations.waveforms import files
from zencho.observations.waveforms.files import covered, index_file, read_span
from zencho.observations.waveforms.station_files import read_stations
from zencho.observations.waveforms.velocity_model import read_model

NETWORK = Network(1)
COUNTS = NETWORK.record([], 60).round()


def read(path, span=(0, 2**62)):
    """The samples of each channel, and the warnings."""
    notes, samples = [], {}
    for wave in read_span([index_file(path, UTC, notes.append)[0]], span, UTC, notes.append):
        samples.setdefault(wave.channel, []).extend(wave.counts.tolist())
    return samples, [note.message for note in notes]


@pytest.fixture(params=["MSEED", "SAC"])
def vertical(request, tmp_path):
    NETWORK.stream(COUNTS)[0].write(str(tmp_path / "z"), request.param)
    return tmp_path / "z"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_span_is_read_from_the_middle_of_a_file_of_many_parts(vertical, monkeypatch, pack):
    monkeypatch.setattr(files, "_PART_BYTES", dict.fromkeys(files._PART_BYTES, 5000))
    vertical.write_bytes(pack(vertical.read_bytes()))
    samples, notes = read(vertical, (START_US + 20_000_000, START_US + 50_000_000))
    assert (samples, notes) == ({"XX.S00..HHZ": COUNTS[0, 0, 2000:5000].tolist()}, [])


def test_a_win_file_in_many_parts_has_the_samples_that_obspy_reads(data, monkeypatch):
    monkeypatch.setattr(files, "_PART_BYTES", {"win": 5000})
    samples, notes = read(data / "waveforms/win_samples/991109.064607")
    assert (len(samples["0201"]), sum(samples["0201"]), notes) == (6200, -129, [])


def test_win32_files_that_were_joined_are_read_as_one(tmp_path):
    seconds = [
        f"00000000 20240301 00000{n}00 0000000A 0000000B 0101 0001 1002 0000000{n} 01"
        for n in (1, 2)
    ]
    (tmp_path / "cnt").write_bytes(bytes.fromhex("".join(seconds)))
    assert read(tmp_path / "cnt") == ({"0001": [1, 2, 2, 3]}, [])


def test_a_cut_file_gives_what_is_whole_and_names_the_offset(vertical):
    vertical.write_bytes(vertical.read_bytes()[:5001])
    samples, (note,) = read(vertical)
    (counts,) = samples.values()
    assert counts == COUNTS[0, 0, : len(counts)].tolist()
    assert len(counts) > 1000
    assert "cut short or damaged at offset" in note


def test_miniseed_goes_on_after_damage_in_its_middle(tmp_path):
    path = NETWORK.write(tmp_path / "m", COUNTS)
    content = path.read_bytes()
    path.write_bytes(content[:1024] + b"x" * 300 + content[1536:])
    samples, notes = read(path)
    assert samples["XX.S00..HHE"] == COUNTS[0, 2].tolist()
    assert notes == ["the file is damaged at offset 1024: 300 bytes are left out."]


def test_a_record_that_cannot_be_decoded_costs_only_itself(tmp_path):
    path = NETWORK.write(tmp_path / "m", COUNTS)
    content = bytearray(path.read_bytes())
    content[1024 + 30] = 0x7F  # It claims more samples than it holds.
    path.write_bytes(content)
    samples, notes = read(path)
    assert 5400 < len(samples["XX.S00..HHZ"]) < 6000
    assert notes == ["the file is damaged at offset 1024: 512 bytes are left out."]


def test_of_a_file_that_grows_only_the_new_time_is_new(tmp_path):
    path, notes = NETWORK.write(tmp_path / "m", COUNTS), []
    first, more = path.read_bytes(), NETWORK.write(tmp_path / "n", COUNTS, 60).read_bytes()
    path.write_bytes(first + more[:100])
    known, _ = index_file(path, UTC, notes.append, growing=True)
    path.write_bytes(first + more)
    grown, new = index_file(path, UTC, notes.append, known)
    assert (new, notes) == ([(START_US + 60_000_000, START_US + 120_000_000)], [])
    assert covered(grown.parts) == [(START_US, START_US + 120_000_000)]
    path.write_bytes(more + first)
    assert index_file(path, UTC, notes.append, grown)[1] == covered(grown.parts)


def test_convert_prints_the_samples(vertical):
    rows = zencho(vertical.parent, "convert", vertical).rows
    assert [float(row["value"]) for row in rows] == COUNTS[0, 0].tolist()
    assert (rows[1]["time"][:22], rows[1]["channel"]) == ("2024-03-01T00:00:00.01", "XX.S00..HHZ")


def test_convert_reads_a_tar_archive_and_names_the_member_that_it_leaves_out(vertical):
    folder = vertical.parent
    (folder / "notes").write_text("Serviced in May.")
    with tarfile.open(folder / "all.tgz", "w:gz") as archive:
        for name in ("z", "notes", "z"):
            archive.add(folder / name, name)
    outcome = zencho(folder, "convert", "all.tgz")
    assert outcome.rows == 2 * zencho(folder, "convert", "z").rows
    assert "all.tgz/notes: warning" in outcome.err


def test_without_obspy_it_says_what_to_install(vertical, monkeypatch):
    for name in ("obspy.io.sac", "obspy.io.mseed.core"):
        monkeypatch.setitem(sys.modules, name, None)
    assert "zencho[waveforms]" in zencho(vertical.parent, "convert", vertical, code=1).err


def test_a_channel_has_the_response_and_the_sign_of_its_epoch(tmp_path):
    from obspy import UTCDateTime
    from obspy.core import inventory as xml

    def epoch(year, gain, unit, dip):
        response = xml.Response(instrument_sensitivity=xml.InstrumentSensitivity(gain, 1, unit, ""))
        dates = {"start_date": UTCDateTime(year, 1, 1), "end_date": UTCDateTime(year + 1, 1, 1)}
        return xml.Channel("HHZ", "", 35, 139, -80, 100, dip=dip, response=response, **dates)

    site = xml.Station(
        "A", 35, 139, 20, [epoch(2023, 2, "nm/s", -90), epoch(2024, 5, "M/S**2", 90)]
    )
    xml.Inventory([xml.Network("XX", [site])]).write(str(tmp_path / "s.xml"), "STATIONXML")
    stations = read_stations([tmp_path / "s.xml"])
    old, new = (stations.channel("XX.A..HHZ", START_US - back) for back in (10**13, 0))
    assert (old.sign, new.sign, new.station.elevation_m) == (1, -1, -80)
    assert [epoch.response(np.ones(1))[0] for epoch in (old, new)] == pytest.approx(
        [2e9, 10j * np.pi]
    )


def test_a_code_that_two_networks_have_is_told_apart_or_not_used(tmp_path):
    (tmp_path / "s.csv").write_text("network,station,lat,lon\nAA,ONE,35,139\nBB,ONE,36,139\n")
    stations = read_stations([tmp_path / "s.csv"])
    assert stations.channel("BB.ONE..HHZ", 0).station.latitude == 36
    assert stations.station("ONE", 0) is None


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,5500,3200", r":2:3: the vp .* km/s"),
        ("0,3.2,5.5", r":2:7: the vs .* below vp"),
        ("5,5.5,3.2\n0,6,3.5", r":3:1: the top .* not below"),
        ("", "there is no layer"),
    ],
)
def test_a_wrong_model_is_refused_at_its_cell(tmp_path, rows, message):
    (tmp_path / "m.csv").write_text(f"top_km,vp,vs\n{rows}\n")
    with pytest.raises(ZenchoError, match=message):
        read_model(tmp_path / "m.csv")
