import io
import tarfile
from datetime import UTC

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from support.intake import load_series
from support.series_files import START, loaded, rows_of, said, table_of, written
from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours
from zencho.core.options import parse_zone
from zencho.observations.series.describing import describe_series, is_series
from zencho.observations.series.flags import Flag
from zencho.observations.series.formats import tabular
from zencho.observations.series.reading import read_samples
from zencho.observations.series.source import SeriesSource

ONE, TWO = "2024-01-01T01:00", "2024-01-01T02:00"
EXPECTED = {"A": [(ONE, 1.5, 0), (TWO, 2.5, 0)], "007": [(TWO, -3, 0)]}
LONG = f"time,channel,value\n{ONE},A,1.5\n{TWO},007,-3\n{TWO}, A,2.5\n"
WIDE = f"time,A,007\n{ONE},1.5,\n{TWO},2.5,-3\n"


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        WIDE,
        WIDE.replace("\n", "\n,,\n"),
        "Date;Time;A (µrad);007\n2024/1/1;1:00;1,5;NaN\n2024/1/1;2:00;2,5;-3\n",
        "year,month,day,hour,A,007\n2024,1,1,1,1.5,\n2024,1,1,2,2.5,-3\n",
    ],
)
def test_long_and_wide_tables_give_the_same_samples(tmp_path, text):
    path = written(tmp_path, text)
    assert is_series(path)
    assert rows_of(path) == EXPECTED


@pytest.mark.parametrize("text", [LONG, WIDE])
def test_parquet_gives_the_same_samples_as_csv(tmp_path, text):
    frame = pd.read_csv(io.StringIO(text), parse_dates=["time"], dtype={"channel": str})
    frame.to_parquet(tmp_path / "data")
    assert is_series(tmp_path / "data")
    assert rows_of(tmp_path / "data") == EXPECTED


def test_a_batch_tells_whether_the_default_zone_was_assumed(tmp_path):
    tokyo, path = parse_zone("Asia/Tokyo"), written(tmp_path, WIDE)
    assert next(read_samples(path, None, tokyo)).zone_assumed
    assert rows_of(path, tokyo)["A"][0][0] == "2023-12-31T16:00"
    assert not next(read_samples(written(tmp_path, WIDE.replace(":00", ":00Z")))).zone_assumed


def test_a_first_column_without_a_heading_is_the_time(tmp_path):
    path = written(tmp_path, f",A,B\n{ONE},1,2\n")
    assert is_series(path)
    assert rows_of(path)["B"] == [(ONE, 2, 0)]


def test_a_bare_date_is_timed_at_the_end_of_its_day(tmp_path):
    assert rows_of(written(tmp_path, "date,A\n2024-01-01,1\n"))["A"][0][0] == "2024-01-02T00:00"


@pytest.mark.parametrize("layout", ["time,A\n{}", "time,value\n{}"])
@pytest.mark.parametrize(
    ("fill", "missing"),
    [("999999", 999999), ("-2147483648", -2147483648), ("-2147483648", []), ("LOSS", "loss")],
)
def test_a_fill_value_is_one_missing_sample(tmp_path, layout, fill, missing):
    rows = (f"2024-01-01 00:{n}5,{value}\n" for n, value in enumerate([10, 11, fill, 12]))
    path = written(tmp_path, layout.format("".join(rows)), "A.csv")
    series, problems = loaded(table_of(), {"path": path, "missing": missing})
    hourly = series.hourly(["A"], series.span)
    assert (hourly.value, hourly.flags, series.health["A"].fill) == (11, Flag.FILL, 1)
    assert said(problems) == "Fill values are left out: 1 in A."


def test_any_flag_but_a_word_for_all_well_is_maintenance(tmp_path):
    rows = "".join(f"{ONE},A,1,{flag}\n" for flag in ["", "0", "OK", "1", "valve open"])
    flags = [row[2] for row in rows_of(written(tmp_path, f"time,channel,value,flag\n{rows}"))["A"]]
    assert flags == [0, 0, 0, Flag.MAINTENANCE, Flag.MAINTENANCE]


def test_station_and_component_make_the_channel_id(tmp_path):
    text = f"time,station,component,value\n{ONE},KOM,n,1\n{ONE},KOM,e,2\n{ONE},KZR,n,3\n"
    rows = rows_of(written(tmp_path, text))
    assert {name: row[0][1] for name, row in rows.items()} == {"KOM.n": 1, "KOM.e": 2, "KZR.n": 3}


def test_a_station_may_be_named_like_a_unit_of_time(tmp_path):
    assert [*rows_of(written(tmp_path, f"time,SS,MI\n{ONE},1,2\n"))] == ["SS", "MI"]


def test_options_name_the_channel_of_a_column(tmp_path):
    path = written(tmp_path, f"time,x,y,note\n{ONE},1,2,fine\n")
    assert rows_of(path, channel="A", columns={"value": "y"}) == {"A": [(ONE, 2, 0)]}
    assert [*rows_of(path, columns={"A": "y"})] == ["x", "A"]
    with pytest.raises(ZenchoError, match=r"columns: \{value: "):
        rows_of(path, channel="A")


def test_a_column_that_the_table_lacks_is_named_whatever_it_holds(tmp_path):
    path = written(tmp_path, f"time,A,B,note\n{ONE},1,oops,fine\n{TWO},1,2,fine\n")
    assert "so not used: B, note." in said(loaded(table_of(), path)[1])


@pytest.mark.parametrize(
    ("heading", "units"), [("A (nrad)", {}), ("A", {"A": "nrad"}), ("A (urad)", {"A": "nrad"})]
)
def test_a_heading_or_an_option_gives_the_unit(tmp_path, heading, units):
    path = written(tmp_path, f"time,{heading}\n{ONE},1500\n")
    series, _ = loaded(table_of(), {"path": path, "units": units})
    assert series.hourly(["A"], series.span).value == 1.5


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"time,A\n{ONE},1\n{TWO},1.2.3\n", {}, r'data.csv:3:18: the value of A "1.2.3"'),
        (f"time,A,A\n{ONE},1,2\n", {}, 'two columns are headed "A"'),
        (f"time,channel,value\n{ONE},,2\n", {}, "data.csv:2.*channel is missing"),
        (LONG, {"channel": "A"}, "Remove that key"),
        (WIDE, {"units": {"a1": "nrad"}}, 'Did you mean "A"'),
        (WIDE, {"station": "A"}, "channel:"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_mend(tmp_path, text, options, message):
    with pytest.raises(ZenchoError, match=message):
        loaded(table_of(), {"path": written(tmp_path, text), **options})


@pytest.mark.parametrize(
    ("text", "pattern", "message"),
    [("", "data.csv", "is empty"), ("time,A\n", "data.csv", "no rows"), ("", "*.dat", "no file")],
)
def test_a_source_with_nothing_in_it_yet_is_a_warning(tmp_path, text, pattern, message):
    written(tmp_path, text)
    series, problems = loaded(table_of(), tmp_path / pattern)
    assert series.span is None
    assert message in said(problems)


def test_latency_delays_a_file(tmp_path):
    sources = [SeriesSource(path=written(tmp_path, WIDE), latency="1d")]
    assert load_series(sources, table_of(), UTC)[0].first_hour("A") == START + 25


def test_a_file_of_several_batches_reads_as_one(tmp_path, monkeypatch):
    monkeypatch.setattr(tabular, "BATCH_CELLS", 1)
    times = np.datetime64("2024-01-01T00:00:01") + np.arange(30 * 3600)
    path = written(tmp_path, "time,A\n" + "".join(f"{t},{n}\n" for n, t in enumerate(times)))
    assert len([*read_samples(path)]) > 1
    series, problems = loaded(table_of(), path)
    assert_array_equal(series.hourly(["A"], series.span).value[:, 0], np.arange(30) * 3600 + 1799.5)
    assert problems == []


def test_a_fault_in_an_archive_names_its_member(tmp_path):
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
        archive.add(written(tmp_path, WIDE), "../good.csv")
        archive.add(written(tmp_path, WIDE.replace("2.5", "x")), "2024/bad.csv")
    with pytest.raises(ZenchoError, match=r"all.tar.gz/2024/bad.csv:3"):
        rows_of(tmp_path / "all.tar.gz")


def test_headings_tell_init_what_they_can(tmp_path):
    path = written(tmp_path, f"time,X (urad),T.rain,pressure_bar,Y (m)\n{ONE},1,2,3,4\n")
    assert [(channel.id, channel.kind, channel.unit) for channel in describe_series(path)] == [
        ("X", "tilt", "urad"),
        ("T.rain", "rain", None),
        ("pressure_bar", "pressure", "bar"),
        ("Y", None, "m"),
    ]


@pytest.mark.slow
@given(st.integers(0, 2**32), st.integers(1, 100))
def test_cutting_a_file_after_an_hour_changes_nothing_up_to_it(tmp_path, seed, cut):
    random = np.random.default_rng(seed)
    minutes = random.choice([0, 10, 60, 240], 120, p=[0.05, 0.5, 0.35, 0.1]).cumsum()
    values = random.choice([*range(50), 9999], 120)
    values[random.integers(100) :][:40] = 7
    lines = [
        f"{np.datetime64('2024-01-01T00:00') + m},{v}\n"
        for m, v in zip(minutes, values, strict=True)
    ]

    def read(count):
        source = {"path": written(tmp_path, "".join(["time,A\n", *lines[:count]])), "missing": 9999}
        return vars(loaded(table_of(), source)[0].hourly(["A"], Hours(START, START + cut)))

    np.testing.assert_equal(read((minutes <= 60 * cut).sum()), read(120))


def test_a_column_of_units_is_believed_row_by_row(tmp_path):
    text = f"time,channel,value,unit\n{ONE},A,1500,nrad\n{TWO},A,2.5,\n"
    series, _ = loaded(table_of(), {"path": written(tmp_path, text)})
    assert_array_equal(series.hourly(["A"], Hours(START + 1, START + 2)).value[:, 0], [1.5, 2.5])
    declared = {"path": tmp_path / "data.csv", "units": {"value": "mrad"}}
    series, _ = loaded(table_of(), declared)
    assert series.hourly(["A"], Hours(START + 2, START + 2)).value.item() == pytest.approx(2500)


@pytest.mark.parametrize(
    ("columns", "warnings"), [({}, 1), ({"flag": "QC"}, 0), ({"flag": "none"}, 0)]
)
def test_a_column_of_quality_codes_is_not_passed_over_in_silence(tmp_path, columns, warnings):
    path = written(tmp_path, f"time,channel,value,QC,note\n{ONE},A,1,0,\n{TWO},A,2,bad,wet\n")
    _, problems = loaded(table_of(), {"path": path, "columns": columns})
    assert said(problems).count("columns: {flag: QC}") == warnings
