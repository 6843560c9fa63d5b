"""Real files, against the values that their agencies, or ObsPy, give for them."""

from datetime import UTC

import numpy as np
import pytest

from support.catalog_files import events, read
from support.intake import load_catalog
from zencho.observations.sources import CatalogSource

JST = {"timezone": "Asia/Tokyo"}
KM = {"units": {"depth": "km"}}
FILES = """
jma_2023_2024/hypocentres.csv.gz    JST 327215 2024-01-01T07:10:22.5 37.495 137.270 16 7.6
jma_96col/i2010.dat.gz              -   1325   2010-12-21T17:19:37.23 27.052 143.935 8 7.8
jma_96col/i1923.dat.gz              -   1433   1923-09-01T02:58:31.68 - - - 7.9
jma_96col/i1968.dat.gz              -   2253   1968-05-16T00:48:54.51 - - - 7.9
jma_felt_2000_2024/2010s.csv.gz     -   33499  2011-03-11T05:46:18.1 38.1033 142.86 24 9.0
jma_shallow_2000_2005/hypocentres.zmap.gz JST 27236 1999-12-31T17:02:40.8 31.7163 128.8847 5.01 2.5
ridgecrest_comcat/Ridgecrest_ComCat.csv.gz - 14476 2019-07-06T03:19:53.04 35.7695 -117.5993 8 7.1
geonet_nz/earthquakes-2004-2001.csv.gz - 12458 2001-08-21T06:51:57.708 - - - 7.1
geonet_nz/GeoNet_CMT_solutions.csv.gz - 3691   2016-11-13T11:02:00 - - - 7.8
mechanisms_california/SoCal_dataset.csv - 298  2011-01-01T02:55:40.1 33.6757 -116.7225 15.2 1.64
mechanisms_california/Geysers_dataset.csv - 104 2010-12-04T04:39:59.97 38.843 -122.8225 1.94 1.69
*/iris_events.xml                   KM  2      2011-03-11T05:46:24.12 38.297 142.373 29 9.1
*/neries_events.xml                 -   3      2012-04-04T14:21:42.3 41.818 79.689 1 4.4
*/usgs_event.xml                    -   2      2014-11-06T00:24:42.24 35.0477 -117.6623 0.01 1.54
*/qml-example-1.2-RC3.xml KM 1 2007-10-10T14:40:39.055 -38.2846 176.007 155.5297 3.662
*/sed_query.xml                     -   4      2021-12-30T07:43:14.681975 46.0514 7.388 1.1816 2.51
*/C200604092050A.xml                -   1      2006-04-09T20:50:51.3 -20.46 -70.73 39 5.73
*/C200604092050A.ndk                -   1      2006-04-09T20:50:51.3 -20.46 -70.73 39 5.73
*/multiple_events.ndk               -   6      2013-03-01T03:29:48.7 21.86 144.22 152.1 5.47
*/fdsn_events.txt                   -   2      2012-04-11T08:38:37 2.2376 93.0144 26.3 8.6
*/zmap_events.txt                   -   2      2012-04-04T14:21:42.3 41.818 79.689 1 4.4
*/catalog_usgs.csv.gz               -   4118   2024-05-16T06:31:36.891 -3.8229 151.5088 10 5.4
*/sample_comcat_catalog.csv         -   829    2019-07-06T03:22:35.63 35.6167 -117.4302 9.35 4.73
*/significant_month.geojson         -   6      2013-07-21T23:45:56.96 34.4991 104.2427 9.84 5.9
"""


@pytest.mark.parametrize("line", FILES.strip().split("\n"), ids=lambda line: line.split()[0])
def test_a_real_file_has_its_known_count_and_event(data, line):
    name, options, count, time, *known = line.split()
    (path,) = (data / "catalogs").glob(name)
    catalog = read(path, **{"JST": JST, "KM": KM, "-": {}}[options]).catalog
    assert len(catalog) == int(count)
    found = events(catalog[catalog.origin_us == np.datetime64(time, "us").astype(int)])[0]
    for value, text, slack in zip(found[1:], known, (1e-3, 1e-3, 1e-3, 0.05), strict=True):
        assert text == "-" or value == pytest.approx(float(text), abs=slack)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("jma_96col/i1923.dat.gz", "950 events have no magnitude"),
        ("jma_96col/i1995.dat.gz", "75 events have no magnitude, of 2,006"),
        ("jma_96col/i2001.dat.gz", "16 events have no magnitude, of 1,530"),
        ("jma_felt_2000_2024/*.csv.gz", "5,003 events have no magnitude, of 79,077"),
        ("ridgecrest_comcat/*.gz", "71 quarry_blast"),
        ("format_samples/iris_events.xml", "units: {depth: km}"),
        ("format_samples/quakeml_1.2_focalmechanism.xml", "1 event has no origin"),
    ],
)
def test_the_notes_count_what_the_agency_lists(data, name, note):
    _, notes = load_catalog([CatalogSource(path=data / "catalogs" / name)], UTC)
    assert any(note in each.message for each in notes)


def test_two_lists_of_one_agency_merge_to_little_more_than_the_fuller_one(data):
    felt = read(data / "catalogs/jma_felt_2000_2024/2010s.csv.gz").catalog
    names = ("jma_felt_2000_2024/2010s.csv.gz", "jma_96col/i2010.dat.gz")
    merged, _ = load_catalog([CatalogSource(path=data / "catalogs" / name) for name in names], UTC)
    # The bulletin also lists the lesser event of each of its 12 pairs that were felt as one.
    assert 0 <= len(merged) - len(felt) <= 12
