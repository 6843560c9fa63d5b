import sys
import tarfile
from datetime import UTC, datetime

import numpy as np
import pytest

from support.commands import zencho
from zencho.core.errors import ZenchoError
from zencho.core.hours import SECOND_US, to_us
from zencho.observations.feeds.positions import PositionFiles
from zencho.observations.positions.epochs import station_of
from zencho.observations.positions.offsets import read_offsets
from zencho.observations.positions.rtklib import gps_to_utc
from zencho.observations.positions.source import PositionSource
from zencho.observations.positions.stations import StationPlaces, read_stations
from zencho.observations.series.geodesy import earth_centred, local_axes

START_US = to_us(datetime(2024, 6, 1, 10, tzinfo=UTC))
MOVED = np.array([[0, 0, 0], [0.1, -0.2, 0.05], [0.3, -0.4, 0.1]])
XYZ = earth_centred(35.0, 139.0, 50.0) + MOVED @ local_axes(35.0, 139.0)
XYZ_HEADER = "%  GPST   x-ecef(m)  y-ecef(m)  z-ecef(m)   Q  ns   sdx(m)\n"


def read(*paths, stations=None, **options):
    sources = [PositionSource(path=path, **options) for path in paths]
    return PositionFiles(sources, stations or StationPlaces(), UTC).read([(0, 2**61)])


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def rows(form, seconds=range(3)):
    return "".join(
        form.format(s=s, gps=s + 18, xyz=XYZ[s], m=MOVED[s], mm=1000 * MOVED[s]) + "\n"
        for s in seconds
    )


RTKLIB = "2024/06/01 10:00:{gps:06.3f} {xyz[0]:.4f} {xyz[1]:.4f} {xyz[2]:.4f} 1 9 0.01"
GEONET = " 2024 06 01 10:00:0{s} {xyz[0]:.10E} {xyz[1]:.10E} {xyz[2]:.10E} 3.5E+01 1.39E+02 5.0E+01"
FILES = {
    "rtklib": XYZ_HEADER + rows(RTKLIB),
    "rtklib with commas": XYZ_HEADER + rows(RTKLIB.replace(" ", ",")),
    "rtklib restarted": XYZ_HEADER + rows(RTKLIB, [0]) + XYZ_HEADER + rows(RTKLIB, [1, 2]),
    "rtklib still being written": XYZ_HEADER + rows(RTKLIB) + "2024/06/01 10:00:21.000 -3947",
    "geonet": "+SITE/INF\n ID A\n-SITE/INF\n+DATA\n*yyyy mm dd\n" + rows(GEONET) + "-DATA\n",
    "geonet without a header": rows(GEONET),
    "local": "time,station,east_mm,north_mm,up_mm\n"
    + rows("2024-06-01T19:00:0{s}+09:00,A,{mm[0]},{mm[1]},{mm[2]}"),
    "earth-centred": "time,x,y,z\n" + rows("2024-06-01 10:00:0{s},{xyz[0]},{xyz[1]},{xyz[2]}"),
    "channels": "time,A.e,A.n,A.u\n" + rows("2024-06-01T10:00:0{s}Z,{mm[0]},{mm[1]},{mm[2]}"),
}


@pytest.mark.parametrize("form", FILES)
def test_every_form_gives_the_same_track(tmp_path, form):
    (track,) = read(written(tmp_path / "A_20240601.txt", FILES[form]))
    assert track.station == "A"
    assert track.time_us.tolist() == [START_US + s * SECOND_US for s in range(3)]
    assert track.moved_m == pytest.approx(MOVED, abs=2e-4)


def test_the_seven_forms_of_a_real_rtklib_solution_agree(data, tmp_path):
    with tarfile.open(data / "gnss/format_samples/rtklib_variants.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    tracks = read(tmp_path / "**/*.pos")
    assert [len(track) for track in tracks] == [115] * 7
    for track in tracks:
        assert track.time_us[0] == to_us(datetime(2005, 4, 1, 23, 59, 47, tzinfo=UTC))
        assert np.array_equal(track.time_us, tracks[0].time_us)
        assert track.moved_m == pytest.approx(tracks[0].moved_m, abs=5e-4)
        assert (track.latitude, track.longitude) == pytest.approx((35.160875, 139.613839), abs=1e-6)
        assert track.fixed == pytest.approx((139.6243, 35.13207), abs=1e-4)


@pytest.mark.parametrize(
    ("utc", "ahead_s"),
    [("1980-01-06", 0), ("2005-04-02", 13), ("2016-12-31T23:59:59", 17), ("2017-01-01", 18)],
)
def test_gps_time_is_ahead_by_the_published_leap_seconds(utc, ahead_s):
    utc_us = to_us(datetime.fromisoformat(utc).replace(tzinfo=UTC))
    assert gps_to_utc(np.array([utc_us + ahead_s * SECOND_US])) == utc_us


def test_southern_and_western_degrees_minutes_and_seconds_keep_their_sign(tmp_path):
    header = "%  UTC  latitude(d'\")  longitude(d'\")  height(m)  Q  ns\n"
    row = "2024/06/01 10:00:00.000  -0 30 00.0 -78 15 00.0 2800.0 6 9\n"
    (track,) = read(written(tmp_path / "Q.pos", header + row))
    assert (track.latitude, track.longitude) == pytest.approx((-0.5, -78.25))


def test_hourly_files_join_without_a_step_and_code_solutions_are_not_used(tmp_path):
    written(tmp_path / "A_2024060110.pos", XYZ_HEADER + rows(RTKLIB, [0]))
    single = rows(RTKLIB.replace(" 1 9", " 5 9"), [1])
    written(tmp_path / "A_2024060111.pos", XYZ_HEADER + single + rows(RTKLIB, [2]))
    (track,) = read(tmp_path)
    assert track.moved_m == pytest.approx(MOVED[[0, 2]], abs=2e-4)


def test_a_long_file_of_another_time_is_passed_over_and_one_of_this_time_is_read(tmp_path):
    x, y, z = XYZ[0]
    lines = [f"2316 {554418 + s}.000 {x:.4f} {y:.4f} {z:.4f} 1 9 0.01\n" for s in range(600)]
    written(tmp_path / "A.pos", XYZ_HEADER + "".join(lines))
    written(tmp_path / "B.pos", XYZ_HEADER + "".join([*lines[:200], "oops\n", *lines[200:400]]))
    files = PositionFiles([PositionSource(path=tmp_path)], StationPlaces(), UTC)
    (track,) = files.read([(START_US + 500 * SECOND_US, START_US + 900 * SECOND_US)])
    assert (track.station, len(track)) == ("A", 100)


def test_solutions_from_different_bases_are_not_joined(tmp_path):
    for hour, base in enumerate(("35.1 139.0 10.0", "35.2 139.0 10.0")):
        text = f"% ref pos : {base}\n{XYZ_HEADER}{rows(RTKLIB, [hour])}"
        written(tmp_path / f"A_202406011{hour}.pos", text)
    with pytest.raises(ZenchoError, match="false step"):
        read(tmp_path)


def test_a_bad_line_is_named_and_need_not_stop_the_other_files(tmp_path):
    written(tmp_path / "A.pos", FILES["rtklib"])
    written(tmp_path / "B.pos", XYZ_HEADER + rows(RTKLIB, [0]) + "oops\n" + rows(RTKLIB, [1]))
    with pytest.raises(ZenchoError, match=r"B\.pos:3: this line is not a time"):
        read(tmp_path)
    problems = []
    files = PositionFiles([PositionSource(path=tmp_path)], StationPlaces(), UTC, problems.append)
    assert [track.station for track in files.read([(0, 2**61)])] == ["A"]
    assert len(problems) == 1


@pytest.mark.parametrize(
    "name", ["960701.pos", "960701.24.pos", "960701_2024-06-01_10.pos.gz", "960701/2024153.pos"]
)
def test_a_station_is_named_by_its_file_less_the_date(tmp_path, name):
    assert station_of(tmp_path / name) == "960701"


@pytest.mark.parametrize("form", ["rtklib", "geonet"])
def test_convert_prints_positions_that_read_back(tmp_path, form):
    printed = zencho(tmp_path, "convert", written(tmp_path / "A.pos", FILES[form]))
    assert printed.rows[3]["time"] == "2024-06-01T10:00:01Z"
    assert printed.rows[3]["channel"] == "A.e"
    (track,) = read(written(tmp_path / "plain.csv", printed.out))
    assert track.moved_m == pytest.approx(MOVED, abs=2e-4)


def test_convert_reads_a_tar_archive_of_positions(tmp_path):
    with tarfile.open(tmp_path / "all.tgz", "w:gz") as archive:
        archive.add(written(tmp_path / "A.pos", FILES["rtklib"]), "A.pos")
    assert zencho(tmp_path, "convert", "all.tgz").out == zencho(tmp_path, "convert", "A.pos").out


@pytest.mark.parametrize(
    ("name", "mend"),
    [
        ("gnss/hr_kumamoto_2016/offsets.csv", "zencho fault as it is"),
        ("gnss/hr_tohoku_2011/Japan.2011.070.chanfile_coor.dat.txt.gz", "--stations"),
        ("gnss/format_samples/geonet_F5_station_list.pos.gz", "--stations"),
        ("waveforms/win_samples/channels.tbl", "--win-table"),
    ],
)
def test_convert_says_where_a_table_without_times_belongs(data, tmp_path, name, mend):
    assert mend in zencho(tmp_path, "convert", data / name, code=1).err


def test_rtklib_files_serve_as_hourly_series(tmp_path):
    written(tmp_path / "A.pos", FILES["rtklib"])
    table = (
        "channel,station,kind,unit,latitude,longitude,azimuth\nA.e,A,displacement,mm,35,139,90\n"
    )
    written(tmp_path / "channels.csv", table)
    project = (
        "regions: [{id: r, polygon: [[138, 34], [140, 34], [140, 36]], depth: [0, 9]}]\n"
        "channels: channels.csv\nseries: A.pos\nparameters: {p: {processor: series}}\n"
    )
    written(tmp_path / "zencho.yaml", project)
    hour = "2024-06-01T11:00"
    (row,) = zencho(tmp_path, "values", "p", "--from", hour, "--to", hour).rows
    assert float(row["value"]) == pytest.approx(200, abs=0.2)


@pytest.fixture
def miniseed(tmp_path):
    obspy = pytest.importorskip("obspy")
    header = {"station": "0079", "starttime": obspy.UTCDateTime(START_US / 1e6)}
    columns = {"LYE": MOVED[:, 0], "LYN": MOVED[:, 1], "LYZ": MOVED[:, 2], "LY1": np.ones(3)}
    traces = [obspy.Trace(1e6 * x, {**header, "channel": name}) for name, x in columns.items()]
    obspy.Stream(traces).write(str(tmp_path / "a.mseed"), "MSEED")
    return tmp_path / "a.mseed"


@pytest.mark.parametrize(
    "table",
    [
        "station,latitude,longitude,gain\n0079,35,139,1e6\n",
        "station,lat,lon,unit\n0079,35,139,um\n",
        "# net,sta,loc\nCI 0079 20 LYE 35 139 74.6 1 1e6 counts/m PPP nan nan\n",
    ],
)
def test_miniseed_takes_its_place_and_scale_from_the_station_table(miniseed, tmp_path, table):
    (track,) = read(miniseed, stations=read_stations(written(tmp_path / "stations.txt", table)))
    assert (track.station, track.latitude, track.longitude) == ("0079", 35, 139)
    assert track.moved_m == pytest.approx(MOVED)


def test_the_unit_of_miniseed_is_never_guessed(miniseed):
    with pytest.raises(ZenchoError, match="--unit um"):
        read(miniseed)
    assert read(miniseed, unit="um")[0].moved_m == pytest.approx(MOVED)


def test_without_obspy_the_message_says_what_to_install(miniseed, monkeypatch):
    monkeypatch.setitem(sys.modules, "obspy.io.mseed.core", None)
    with pytest.raises(ZenchoError, match=r"zencho\[waveforms\]"):
        read(miniseed, unit="um")


def test_offsets_keep_zeros_in_names_and_are_converted_to_metres(tmp_path):
    text = (
        "Site;Lat;Lon;East (cm);North (cm);sigma_e;north_error_mm\n0079;33,9;130,9;1,5;-2;0,3;4\n"
    )
    offsets, _ = read_offsets(written(tmp_path / "o.csv", text))
    assert offsets.station.tolist() == ["0079"]
    np.testing.assert_allclose(offsets.offset_m, [[0.015, -0.02, np.nan]])
    np.testing.assert_allclose(offsets.error_m, [[0.003, 0.004, np.nan]])


def test_a_row_of_units_may_repeat_those_of_the_headings(tmp_path):
    text = "station,latitude,longitude,east_cm,north_cm\n,deg,deg,cm,cm\nA,35,139,1,2\n"
    offsets, _ = read_offsets(written(tmp_path / "o.csv", text))
    np.testing.assert_allclose(offsets.offset_m, [[0.01, 0.02, np.nan]])


def test_the_real_station_list_of_geonet_gives_places(data):
    places = read_stations(data / "gnss/format_samples/geonet_F5_station_list.pos.gz").places
    assert (len(places), places["0841"]) == (1322, (34.949756936, 139.06990456))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("station,lat,lon,east,north\nA,35,139,1,2\n", "has no unit"),
        ("station,lat,lon,east_m,north_m\nA,35,139,660,2\n", "over 100 m"),
        ("station,lat,lon,east_m,north_m\nA,35,139,1,2\nA,35,139,1,2\n", ":3:1: .* listed twice"),
        ("station,lat,lon,east_m,north_m\n", "no rows"),
    ],
)
def test_a_doubtful_table_of_offsets_is_refused(tmp_path, text, complaint):
    with pytest.raises(ZenchoError, match=complaint):
        read_offsets(written(tmp_path / "o.csv", text))
