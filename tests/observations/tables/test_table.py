from datetime import date, datetime

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.catalog_files import iso, save
from zencho.core import compression
from zencho.core.errors import ZenchoError
from zencho.observations.sources import TableOptions
from zencho.observations.tables.files import open_table
from zencho.observations.tables.positions import POSITION_NAMES, read_positions
from zencho.observations.tables.times import TIME_NAMES, TimeReader

NAMES = {"station": ("観測点",), "value": (), **TIME_NAMES}
A, B = "2024-01-31 16:00", "2024-01-31 17:00"
CLEAN = f"time,station,value\n{A},0079,1.5\n{B},KOM,-2\n"
EXPECTED = [("2024-01-31T16:00:00", "0079", 1.5), ("2024-01-31T17:00:00", "KOM", -2)]


def opened(path, **options):
    return open_table(path, TableOptions(**options), NAMES)


def contents(table):
    rows = table.read()
    stations, values = rows.text(table.require("station")), rows.numbers(table.require("value"))
    return list(zip(iso(TimeReader(table).read(rows)), stations, values, strict=True))


def values(folder, cells, delimiter="\t", **options):
    text = "".join(f"KOM{delimiter}{cell}\n" for cell in cells)
    table = opened(save(folder, f"station{delimiter}value\n{text}"), **options)
    return table.read().numbers(table.require("value"))


SAVED_AS = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "blanks": CLEAN.replace(",", "   "),
    "padding": CLEAN.replace(",", " , "),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "capitals": CLEAN.upper(),
    "titles": f"Tilt at each station\nDate,{A},\n\n{CLEAN}",
    "comments": "# time of export: noon\n# " + CLEAN + "# end\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing commas": CLEAN.replace("5\n", "5,,\n"),
    "quotes": f'"time", "station", "value"\n"{A}", "0079", "1.5"\n{B},KOM,-2\n',
    "excel text": CLEAN.replace("0079", '="0079"'),
    "header twice": CLEAN.replace("1.5\n", "1.5\n\ufefftime,station,value\n"),
    "unit row": CLEAN.replace("value\n", "value\nUTC,,mm\n"),
    "full width": CLEAN.replace("1.5", "１．５")
    .replace("16:00", "１６：００")
    .replace("-2\n", "−2\n"),
    "japanese": CLEAN.replace("time,station", "日時,観測点"),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_an_ordinary_file_reads_as_the_clean_one(tmp_path, way):
    table = opened(save(tmp_path, SAVED_AS[way]))
    assert contents(table) == EXPECTED
    assert table.notes == []


def test_a_workbook_reads_as_the_clean_file(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the data"])
    sheet = book.create_sheet()
    for row in [["Title"], [], ["time", "station", "value"], [datetime(2024, 1, 31, 16), 79, 1.5]]:
        sheet.append(row)
    sheet.append([B, "KOM", -2])
    sheet["B4"].number_format = "0000"
    book.save(tmp_path / "a.xlsx")
    table = opened(tmp_path / "a.xlsx")
    assert contents(table) == EXPECTED
    assert table.read().lines.tolist() == [4, 5]
    book.copy_worksheet(sheet)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ZenchoError, match="both hold"):
        opened(tmp_path / "a.xlsx")


def workbook(folder, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(folder / "a.xlsx")
    return opened(folder / "a.xlsx")


@pytest.mark.parametrize("day", [date(2024, 1, 5), datetime(2024, 1, 5)])
def test_a_workbook_tells_a_bare_date_from_midnight(tmp_path, day):
    table = workbook(tmp_path, [["date", "value"], [day, 1]])
    times = TimeReader(table)
    assert iso(times.read(table.read())) == ["2024-01-05T00:00:00"]
    assert times.has_clock == isinstance(day, datetime)


def test_a_sheet_that_lacks_one_heading_is_not_left_out_in_silence(tmp_path):
    fewer, all_three = [["time", "value"], [A, 1]], [["time", "station", "value"], [B, "KOM", 2]]
    (note,) = workbook(tmp_path, fewer, all_three).notes
    assert '"Sheet1"' in note.message
    assert workbook(tmp_path, [["Notes on each station"]], all_three).notes == []


@pytest.mark.parametrize("header", ["", "time,site,value\n"])
def test_rows_above_the_header_are_not_left_out_in_silence(tmp_path, header):
    (note,) = opened(save(tmp_path, f"{header}{A},0079,7\n{CLEAN}")).notes
    assert "above the header" in note.message
    assert note.place.line == 1 + bool(header)


def test_titles_with_numbers_are_not_taken_for_rows(tmp_path):
    titles = f"2024\nPosition,35.2,139.0\n# {A},0079,7\n"
    assert opened(save(tmp_path, titles + CLEAN)).notes == []


def test_am_and_pm_in_a_column_of_their_own_are_refused(tmp_path):
    with pytest.raises(ZenchoError, match="4:05 PM"):
        TimeReader(opened(save(tmp_path, "date,time,AM/PM,value\n2024-01-31,4:05,PM,1\n")))


def test_a_hemisphere_in_a_column_of_its_own_gives_the_sign(tmp_path):
    text = "lat,N/S,lon,E/W\n35.3,S,70.25,w\n35.3,N,139,E\n"
    table = open_table(save(tmp_path, text), None, POSITION_NAMES)
    north, east = read_positions(table.read(), *map(table.require, POSITION_NAMES))
    assert (north.tolist(), east.tolist()) == ([-35.3, 35.3], [-70.25, 139])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *[("四川汶川", "gbk"), ("花蓮縣", "big5"), ("포항 북구", "cp949"), ("เชียงราย", "cp874")],
        *[("Камчатка", "cp1251"), ("КАМЧАТКА", "cp1251"), ("Κόρινθος", "cp1253")],
    ],
)
def test_another_code_page_gets_one_warning_until_it_is_named(tmp_path, name, encoding):
    path = save(tmp_path, CLEAN.replace("KOM", name).encode(encoding))
    guessed, named = opened(path), opened(path, encoding=encoding)
    contents(guessed)
    (note,) = guessed.notes
    assert (note.place.line, "encoding:" in note.message) == (3, True)
    assert (contents(named)[1][1], named.notes) == (name, [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("箱根", "cp932"), ("石川県", "euc_jp"), ("Öræfajökull", "cp1252"), ("Камчатка", "utf-8")],
)
def test_a_plausible_encoding_gets_no_warning(tmp_path, name, encoding):
    table = opened(save(tmp_path, CLEAN.replace("KOM", name).encode(encoding)))
    assert (contents(table)[1][1], table.notes) == (name, [])


def test_a_garbled_header_is_put_down_to_the_encoding(tmp_path):
    table = opened(save(tmp_path, f"时间,数值\n{A},1\n".encode("gbk")))
    with pytest.raises(ZenchoError, match="encoding: gbk"):
        table.require("value")


def test_parquet_keeps_its_zone_and_a_32_bit_number_its_digits(tmp_path):
    columns = {
        "time": pa.array([1706716800 * 10**9], pa.timestamp("ns", "Asia/Tokyo")),
        "station": pa.array(["0079"]).dictionary_encode(),
        "value": pa.array([2.3], pa.float32()),
        "other": [[1, 2]],
    }
    pq.write_table(pa.table(columns), tmp_path / "a")
    table = opened(tmp_path / "a", timezone="+09:00")
    assert contents(table) == [("2024-01-31T16:00:00", "0079", 2.3)]


def test_columns_are_named_by_heading_or_by_number(tmp_path):
    renamed = save(tmp_path, CLEAN.replace("station,value", "Ort,Wert"))
    assert contents(opened(renamed, columns={"station": "ort", "value": 3})) == EXPECTED
    headless = save(tmp_path, CLEAN.split("\n", 1)[1], "b")
    assert contents(opened(headless, columns={"time": 1, "station": 2, "value": 3})) == EXPECTED


@pytest.mark.parametrize("heading", ["Value (mm)", "value[mm]", "VALUE_mm", "value/mm"])
def test_a_unit_comes_from_the_heading_unless_an_option_gives_it(tmp_path, heading):
    path = save(tmp_path, CLEAN.replace("value", heading))
    assert opened(path).require("value").unit == "mm"
    assert opened(path, units={"value": "m"}).require("value").unit == "m"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CLEAN.replace("value", "Wert"), {}, r":1: no column for the value .*columns: \{value:"),
        (CLEAN, {"columns": {"vaule": 3}}, 'Did you mean "value"'),
        (CLEAN, {"columns": {"value": "valeu"}}, 'Did you mean "value"'),
        (f"time,station,value,Value\n{A},a,1,2\n", {}, "could be the value"),
        (CLEAN.replace("1.5", "1,5"), {}, ":2: this row has 4 cells, not 3"),
        (CLEAN.replace("0079", '"0079'), {}, ":2: a quote"),
        (CLEAN.replace("0079", '"0079').replace("KOM", 'KOM"'), {}, ":2: a quote"),
        (CLEAN.replace("-2", "inf"), {}, ':3:22: the value "inf" is not a number'),
        ("\n\n" + CLEAN.replace("0079", '"a\nb"').replace("-2", "x"), {}, ":6:22: .*missing:"),
        (CLEAN.replace(",", " ").replace(" KOM -2", ""), {}, ":3: .*write NaN"),
        ("", {}, "the file is empty"),
        ("a" * 5_000_000, {}, "a line is over the limit"),
        (CLEAN.replace("-2", "9" * 200_000 + "x"), {}, "too long to be a number"),
        (
            "time,station,value" + ",a" * 1000 + "\n1" * 30_000,
            {"columns": {"station": 2}},
            "far shorter",
        ),
    ],
    ids=range(14),
)
def test_an_error_gives_the_line_and_the_mend(tmp_path, text, options, message):
    with pytest.raises(ZenchoError, match=message):
        contents(opened(save(tmp_path, text), **options))


def test_short_rows_and_rows_commented_out_are_noted(tmp_path):
    table = opened(save(tmp_path, f"{CLEAN}#{A},a,1\n{B},b\n"))
    assert len(contents(table)) == 3
    assert [note.place.line for note in table.notes] == [4, 5]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1,5", "1,234", "1.234,5"], {}, [1.5, 1.234, 1234.5]),
        (["1.5", "1,234", "1,234,567.5"], {}, [1.5, 1234, 1234567.5]),
        (["1,234"], {"decimal": "comma"}, [1.234]),
        (["1,234"], {"decimal": "point"}, [1234]),
        (["1,5", "1.234"], {"decimal": "comma"}, [1.5, 1234]),
        (["1 234", "+1e-9", "1.5D2", " .5 "], {}, [1234, 1e-9, 150, 0.5]),
        (["", "NaN", "n/a", "--", "不明", "0"], {}, [*[np.nan] * 5, 0]),
        (
            ["10", "999999.0", "-2147483648", "x"],
            {"missing": [999999, -(2**31), "X"]},
            [10] + [np.nan] * 3,
        ),
    ],
)
def test_numbers_are_read_as_people_write_them(tmp_path, cells, options, expected):
    np.testing.assert_array_equal(values(tmp_path, cells, **options), expected)


@pytest.mark.parametrize("cells", [["1,234"], ["1,5", "1.234"]])
def test_a_mark_that_could_be_thousands_names_the_option(tmp_path, cells):
    with pytest.raises(ZenchoError, match="decimal: comma"):
        values(tmp_path, cells)


@pytest.mark.slow
@given(
    st.lists(st.sampled_from(["a", '"b,\nc"', 'd"e', "駒"]), min_size=8, max_size=30),
    st.integers(40, 90),
)
def test_the_size_of_the_pieces_changes_nothing(tmp_path_factory, stations, size):
    rows = "".join(f"{A},{station},{n}\r\n" for n, station in enumerate(stations))
    path = save(tmp_path_factory.mktemp("pieces"), f"time,station,value\r\n{rows}")
    whole, lines = contents(opened(path)), opened(path).read().lines
    assert [value for *_, value in whole] == list(range(len(stations)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compression, "BLOCK_BYTES", size)
        assert len(list(opened(path).pieces())) > 1
        assert contents(opened(path)) == whole
        assert opened(path).read().lines.tolist() == lines.tolist()
