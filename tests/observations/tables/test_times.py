from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.catalog_files import iso, save
from zencho.core import compression
from zencho.core.errors import ZenchoError
from zencho.core.hours import to_us
from zencho.observations.sources import TableOptions
from zencho.observations.tables.files import open_table
from zencho.observations.tables.times import TIME_NAMES, TimeReader


def times_us(folder, header, *cells, zone=UTC, **options):
    text = "".join(f"{line}\t{'1' if n else 'x'}\n" for n, line in enumerate([header, *cells]))
    table = open_table(save(folder, text), TableOptions(**options), TIME_NAMES)
    reader = TimeReader(table, zone)
    return [time for rows in table.pieces() for time in reader.read(rows).tolist()]


def times(*arguments, **options):
    return iso(times_us(*arguments, **options))


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-01-31T16:05:00Z", "2024/1/31 16:05", "2024.01.31 16:05:00,000", "20240131T160500"),
        *(
            "202401311605",
            "20240131160500",
            "2024-031T16:05",
            "31/01/2024 16:05",
            "31.1.2024 16:05",
        ),
        *("1/31/2024 4:05 PM", "1/31/24 16:05", "31-Jan-24 16:05", "January 31, 2024 4:05 p.m."),
        *(
            "Wed, 31 Jan 2024 16:05:00 GMT",
            "2024年1月31日(水) 16時05分頃",
            "令和6年1月31日 午後4時5分",
        ),
        *("2024-02-01 01:05 JST", "2024-02-01T01:05:00+09:00", "2024-01-31 08:05:00 -0800"),
        *(
            "２０２４／０１／３１　１６：０５",
            "1706717100",
            "1706717100000",
            "2024-01-31 16:05:00.000000000",
        ),
    ],
)
def test_the_usual_spellings_give_one_instant(tmp_path, cell):
    assert times(tmp_path, "time", cell) == ["2024-01-31T16:05:00"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date time", "2024-01-31 4:05:06.5"),
        ("time date", "04:05:06.5 31.01.2024"),
        ("date time", "2024-01-31 2024-01-31T04:05:06.5"),
        ("date time", "20240131 40506.5"),
        ("date hhmm sec", "2024-01-31 405 6.5"),
        ("date hour minute second", "2024-01-31 4 5 6.5"),
        ("年 月 日 時 分 秒", "2024 1 31 4 5 6.5"),
        ("YY MM DD hh mm ss", "24 01 31 04 05 06.5"),
        ("year doy time", "2024 31 04:05:06.5"),
        ("date time(JST)", "2024-01-31 13:05:06.5"),
        ("time timezone", "2024-01-31T13:05:06.5 Asia/Tokyo"),
        ("time tz", "2024-01-31T13:05:06.5 JST"),
        ("time utc_offset", "2024-01-31T13:05:06.5 +09:00"),
    ],
)
def test_a_time_may_be_split_over_columns(tmp_path, header, cells):
    found = times(tmp_path, header.replace(" ", "\t"), cells.replace(" ", "\t"))
    assert found == ["2024-01-31T04:05:06.5"]


def test_clock_fields_past_their_range_carry_over(tmp_path):
    expected = ["2020-12-31T05:01:01.33", "2021-01-01T00:00:03.5"]
    assert times(tmp_path, "time", "2020-12-31 04:60:61.33", "2020-12-31 24:00:03.5") == expected
    split = ["2020-12-31\t4\t60\t61.33", "2020-12-31\t24\t0\t3.5"]
    assert times(tmp_path, "date\thour\tmin\tsec", *split) == expected


@given(st.lists(st.datetimes(datetime(1000, 1, 1), datetime(2500, 1, 1)), min_size=1))
def test_any_instant_agrees_with_the_standard_library(tmp_path_factory, moments):
    found = times_us(tmp_path_factory.mktemp("iso"), "time", *map(datetime.isoformat, moments))
    assert found == [to_us(moment.replace(tzinfo=UTC)) for moment in moments]


def test_summer_time_agrees_with_the_standard_library(tmp_path):
    rome = ZoneInfo("Europe/Rome")
    moments = [datetime(2024, *at) for at in [(3, 31, 1), (3, 31, 3), (7, 1, 0), (10, 27, 3)]]
    found = times_us(tmp_path, "time", *map(str, moments), zone=rome)
    assert found == [to_us(moment.replace(tzinfo=rome)) for moment in moments]


def test_a_cell_s_zone_beats_the_option_which_beats_the_heading(tmp_path):
    found = times(tmp_path, "time_utc", "2024-01-31 09:00Z", "2024-01-31 09:00", timezone="JST")
    assert found == ["2024-01-31T09:00:00", "2024-01-31T00:00:00"]


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("03/04/2024", {}, "either order.*date_order: dmy or date_order: mdy"),
        ("24/01/05", {}, "date_order: ymd"),
        ("2024-10-27 02:30", {"timezone": "Europe/Rome"}, "came twice.*timezone:"),
        ("2024-03-31 02:30", {"timezone": "Europe/Rome"}, "never came"),
        ("2023-02-29", {}, "no such day"),
        ("13/01/2024", {"date_order": "mdy"}, "no such day"),
        ("2024-01-31 99:99", {}, "past the end of the clock"),
        ("2024-01-31 16:00 CST", {}, "is not a time"),
        ("45322.5", {}, "units: {time: excel}"),
        ("2.02401E+13", {}, "bare number"),
        ("", {}, "is missing"),
    ],
)
def test_what_is_ambiguous_or_wrong_names_its_cause(tmp_path, cell, options, message):
    with pytest.raises(ZenchoError, match=f"(?s):2:.*{message}"):
        times(tmp_path, "time", cell, **options)


def test_the_options_settle_what_was_ambiguous(tmp_path):
    assert times(tmp_path, "time", "03/04/2024", date_order="dmy") == ["2024-04-03T00:00:00"]
    assert times(tmp_path, "time", "03/04/2024", date_order="mdy") == ["2024-03-04T00:00:00"]
    assert times(tmp_path, "time", "45322.5", units={"time": "excel"}) == ["2024-01-31T12:00:00"]
    assert times(tmp_path, "MJD", "51544.5") == ["2000-01-01T12:00:00"]


def test_a_bare_clock_keeps_its_digits_in_a_piece_just_after_midnight(tmp_path, monkeypatch):
    monkeypatch.setattr(compression, "BLOCK_BYTES", 64)
    found = times(tmp_path, "date\ttime", "20240131\t235959", *["20240201\t105"] * 30)
    assert found[-1] == "2024-02-01T00:01:05"


def test_a_date_in_a_later_piece_settles_the_order(tmp_path, monkeypatch):
    monkeypatch.setattr(compression, "BLOCK_BYTES", 64)
    assert times(tmp_path, "time", *["03/04/2024"] * 30, "03/13/2024")[0] == "2024-03-04T00:00:00"
