import re
import struct
from datetime import UTC
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.commands import zencho
from support.projects import write_project
from zencho.core.errors import ZenchoError
from zencho.observations.waveforms import win
from zencho.observations.waveforms.win_table import read_win_table


def second(clock, *blocks):
    body = bytes.fromhex(clock + "".join(blocks))
    return struct.pack(">I", len(body) + 4) + body


def second32(clock, *blocks, tenths=10):
    body = bytes.fromhex("".join(blocks))
    return bytes.fromhex(clock) + struct.pack(">II", tenths, len(body)) + body


def read(content):
    pieces = list(win.parse_win(content, Path("file"), UTC))
    waves = [wave for piece in pieces for wave in piece.waveforms]
    return waves, [warning.message for piece in pieces for warning in piece.warnings]


def started(wave):
    return str(np.datetime64(wave.start_us, "us").astype("datetime64[ms]"))


@pytest.mark.parametrize(
    ("block", "counts"),
    [
        ("0001 0004 0000000A 1F20", [10, 11, 10, 12]),
        ("0001 0003 0000000A 1F", [10, 11, 10]),
        ("0001 0001 FFFFFFFE", [-2]),
        ("0001 1003 00000000 7F80", [0, 127, -1]),
        ("0001 2002 00000001 8000", [1, -32767]),
        ("0001 3003 000003E8 FFFFFF 010000", [1000, 999, 66535]),
        ("0001 4002 7FFFFFFF 00000001", [2**31 - 1, -(2**31)]),
        ("0001 5003 00000005 FFFFFFFF 00000007", [5, -1, 7]),
        ("0001 13E8 00000000" + "01" * 999, list(range(1000))),
    ],
)
def test_every_sample_size_decodes_in_both_formats(block, counts):
    for content in (
        second("240229235959", block),
        bytes(4) + second32("2024022923595900", "0101", block),
    ):
        (wave,), warnings = read(content)
        assert (wave.channel, wave.rate_hz, wave.counts.tolist()) == ("0001", len(counts), counts)
        assert (started(wave), warnings) == ("2024-02-29T23:59:59.000", [])


@given(
    st.datetimes(np.datetime64("1970-01-02", "s").item(), np.datetime64("2069-12-31", "s").item())
)
def test_the_clock_agrees_with_the_calendar(moment):
    (wave,), _ = read(second(f"{moment:%y%m%d%H%M%S}", "0001 0001 00000000"))
    assert started(wave) == f"{moment:%Y-%m-%dT%H:%M:%S}.000"


def test_a_gap_or_a_new_rate_starts_another_waveform_and_a_new_size_does_not():
    blocks = {
        0: "1002 00000001 01",
        1: "2002 00000003 0001",
        3: "1002 00000009 00",
        4: "1001 00000007",
    }
    waves, _ = read(
        b"".join(second(f"2401010000{at:02}", "00AB", block) for at, block in blocks.items())
    )
    assert [(wave.channel, started(wave)[17:19], wave.counts.tolist()) for wave in waves] == [
        ("00ab", "00", [1, 2, 3, 4]),
        ("00ab", "03", [9, 9]),
        ("00ab", "04", [7]),
    ]


def test_win32_files_may_be_joined_and_keep_their_networks_apart():
    blocks = "0101 0001 1002 00000001 01", "0102 0001 1002 00000005 01"
    content = b"".join(
        bytes(4) + second32(f"20240101000000{at}", *blocks, tenths=5) for at in ("00", "50")
    )
    waves, warnings = read(content)
    assert [(wave.channel, wave.rate_hz, len(wave)) for wave in waves] == [
        ("01010001", 4, 4),
        ("01020001", 4, 4),
    ]
    assert warnings == []


WHOLE = [second(f"2401010000{at:02}", f"0001 1002 {at:08X} 01") for at in range(4)]


def test_a_cut_file_gives_its_whole_seconds_and_the_offset_of_the_rest():
    (wave,), (warning,) = read(b"".join(WHOLE)[:-3])
    assert len(wave) == 6
    assert "cut short or damaged at offset 57" in warning


def test_reading_goes_on_after_a_damaged_second():
    waves, (warning,) = read(
        WHOLE[0] + WHOLE[1].replace(b"\x10\x02", b"\x70\x02") + WHOLE[2] + WHOLE[3]
    )
    assert [wave.counts.tolist() for wave in waves] == [[0, 1], [2, 3, 3, 4]]
    assert "damaged at offset 19: 19 bytes" in warning


@pytest.mark.slow
@settings(max_examples=400)
@given(
    st.booleans(),
    st.lists(st.tuples(st.integers(0, 75), st.integers(0, 255)), max_size=6),
    st.integers(0, 80),
)
def test_damaged_bytes_give_samples_or_our_own_error(win32, changes, length):
    seconds = [second32(f"202401010000{at:02}00", "0101 0001 1002 00000001 01") for at in range(3)]
    content = bytearray(b"".join([bytes(4), *seconds] if win32 else WHOLE))
    for at, value in changes:
        content[at] = value
    try:
        waves, _ = read(bytes(content[:length]))
    except ZenchoError as error:
        assert "offset" in str(error)  # noqa: PT017
    else:
        assert sum(map(len, waves)) <= 2 * length


def test_real_files_read_as_obspy_read_them(data, monkeypatch):
    monkeypatch.setattr(win, "PIECE_SAMPLES", 5000)
    folder = data / "waveforms/win_samples"
    rows = re.findall(
        r"^\| `(.+?)` \| (\w{4}) \| (\S+) \| (\d+) \| (\d+) \| (.+?) \| (\S+) \|",
        (folder / "SOURCE.md").read_text(),
        re.M,
    )
    assert len(rows) == 45
    for name, channel, start, rate, count, first, total in rows:
        waves, warnings = read((folder / name).read_bytes())
        parts = [wave for wave in waves if wave.channel == channel]
        counts = np.concatenate([wave.counts for wave in parts]).tolist()
        assert (started(parts[0])[:19], parts[0].rate_hz, warnings) == (start, int(rate), [])
        assert (len(counts), str(counts[:5])[1:-1], sum(counts)) == (int(count), first, int(total))


def test_a_table_gives_the_scale_even_where_damping_and_gain_touch(tmp_path):
    (tmp_path / "table").write_text(
        "# a comment\n"
        "0A 1 0 AAA U 6 27 175.6 m/s 1 0.70 0 1.023e-7 35.5 139.5 -100 0.1 0.2 name\n"
        "0b 1 0 AAA N 6 27 1500.00 m/s 120.05 0.70-10 7.630e-06\n"
    )
    up, north = read_win_table(tmp_path / "table").values()
    assert (up.per_count, north.per_count) == pytest.approx((5.826e-10, 1.609e-8), rel=1e-3)
    assert (north.id, north.damping, north.latitude, north.height_m) == ("AAA.N", 0.7, 35.5, -100)


def test_a_bad_line_of_a_table_is_named(tmp_path):
    (tmp_path / "table").write_text("\n0A 1 0 AAA U 6 27 none m/s 1 0.7 0 1e-7\n")
    with pytest.raises(ZenchoError, match="table:2: column 8 must be a number"):
        read_win_table(tmp_path / "table")


def test_convert_prints_counts_or_with_the_table_ground_motion(tmp_path, data):
    path = data / "waveforms/win_samples/991109.064607"
    counted = zencho(tmp_path, "convert", path, "--timezone", "Asia/Tokyo").rows
    first = next(row for row in counted if row["channel"] == "020a")
    assert (len(counted), first["time"], first["value"]) == (96_720, "1999-11-08T21:45:47Z", "-97")
    scaled = zencho(tmp_path, "convert", path, "--win-table", f"{path}.ch")
    value = next(float(row["value"]) for row in scaled.rows if row["channel"] == "GNZ.wN")
    assert value == pytest.approx(-97 * 2.38e-6 / (1518 * 10 ** (-12 / 20)))
    assert "taken as UTC" in scaled.err


def test_win_feeds_a_tilt_channel_and_its_status_channel_flags_it(tmp_path):
    states = {"01": (100, 0), "02": (9000, 1), "03": (300, 0)}
    blocks = {
        at: f"0001 0001 {tilt:08X} 0002 0001 {state:08X}" for at, (tilt, state) in states.items()
    }
    (tmp_path / "a.win").write_bytes(
        b"".join(second(f"2401010000{at}", block) for at, block in blocks.items())
    )
    (tmp_path / "table").write_text(
        "1 1 0 KOM X 0 24 1e4 rad 0 0 0 1e-4\n2 1 0 KOM sv 0 24 1 V 0 0 0 1\n"
    )
    (tmp_path / "channels.csv").write_text(
        "channel,station,kind,unit,latitude,longitude,azimuth\nKOM.X,KOM,tilt,rad,0.5,0.5,0\n"
    )
    source = {"path": "a.win", "win_table": "table", "status": {"KOM": "KOM.sv"}}
    write_project(
        tmp_path,
        channels="channels.csv",
        series=[source],
        parameters={"t": {"processor": "series", "kind": "tilt"}},
    )
    result = zencho(
        tmp_path, "values", "t", "--from", "2024-01-01T01:00", "--to", "2024-01-01T01:00"
    )
    assert float(result.rows[0]["raw"]) == pytest.approx(2.0)
    assert "KOM.sv" not in result.err
