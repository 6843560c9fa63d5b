import pytest

from support.series_files import rows_of, written
from zencho.core.errors import ZenchoError
from zencho.observations.series.flags import Flag

STRAIN = """
    2023 DECEMBER
                                UNIT: 1.0E-06
    DATE HOUR | AAA            BBB
              | * 11           * 03
    ------------------------------------------
      31   22 |   -1.500* LOSS-100.250
      31   23 |    2.000* I      0.000* LOSS
    """


def test_the_strain_table_is_in_jst_and_its_lost_values_are_dropped(tmp_path):
    assert rows_of(written(tmp_path, STRAIN)) == {
        "AAA": [("2023-12-31T13:00", None, Flag.FILL), ("2023-12-31T14:00", 2, Flag.DOUBTFUL)],
        "BBB": [("2023-12-31T13:00", -100.25, 0), ("2023-12-31T14:00", None, Flag.FILL)],
    }


@pytest.mark.parametrize(("old", "new"), [("-100.250", ""), ("31   22", "32   22"), ("22 |", "22")])
def test_a_damaged_strain_row_is_refused_at_its_line(tmp_path, old, new):
    with pytest.raises(ZenchoError, match=r"data.csv:6:"):
        rows_of(written(tmp_path, STRAIN.replace(old, new)))


def test_a_download_keeps_stations_apart_and_obeys_its_quality_codes(tmp_path):
    text = """
        ダウンロードした時刻：2024/02/01 10:00:00

        ,箱根,箱根,箱根,箱根,三島,三島,三島,三島,三島,三島
        年月日時,降水量(mm),降水量(mm),降水量(mm),降水量(mm),降水量(mm),降水量(mm),降水量(mm),現地気圧(hPa),現地気圧(hPa),現地気圧(hPa)
        ,,現象なし情報,品質情報,均質番号,,品質情報,均質番号,,品質情報,均質番号
        2024/1/1 10:00:00,0,1,8,1,,1,1,1001.5,8,1
        2024/1/1 11:00:00,2.5,0,5,2,3,4,1,990.5,8,2
        """
    rows = rows_of(
        written(
            tmp_path, text.replace("\n", "\r\n").replace("\r\n        ", "\r\n"), encoding="cp932"
        )
    )
    assert {name: [row[1:] for row in found] for name, found in rows.items()} == {
        "箱根.rain": [(0, 0), (2.5, Flag.DOUBTFUL)],
        "三島.rain": [(None, Flag.FILL), (3, Flag.MAINTENANCE)],
        "三島.pressure": [(1001.5, 0), (990.5, Flag.NEW_SENSOR)],
    }
    assert rows["箱根.rain"][0][0] == "2024-01-01T01:00"


def test_a_daily_download_is_timed_at_the_end_of_its_day(tmp_path):
    text = """
        ダウンロードした時刻：2024/02/01 10:00:00

        ,箱根,箱根
        年月日,降水量の合計(mm),降水量の合計(mm)
        ,,品質情報
        2024/1/1,12.5,8
        """
    assert rows_of(written(tmp_path, text)) == {"箱根.rain": [("2024-01-01T15:00", 12.5, 0)]}


@pytest.mark.parametrize("separator", [",", ", ", "\t"])
def test_the_marks_of_an_hourly_table_are_understood(tmp_path, separator):
    text = """
        date,時,降水量 (mm),気温 (℃)
        2024-01-01,時,降水量 (mm),気温 (℃)
        2024-01-01,22,--,1.5 )
        2024-01-01,23,×,2.5 ]
        2024-01-01,24,#,--
        """
    rows = rows_of(written(tmp_path, text.replace(",", separator), "箱根_2024.csv"))
    assert rows["箱根.rain"] == [
        ("2024-01-01T13:00", 0, 0),
        ("2024-01-01T14:00", None, Flag.FILL),
        ("2024-01-01T15:00", None, Flag.FILL),
    ]
    temperatures = [row[1:] for row in rows["箱根.temperature"]]
    assert temperatures == [(1.5, Flag.DOUBTFUL), (2.5, Flag.MAINTENANCE)]
