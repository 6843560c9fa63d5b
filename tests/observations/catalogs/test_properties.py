import re
from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from support.catalog_files import ONE_EVENT, read, save
from support.intake import load_catalog
from zencho.core.errors import ZenchoError
from zencho.core.hours import DAY_US
from zencho.observations.catalog import Catalog
from zencho.observations.catalogs.properties import QUAKEML_NAMESPACE
from zencho.observations.coda import parse_coda
from zencho.observations.double_couple import kagan_angle, vectors
from zencho.observations.sources import CatalogSource


def table(folder, headings, cells, name="events.csv"):
    text = f"time,lat,lon,depth,mag,{headings}\n2024-01-01 00:00,35,139,10,3,{cells}\n"
    return save(folder, text, name)


def first_plane(catalog):
    return catalog.strike[0], catalog.dip[0], catalog.rake[0]


@pytest.mark.parametrize(
    ("name", "plane", "count"),
    [
        ("format_samples/C200604092050A.ndk", (49, 30, 106), 1),
        ("format_samples/C200604092050A.xml", (49, 30, 106), 1),
        ("format_samples/multiple_events.ndk", (313, 38, 159), 6),
        ("geonet_nz/GeoNet_CMT_solutions.csv.gz", (213, 56, 98), 3691),
        ("mechanisms_california/SoCal_dataset.csv", (327, 35, 176), 298),
        ("mechanisms_california/Geysers_dataset.csv", (10, 60, -120), 104),
    ],
)
def test_real_files_give_their_mechanisms(data, name, plane, count):
    catalog = read(data / "catalogs" / name).catalog
    assert (first_plane(catalog), catalog.has("mechanism").sum()) == (plane, count)


def test_a_tensor_without_planes_gives_the_planes_that_were_published(data, tmp_path):
    text = (data / "catalogs/format_samples/C200604092050A.xml").read_text()
    text = re.sub("<nodalPlanes>.*</nodalPlanes>", "", text, flags=re.DOTALL)
    found = first_plane(read(save(tmp_path, text, "events.xml")).catalog)
    assert kagan_angle(vectors(*found), vectors(49, 30, 106)) < 1.5


def test_quakeml_carries_spectra_and_coda_in_our_namespace(tmp_path):
    ours = {"corner_hz": 4.5, "stress_drop": 2, "coda_inverse_q": "A 2-4 0.002; B 2 4-8 0.001"}
    added = "".join(f'<{k} xmlns="{QUAKEML_NAMESPACE}">{v}</{k}>' for k, v in ours.items())
    text = ONE_EVENT["quakeml"].replace("</event>", f"{added}</event>")
    catalog = read(save(tmp_path, text, "events.xml")).catalog
    assert (catalog.corner_hz[0], catalog.stress_drop[0]) == (4.5, 2)
    assert parse_coda(catalog.coda[0]) == [("A", (2, 4), 0.002), ("B 2", (4, 8), 0.001)]


def test_a_table_has_a_coda_column_for_each_station_and_band(tmp_path):
    path = table(tmp_path, "coda BFO 2-4,Coda_N_TNS_0.5-1Hz,coda FUR 2-4", "0.002,0.004,")
    readings = parse_coda(read(path).catalog.coda[0])
    assert readings == [("BFO", (2, 4), 0.002), ("N_TNS", (0.5, 1), 0.004)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("stress_drop", 3),
        ("Stress drop (bar)", 30),
        ("stress drop [Pa]", 3e6),
        ("stress_drop_MPa", 3),
    ],
)
def test_stress_drops_are_in_megapascals(tmp_path, heading, cell):
    assert read(table(tmp_path, heading, cell)).catalog.stress_drop[0] == pytest.approx(3)


@pytest.mark.parametrize("cells", ["0,0,0", "10,,90", ",,"])
def test_a_mechanism_is_whole_or_absent(tmp_path, cells):
    assert np.isnan(first_plane(read(table(tmp_path, "strike,dip,rake", cells)).catalog)).all()


def test_angles_are_brought_into_their_usual_ranges(tmp_path):
    catalog = read(table(tmp_path, "strike,dip,rake", "-10,45,270")).catalog
    assert first_plane(catalog) == (350, 45, -90)


def test_a_missing_angle_column_is_told_of(tmp_path):
    notes = read(table(tmp_path, "strike,dip,slip", "10,45,90")).notes
    assert any("columns: {rake: HEADING}" in note.message for note in notes)


@pytest.mark.parametrize(
    ("headings", "cells", "said"),
    [
        ("strike,dip,rake", "10,-999,90", "list it in missing:"),
        ("stress_drop", "3e6", "units: {stress_drop: Pa}"),
        ("stress_drop (psi)", "3", "no unit for stress_drop"),
        ("fc", "0", "not above zero"),
        ("coda BFO 2-4", "450", "cannot be 1/Q"),
        ("coda BFO 4-2", "0.1", "not a band"),
        ("coda_inverse_q", "0.002", "station, band and 1/Q"),
    ],
)
def test_a_value_that_cannot_be_is_refused(tmp_path, headings, cells, said):
    with pytest.raises(ZenchoError, match=re.escape(said)):
        read(table(tmp_path, headings, cells))


def test_a_catalogue_without_them_spends_no_memory_on_them(data):
    catalog = read(data / "catalogs/format_samples/sample_comcat_catalog.csv").catalog
    for derived in (catalog[catalog.magnitude > 3], Catalog.concat([catalog, replace(catalog)])):
        assert (
            derived.strike.strides == derived.coda.strides == derived.coda_delay_us.strides == (0,)
        )
        assert derived.rake.shape == (len(derived),)


def test_a_slower_source_lends_its_mechanism_without_delaying_the_event(tmp_path):
    quick = CatalogSource(path=table(tmp_path, "fc", "5", "quick.csv"))
    slow = table(tmp_path, "strike,dip,rake,fc", "10,45,90,7", "slow.csv")
    catalog, _ = load_catalog([quick, CatalogSource(path=slow, latency="3d")], UTC)
    assert (len(catalog), first_plane(catalog), catalog.corner_hz[0]) == (1, (10, 45, 90), 5)
    assert catalog.time_us[0] == catalog.origin_us[0]
    assert (catalog.mechanism_delay_us[0], catalog.spectrum_delay_us[0]) == (3 * DAY_US, 0)


@pytest.mark.parametrize(
    ("heading", "is_noted"), [("coda_BFO_2_4", True), ("coda 2-4", True), ("coda duration", False)]
)
def test_a_coda_heading_that_is_not_understood_is_told_of(tmp_path, heading, is_noted):
    notes = read(table(tmp_path, heading, "0.002")).notes
    assert any(f'"{heading}" is not read' in note.message for note in notes) == is_noted
