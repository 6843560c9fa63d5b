"""Real files, against the figures that their publishers or their SOURCE.md give."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Transformer

from support.series_files import hour, loaded, rows_of, said
from zencho.core.hours import Hours
from zencho.core.options import parse_zone
from zencho.observations.channels import Channel, ChannelTable, Epoch
from zencho.observations.series.channel_table import read_channels
from zencho.observations.series.describing import describe_series, is_series
from zencho.observations.series.flags import Flag

JST = parse_zone("JST")
MARCH = Hours(hour("2023-03-01T00:00+09:00"), hour("2023-03-31T23:00+09:00"))


def one_channel(path, kind, unit, **options):
    table = ChannelTable((Channel("A", "A", kind, 0, 0),), {"A": (Epoch(unit),)})
    series, _ = loaded(table, {"path": path, "channel": "A", **options})
    return series, series.hourly(["A"], series.span), series.health["A"]


def test_the_jma_strain_table_equals_its_plain_copy(data):
    folder = data / "series/jma_volume_strain_2023_03"
    table = read_channels(folder / "channels.csv")
    ids = [channel.id for channel in table.channels[:27]]
    series, _ = loaded(table, folder / "202303t4.txt")
    plain, problems = loaded(table, folder / "strain.csv", folder / "weather.csv", zone=JST)
    hourly = series.hourly(ids, MARCH)
    assert series.span == MARCH
    assert_array_equal(hourly.value, plain.hourly(ids, MARCH).value)
    assert hourly.value[0, 0] == pytest.approx(-9889)
    assert (hourly.flags == Flag.FILL).sum() == np.isnan(hourly.value).sum() == 2033
    assert (hourly.flags == Flag.DOUBTFUL).sum() == 49
    assert "without any sample: TOI, IROZAK." in said(problems)
    assert "stuck" not in said(problems)


@pytest.mark.parametrize(("station", "march_mm"), [("NAGOYA", 95), ("TOKYO", 145)])
def test_the_jma_hourly_tables_equal_their_plain_copy(data, station, march_mm):
    folder = data / "series/jma_volume_strain_2023_03"
    table, ids = read_channels(folder / "channels.csv"), [f"{station}.rain", f"{station}.pressure"]
    path = data / f"series/jma_hourly_weather_2023_03/{station.lower()}_hourly.csv"
    series, _ = loaded(table, {"path": path, "station": station})
    plain, _ = loaded(table, folder / "weather.csv", zone=JST)
    assert len(series.span) == 2136
    assert_array_equal(series.hourly(ids, plain.span).value, plain.hourly(ids, plain.span).value)
    assert series.hourly(ids, MARCH.shifted(1)).value[:, 0].sum() == march_mm


@pytest.mark.parametrize(
    ("name", "channel", "count", "first", "last"),
    [
        ("tokyo_20250101_20250331", "東京", 2160, ("2024-12-31T16:00", 5.5, 0), "2025-03-31T15:00"),
        (
            "sakata_split_date_columns",
            "酒田",
            3648,
            ("2022-09-30T16:00", 17.4, 0),
            "2023-03-01T15:00",
        ),
    ],
)
def test_both_layouts_of_jma_download_are_read(data, name, channel, count, first, last):
    rows = rows_of(data / f"series/jma_download_format_sample/{name}.csv")[f"{channel}.temperature"]
    assert (len(rows), rows[0], rows[-1][0]) == (count, first, last)


def test_ischia_radon_is_four_hourly_with_its_daily_cycle(data):
    path = data / "series/iron_radon_ismar/Radon_Time_Serie_of_ISMAR.csv"
    _, hourly, health = one_channel(path, "radon", "Bq/m3", columns={"value": "Rn corrected"})
    assert (health.samples, health.stuck) == (973, 0)
    assert (hourly.step_hours[4 : 956 * 4] == 4).all()
    assert np.nanmedian(hourly.value[20::24]) > 3 * np.nanmedian(hourly.value[8::24])


def test_kilauea_tilt_falls_on_the_day_of_a_deflation(data):
    path = data / "series/kilauea_tilt_2025/uwd_az300.csv"
    series, _, health = one_channel(path, "tilt", "urad", columns={"value": "Tilt"})
    tilt = series.hourly(["A"], Hours(hour("2025-01-28"), hour("2025-01-30"))).value
    assert 7 < np.nanmax(tilt) - np.nanmin(tilt) < 15
    assert (health.samples, health.stuck) == (4272, 0)


def test_the_oman_well_is_coarse_but_not_stuck(data):
    folder = data / "series/well_oman_ba1d"
    series, hourly, health = one_channel(folder / "ba1d_pressure.csv.gz", "water_level", "bar")
    assert series.span == Hours(hour("2019-01-18T12:00"), hour("2020-02-29T18:00"))
    assert (health.samples, health.stuck, health.gaps) == (39027, 0, 3)
    assert hourly.last[0, 0] == pytest.approx(1.364 * 10197.16)
    rain, _, health = one_channel(folder / "hourly_precipitation.csv.gz", "rain", "m")
    year = Hours(hour("2019-01-01"), hour("2019-12-31T23:00"))
    assert rain.hourly(["A"], year).value.sum() == pytest.approx(43)
    _, air, _ = one_channel(folder / "hourly_surface_pressure.csv.gz", "pressure", "Pa")
    assert (len(air.value), air.value[0, 0]) == (35064, pytest.approx(965.36368))


def test_cascadia_moves_west_in_its_slow_slip_episodes(data):
    path = data / "gnss/daily_cascadia_pbo/pbo_nam08_csv.tar.xz"
    series, problems = loaded(
        ChannelTable((Channel("ALBH.e", "ALBH", "displacement", 0, 0),)), path
    )
    assert series.span == Hours(hour("1996-01-02"), hour("2017-03-26"))
    assert said(problems).count(".n,") == 29
    days = Hours(hour("2005-01-01"), hour("2017-01-01"))
    east = series.hourly(["ALBH.e"], days).value[::24, 0]
    known = np.flatnonzero(np.isfinite(east))
    east -= np.polyval(np.polyfit(known, east[known], 1), np.arange(len(east)))
    for date, published_mm in [("2005-09-08", -5.7), ("2010-08-28", -3.9), ("2015-12-25", -4.2)]:
        day = (hour(date) - days.first) // 24 + 1
        offset = np.nanmedian(east[day + 8 : day + 38]) - np.nanmedian(east[day - 37 : day - 7])
        assert offset == pytest.approx(published_mm, abs=0.15)


def test_tenv3_gives_potsdam_its_place_and_the_motion_of_eurasia(data):
    path = data / "gnss/format_samples/POTS.tenv3.gz"
    rows, channel = rows_of(path), describe_series(path)[0]
    assert (channel.latitude, channel.longitude) == pytest.approx((52.3793, 13.0661), abs=1e-4)
    east = rows["POTS.e"]
    assert (len(east), east[0][0], east[-1][0]) == (9164, "1995-05-19T00:00", "2021-06-06T00:00")
    years = np.array([row[0] for row in east], "M8[D]").astype(float) / 365.25
    rates = [np.polyfit(years, [row[1] for row in rows[f"POTS.{c}"]], 1)[0] for c in "en"]
    assert rates == pytest.approx([19, 15], abs=1)


def test_pbo_pos_displacements_agree_with_its_own_coordinates(data):
    path = data / "gnss/format_samples/QUEM.pos.gz"
    rows = rows_of(path)
    xyz = np.loadtxt(gzip.decompress(path.read_bytes()).splitlines()[37:], usecols=(3, 4, 5))
    pipeline = "+proj=topocentric +ellps=GRS80 +X_0={} +Y_0={} +Z_0={}".format(*xyz[0])
    ours = [[row[1] for row in rows[f"QUEM.{c}"]] for c in "enu"]
    assert len(xyz) == 3748
    assert_allclose(
        ours, 1e3 * np.array(Transformer.from_pipeline(pipeline).transform(*xyz.T)), atol=0.1
    )


def test_series_are_told_from_every_other_file(data):
    others = {"SOURCE.md", "channels.csv", "weather_station_positions.tsv"}
    daily = {"POTS.tenv3.gz", "QUEM.pos.gz", "pbo_nam08_csv.tar.xz"}
    # A table of eruptions has dates and numbers.
    alike = {data / "catalogs/puu_oo/episodes.csv"}
    files = [path for path in data.rglob("*") if path.is_file() and path not in alike]
    series = {p.name for p in files if p.is_relative_to(data / "series")} - others
    win = {p.name for p in files if p.parent.name == "win_samples" and p.name[0].isdigit()}
    fast = {p.name for p in files if p.name.startswith("rtklib_")} | win - {"991109.064607.ch"}
    found = {path.name for path in files if is_series(path)}
    assert found == {name for name in series if not name.endswith(".grib2")} | daily | fast
