import gzip
import subprocess
import sys
from contextlib import suppress
from datetime import UTC
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.catalog_files import (
    HEADER,
    ONE_EVENT,
    THE_EVENT,
    events,
    iso,
    jma_record,
    magnitude,
    origin,
    quakeml,
    read,
    save,
)
from support.damage import EDITS, damaged_text
from support.intake import load_catalog
from zencho.core.errors import ZenchoError
from zencho.observations.catalogs.load import is_catalog, parse_quakeml
from zencho.observations.sources import CatalogSource


def one_row(folder, cells, header=HEADER, **options):
    return read(save(folder, f"{header}\n2024-01-01 00:00,{cells}\n"), **options)


@pytest.mark.parametrize("name", ONE_EVENT)
@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
def test_every_format_is_found_from_its_content_and_gives_the_same_event(tmp_path, name, pack):
    path = save(tmp_path, pack(ONE_EVENT[name]), "nameless")
    assert is_catalog(path)
    assert events(read(path).catalog) == events(read(path, format=name).catalog) == [THE_EVENT]
    assert read(path).used_default_zone == (name == "zmap")


@pytest.mark.parametrize(
    "text",
    [
        "time,channel,value\n2024-01-01,a,1\n",
        "time,latitude,longitude,height\n2024-01-01,35,139,1\n",
        "channel,station,latitude,longitude,depth_m\na,a,35,139,100\n",
        '<?xml version="1.0"?><FDSNStationXML/>',
        b"\0\1\2\3" * 50,
    ],
)
def test_other_files_are_not_catalogues(tmp_path, text):
    assert not is_catalog(save(tmp_path, text))


def test_events_before_1970_are_kept_and_sorted(tmp_path):
    text = f"{HEADER}\n1923-09-01T02:58:32Z,35,139,23,7.9\n1700-01-27T05:00:00Z,45,-125,20,9\n"
    times = read(save(tmp_path, text)).catalog.origin_us
    assert iso(times) == ["1700-01-27T05:00:00", "1923-09-01T02:58:32"]
    assert times[1] == -1462222888 * 10**6


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ("35,139,-1.2,2", {}, (35, 139, -1.2, 2)),
        ("-37,180.5,34900,2", {"units": {"depth": "m"}}, (-37, -179.5, 34.9, 2)),
        ("35,139,-34.9,2", {"units": {"depth": "-km"}}, (35, 139, 34.9, 2)),
        ("139,35,5,2", {"columns": {"latitude": 3, "longitude": 2}}, (35, 139, 5, 2)),
        ("37°30′36″S,W70 15,500 m,M2.5", {}, (-37.51, -70.25, 0.5, 2.5)),
        ("北緯35.5度,東経139度30分,ごく浅い,2.5V", {}, (35.5, 139.5, 0, 2.5)),
        ("35,139,,-9.9", {"missing": -9.9}, (35, 139, None, None)),
    ],
)
def test_positions_depths_and_magnitudes_are_read_as_meant(tmp_path, cells, options, expected):
    assert events(one_row(tmp_path, cells, **options).catalog)[0][1:] == expected


def test_a_heading_may_count_west_and_in_metres_and_name_the_scale(tmp_path):
    catalog = one_row(tmp_path, "35,117,900,2", "time,Lat (°N),Lon (°W),depth_m,ML").catalog
    assert events(catalog)[0][1:] == (35, -117, 0.9, 2)
    assert catalog.magnitude_type.tolist() == ["ML"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("35,139,34900,2", "metres, give units: {depth: m}"),
        ("35,139,-35,2", "units: {depth: -km}"),
        ("139,35,5,2", "swapped, give columns: {latitude: 3, longitude: 2}"),
        ("35E,139N,5,2", "wrong way"),
        ("35,139,5,99", "missing:"),
    ],
)
def test_a_likely_mix_up_names_its_option(tmp_path, cells, message):
    with pytest.raises(ZenchoError, match=f":2:.*{message}"):
        one_row(tmp_path, cells)


def test_minutes_of_arc_may_have_their_own_columns(tmp_path):
    catalog = one_row(
        tmp_path, "-35,30,139,15,5,2", "time,lat_deg,lat_min,lon,lon_min,depth,M"
    ).catalog
    assert events(catalog)[0][1:3] == (-35.5, 139.25)


@pytest.mark.parametrize(("cells", "expected"), [("2,3", (3, "Mw")), ("2,", (2, "ML"))])
def test_of_several_scales_each_event_takes_the_best_that_it_has(tmp_path, cells, expected):
    catalog = one_row(tmp_path, f"35,139,5,{cells}", "time,lat,lon,depth,ML,Mw").catalog
    assert (catalog.magnitude[0], catalog.magnitude_type[0]) == expected


def test_a_depth_under_an_unknown_heading_is_not_silently_lost(tmp_path):
    header = HEADER.replace("depth", "Tiefe")
    with pytest.raises(ZenchoError, match="no column for the depth"):
        one_row(tmp_path, "35,139,5,2", header)
    batch = one_row(tmp_path, "35,139,5,2", header, columns={"depth": "none"})
    assert "1 event has no depth" in batch.notes[0].message


def test_an_event_without_a_position_is_noted_at_its_line(tmp_path):
    batch = one_row(tmp_path, ",,5,2")
    assert (len(batch.catalog), batch.notes[0].place.line) == (0, 2)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("", "earthquake"),
        ("EQ", "earthquake"),
        ("Quarry Blast", "quarry_blast"),
        ("ML", "earthquake"),
    ],
)
def test_types_are_normalised(tmp_path, written, expected):
    assert one_row(tmp_path, f"35,139,5,2,{written}", f"{HEADER},type").catalog.type[0] == expected


@pytest.mark.parametrize(("code", "size"), [("-1", -0.1), ("A0", -1), ("B3", -2.3), ("  ", None)])
def test_jma_codes_magnitudes_below_zero(tmp_path, code, size):
    catalog = read(save(tmp_path, jma_record(code, " 15  ", "5"))).catalog
    assert events(catalog)[0][3:] == (15, size)
    assert (catalog.type[0], catalog.place[0]) == (
        "low_frequency_earthquake",
        "NOTO PENINSULA REGION",
    )


def test_a_jma_record_that_has_slipped_is_refused(tmp_path):
    with pytest.raises(ZenchoError, match=":2: this is not one of JMA's"):
        read(save(tmp_path, f"{jma_record()}\n{jma_record().replace(' ', '', 1)}\n"))


def test_a_decimal_year_that_was_rounded_up_stays_in_december(tmp_path):
    text = "139 35 2023.500 7 2 2 5 12 0 0\n139 35 2024.000 12 31 2 5 23 0 0\n"
    assert iso(read(save(tmp_path, text)).catalog.origin_us)[1] == "2023-12-31T23:00:00"


def test_quakeml_gives_the_preferred_origin_and_magnitude_from_bytes():
    preferred = (
        "<preferredOriginID>o</preferredOriginID><preferredMagnitudeID>m</preferredMagnitudeID>"
    )
    body = origin("old", depth_m=1) + origin() + magnitude("old", 1) + magnitude() + preferred
    batch = parse_quakeml(quakeml(body).encode(), "feed", CatalogSource(path="feed"))
    assert events(batch.catalog) == [THE_EVENT]


def test_xml_entities_are_refused(tmp_path):
    other = save(tmp_path, "7.6", "other.txt")
    doctype = f'<!DOCTYPE quakeml [<!ENTITY x SYSTEM "{other.as_uri()}">]>'
    with pytest.raises(ZenchoError, match="DOCTYPE"):
        read(save(tmp_path, quakeml(origin() + magnitude(value="&x;"), before=doctype)))


@pytest.mark.parametrize("name", ["quakeml", "geojson", "ndk"])
def test_a_download_that_is_cut_short_is_refused(tmp_path, name):
    with pytest.raises(ZenchoError):
        read(save(tmp_path, ONE_EVENT[name][:-40]))


def test_no_source_and_no_row_give_an_empty_catalogue(tmp_path):
    assert len(load_catalog([], UTC)[0]) == 0
    for text in (HEADER, "", quakeml(), '{"features": []}'):
        assert len(load_catalog([CatalogSource(path=save(tmp_path, text))], UTC)[0]) == 0


@pytest.mark.slow
def test_reading_a_table_imports_nothing_slow(tmp_path):
    script = (
        "import sys, datetime; sys.path.append(sys.argv[2]); from support.intake import *;"
        "from zencho.observations.sources import CatalogSource;"
        "assert len(load_catalog([CatalogSource(path=sys.argv[1])], datetime.UTC)[0]) == 1;"
        "print(*{'pandas', 'pyarrow.compute', 'lxml', 'openpyxl'} & sys.modules.keys())"
    )
    command = [
        sys.executable,
        "-c",
        script,
        save(tmp_path, ONE_EVENT["jma_felt"]),
        Path(__file__).parents[2],
    ]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "\n"


@pytest.mark.slow
@settings(max_examples=300)
@given(st.sampled_from(sorted(ONE_EVENT)), EDITS)
def test_a_damaged_file_raises_only_our_error(tmp_path_factory, name, edits):
    path = save(tmp_path_factory.getbasetemp(), damaged_text(ONE_EVENT[name], edits), "damaged")
    is_catalog(path)
    with suppress(ZenchoError):
        catalog, _ = load_catalog([CatalogSource(path=path)], UTC)
        assert (abs(catalog.latitude) <= 90).all()
        assert (abs(catalog.longitude) <= 180).all()
