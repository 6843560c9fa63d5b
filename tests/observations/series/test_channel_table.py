import pytest

from support.series_files import hour, said, written
from zencho.core.errors import ZenchoError
from zencho.core.hours import HOUR_US
from zencho.core.options import parse_zone
from zencho.observations.channels import DAWN_US, DUSK_US, Channel, Epoch
from zencho.observations.series.channel_table import is_channel_table, read_channels
from zencho.observations.series.describing import is_series

HEADER = "channel,station,kind,unit,latitude,longitude"


def test_every_column_is_read(tmp_path):
    path = written(
        tmp_path,
        f"""
        {HEADER},depth_m,azimuth,dip,to_station,gain,note
        KOM.n,KOM,Tilt,µrad,35.2,139.0,100,-90,,,0.8,new cable
        0079,0079,distance,m,35.3,139.1,,,,0080,,
        V,V,volume strain,1e-9,35,200,,,-90,,,
        """,
    )
    table = read_channels(path)
    assert table.channels == (
        Channel("KOM.n", "KOM", "tilt", 35.2, 139.0, 100, 270),
        Channel("0079", "0079", "distance", 35.3, 139.1, to_station="0080"),
        Channel("V", "V", "volume_strain", 35, -160, dip=-90),
    )
    assert table.epochs["KOM.n"] == (Epoch("µrad", 0.8),)
    assert (is_channel_table(path), is_series(path), table.warnings) == (True, False, ())


def test_epochs_are_sorted_and_a_bare_end_date_includes_its_day(tmp_path):
    text = f"""
        {HEADER},start,end
        A,A,tilt,urad,35,139,2021-06-01 12:00,
        A,A,tilt,nrad,35,139,,2020-03-31
        A,A,tilt,urad,35,139,2020-05-01,2021-06-01
        """
    table = read_channels(written(tmp_path, text), parse_zone("JST"))
    april, may, june = (
        hour(t) * HOUR_US for t in ("2020-03-31T15:00", "2020-04-30T15:00", "2021-06-01T03:00")
    )
    spans = [(epoch.start_us, epoch.end_us) for epoch in table.epochs["A"]]
    assert spans == [(DAWN_US, april - 1), (may, june - 1), (june, DUSK_US)]
    assert len(table.channels) == 1


def test_all_faults_come_at_once_each_with_its_line(tmp_path):
    text = f"""
        {HEADER},gain,start,end
        A,A,tlit,urad,35,139,,,
        B,B,tilt,hPa,35,139,,,
        C,C,tilt,urad,35,139,0,,
        D,D,tilt,urad,35,139,,2020-01-01,2019-01-01
        E,E,tilt,urad,35,139,,,
        E,E,tilt,urad,35,139,,,
        F,F,tilt,urad,35,139,,2020-01-01,2022-01-01
        F,F,tilt,urad,35,139,,2021-01-01,
        G,G,tilt,urad,35,139,,,
        G,G,rain,mm,35,139,,2021-01-01,
        """
    with pytest.raises(ZenchoError) as error:
        read_channels(written(tmp_path, text))
    expected = {
        2: 'Did you mean "tilt"?',
        3: "Write it as urad",
        4: "cannot be 0",
        5: "ends before",
        7: "line 6 too",
        9: "line 8 too",
        11: "another kind",
    }
    assert [problem.place.line for problem in error.value.problems] == [*expected]
    for problem in error.value.problems:
        assert expected[problem.place.line] in problem.message


def test_a_misspelt_optional_column_is_pointed_out(tmp_path):
    table = read_channels(written(tmp_path, f"{HEADER},gian\nA,A,tilt,urad,35,139,2\n"))
    assert 'Did you mean "gain"?' in said(table.warnings)


@pytest.mark.parametrize(
    ("cells", "mend"),
    [
        ("139,35,", "Are latitude and longitude swapped?"),
        ("about 35,139,", "Mend it."),
        ("35,139,02/01/2023", "Write dates as 2024-01-31."),
        ("35,139,44928", "Write dates as 2024-01-31."),
    ],
)
def test_the_mend_is_one_to_the_file_since_the_table_takes_no_options(tmp_path, cells, mend):
    text = f"channel,station,kind,unit,latitude,longitude,start\nA,A,tilt,urad,{cells}\n"
    with pytest.raises(ZenchoError) as raised:
        read_channels(written(tmp_path, text))
    assert raised.value.problems[0].message.endswith(mend)
