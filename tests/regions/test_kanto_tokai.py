import numpy as np
import pandas as pd
import pytest
import shapely

from support.shapes import load
from zencho.regions.surfaces import load_surface

AREA = shapely.Polygon([(136.6, 33.7), (141.9, 33.7), (141.9, 37.2), (138, 37.2), (136.6, 36.5)])


@pytest.fixture(scope="module")
def regions():
    return load("builtin:kanto-tokai")


def counts(regions, tag, x, y, z):
    members = regions.members(x, y, z)
    rows = [members[region.id] for region in regions if tag in region.tags]
    return np.bincount(np.concatenate(rows), minlength=len(x))


def scattered(bottom_km, digits):
    x, y, z = (
        np.random.default_rng(0)
        .uniform([136.6, 33.7, -2], [141.9, 37.2, bottom_km], (200_000, 3))
        .T
    )
    x, y = x.round(digits), y.round(digits)
    inside = shapely.contains_xy(AREA.buffer(-1e-5), x, y)
    return x[inside], y[inside], np.floor(z[inside])


@pytest.mark.slow
def test_each_region_has_a_name_a_layer_a_plate_and_a_neighbor(regions):
    assert len(regions) == 63
    for _, layer, plate in (region.tags for region in regions):
        assert layer in ("shallow", "intermediate", "deep")
        assert plate in ("overriding", "philippine-sea", "pacific")
    assert len({region.name for region in regions} - set(regions.ids)) == 63
    assert regions.neighbors.any(axis=1).all()


@pytest.mark.parametrize("digits", [2, 6])
def test_the_shallow_layer_has_no_gap_or_overlap(regions, digits):
    assert (counts(regions, "shallow", *scattered(20, digits)) == 1).all()


@pytest.mark.parametrize("bottom_km", [100, 450])
def test_no_two_regions_overlap_at_any_depth(regions, bottom_km):
    assert counts(regions, "kanto-tokai", *scattered(bottom_km, 2)).max() == 1


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        ((140.550, 35.435, 31), "boso_interface"),
        ((139.02, 35.24, 2), "hakone"),
        ((139.40, 34.73, 3), "izu_oshima"),
        ((140.12, 35.62, 70), "chiba_deep"),
    ],
)
def test_known_clusters_lie_in_the_regions_named_after_them(regions, event, expected):
    assert [region.id for region in regions if region.contains(*event)] == [expected]


def test_the_regions_enclose_the_real_events(regions, data):
    table = pd.read_csv(data / "catalogs/jma_2023_2024/hypocentres.csv.gz", usecols=[2, 3, 4])
    y, x, z = table.to_numpy(float).T
    under = shapely.contains_xy(AREA, x, y)
    held = counts(regions, "kanto-tokai", x, y, z)
    assert held[under].mean() > 0.99
    assert held[under & (z >= 20)].mean() > 0.98


@pytest.mark.parametrize(
    ("grid", "plate", "east"),
    [("kur", "pacific", 142), ("izu", "pacific", 142), ("ryu", "philippine-sea", 138.7)],
)
def test_the_deeper_regions_follow_the_slabs(regions, data, grid, plate, east):
    (path,) = (data / "plate_geometry").glob(f"{grid}*.grd")
    x, y, _ = scattered(20, 6)
    z = load_surface(path, data).depth_km(x, y) + (20 if plate == "pacific" else 5)
    seismic = (z > 20) & (z < (400 if plate == "pacific" else 50)) & (x < east)
    assert counts(regions, plate, x, y, z)[seismic].mean() > 0.8
