from pathlib import Path

import h5py
import numpy as np
import pytest

from support.shapes import load, problems, region, square
from zencho.core.errors import ZenchoError
from zencho.regions.cells import lay_cells, rake_against, read_cells
from zencho.regions.coordinates import KM_PER_DEGREE, distance_km
from zencho.regions.surfaces import load_surface

TOKAI = "builtin:tokai-nankai"
CELL_HEADER = "cell,latitude,longitude,depth_km,strike,dip,rake\n"
X, Y = np.meshgrid(np.linspace(179, 181, 5), np.linspace(-1, 1, 5))


def plane(x, y, strike=225):
    """Dips at 10°, and is 40 km deep at 180° on the equator."""
    down = np.radians(strike + 90)
    across = (x - 180) * np.sin(down) + y * np.cos(down)
    return 40 + across * KM_PER_DEGREE * np.tan(np.radians(10))


def write_points(folder, x, y, z, header="lon,lat,depth_km"):
    points = np.c_[(np.ravel(x) + 180) % 360 - 180, np.ravel(y), np.ravel(z)]
    np.savetxt(folder / "plate.csv", points, "%.6f", ",", header=header, comments="")
    return "plate.csv"


@pytest.mark.parametrize("strike", [0.5, 90, 225, 300])
@pytest.mark.parametrize("form", ["grid", "negative", "bare", "scattered", "netcdf"])
def test_a_plane_gives_back_its_depth_strike_and_dip(tmp_path, form, strike):
    x, y = X, Y
    if form == "scattered":
        x, y = np.random.default_rng(0).uniform([179, -1], [181, 1], (60, 2)).round(6).T
    z = plane(x, y, strike) * (1 if form in ("grid", "scattered") else -1)
    name = write_points(tmp_path, x, y, z, "" if form == "bare" else "lon,lat,depth_km")
    if form == "netcdf":
        with h5py.File(tmp_path / (name := "plate.grd"), "w") as file:
            file.update(x=X[0], y=Y[::-1, 0], z=z[::-1])
    surface = load_surface(name, tmp_path)
    east, north = np.array([179.7, -179.8]), np.array([0.2, -0.3])
    assert surface.depth_km(east, north) == pytest.approx(plane(east % 360, north, strike))
    assert surface.strike(east, north) == pytest.approx([strike] * 2, abs=0.01)
    assert surface.dip(east, north) == pytest.approx([10] * 2, abs=0.01)
    assert np.isnan(surface.depth_km([178.9, 0, 180, np.nan], [0, 0, 1.1, 0])).all()


def test_a_grid_is_known_up_to_its_edge_and_is_not_spread_over_a_gap(tmp_path):
    z = np.where((X > 180) & (Y > 0), np.nan, plane(X, Y))
    surface = load_surface(write_points(tmp_path, X, Y, z), tmp_path)
    assert surface.dip([179, 180], [-1, 0.5]) == pytest.approx([10, 10], abs=0.01)
    assert np.isnan(surface.depth_km(180.1, 0.1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lon,lat\n1,2\n", "no column for the depth"),
        ("1,2,3\n2,2,3\n1,3,4\n", "Use the header longitude,latitude,depth_km"),
        ("lon,lat,depth\n1,1,5\n2,2,5\n3,3,5\n", "not in line"),
        ("lon,lat,depth\n1,1,5000\n2,1,5\n3,3,5\n", "depths in km"),
        ("lon,lat,depth\n1,1,5\n2,1,-5\n3,3,5\n", "one sign"),
        ("lon,lat,depth\n1,1,5\n2,1,5\n3,3,5\n1,1,6\n", "plate.csv:5"),
        ("CDF\x01", "netCDF-3"),
    ],
)
def test_a_bad_surface_is_refused(tmp_path, text, expected):
    (tmp_path / "plate.csv").write_text(text)
    with pytest.raises(ZenchoError) as caught:
        load_surface("plate.csv", tmp_path)
    assert expected in str(caught.value)


@pytest.mark.parametrize(
    ("grid", "longitude", "latitude", "depth_km"),
    [("kur", 142.85, 38.10, 22.729), ("ryu", 131.70, 31.75, 35.092), ("cas", -123, 47.5, 40.430)],
)
def test_slab2_grids_give_their_known_depths(data, grid, longitude, latitude, depth_km):
    (path,) = (data / "plate_geometry").glob(f"{grid}*.grd")
    assert load_surface(path, Path()).depth_km(longitude, latitude) == pytest.approx(
        depth_km, abs=1e-3
    )


def test_the_shipped_surface_and_cells_follow_slab2(data):
    (path,) = (data / "plate_geometry").glob("ryu*.grd")
    slab2, cells = load_surface(path, Path()), read_cells(TOKAI)
    at = cells.longitude, cells.latitude
    assert np.abs(load_surface(TOKAI, Path()).depth_km(*at) - slab2.depth_km(*at)).max() < 0.4
    assert np.abs(cells.dip - slab2.dip(*at)).max() < 2


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"offset": [5, 10]}, [35, 42, 49]),
        ({"offset": [-5, 10]}, [35, 42, 49]),
        ({"below": [5, 20]}, [49, 50]),
    ],
)
def test_a_region_follows_a_surface(tmp_path, keys, expected):
    name = write_points(tmp_path, X, Y, plane(X, Y, 270))
    layer = region(tmp_path, polygon=square(179.5, -179.5, -0.5, 0.5), surface=name, **keys)
    depths = np.array([np.nan, 0, 34, 35, 42, 49, 50, 60])
    assert depths[layer.contains(-179.9, 0, depths)].tolist() == expected
    assert not layer.contains(-179.9, -0.45, 52)
    cut = layer.section((180, -1), (180, 1))
    assert cut.area == pytest.approx(15 * KM_PER_DEGREE, rel=1e-3)
    assert cut.bounds[1::2] == pytest.approx(layer.depth_range_km, abs=1e-3)


def test_a_plate_region_neighbors_what_it_reaches(tmp_path):
    on_plate = {"surface": write_points(tmp_path, X, Y, plane(X, Y, 270)), "offset": [5, 5]}
    south, north = square(179.5, 180, -0.9, 0), square(179.5, 180, 0, 0.9)
    entries = [
        {"id": "south", "polygon": south, **on_plate},
        {"id": "north", "polygon": north, **on_plate},
        {"id": "crust", "polygon": square(179, 180, -1, 1), "depth": [0, 20]},
    ]
    assert load(entries, tmp_path).neighbors.astype(int).tolist() == [
        [0, 1, 1],
        [1, 0, 0],
        [1, 0, 0],
    ]


def test_a_polygon_off_its_surface_is_refused_and_one_half_off_is_warned_of(tmp_path):
    keys = {"id": "a", "surface": write_points(tmp_path, X, Y, plane(X, Y)), "offset": [5, 5]}
    (problem,) = problems([keys | {"polygon": square(170, 171, 0, 1)}], tmp_path)
    assert "does not reach" in problem.message
    (warning,) = load([keys | {"polygon": square(178, 180, 0, 1)}], tmp_path).warnings
    assert "only 50%" in warning.message


@pytest.mark.parametrize(("motion", "rake"), [(0, 90), (90, 0), (180, -90), (270, 180)])
def test_slip_against_the_plate_is_a_thrust_when_it_converges(motion, rake):
    computed = rake_against(motion, np.array(270.0), np.array(20.0))
    assert np.exp(1j * np.radians(computed)) == pytest.approx(np.exp(1j * np.radians(rake)))


def test_cells_are_evenly_spaced_and_slip_against_the_plate():
    cells = lay_cells(load_surface(TOKAI, Path()), 15, 305, (20, 40))
    assert 20 <= cells.depth_km.min() < 21 < 39 < cells.depth_km.max() <= 40
    x, y = cells.longitude, cells.latitude
    nearest = np.sort(distance_km(x[:, None], y[:, None], x, y), axis=1)[:, 1]
    assert np.percentile(nearest, [0, 90]) == pytest.approx([15, 15], rel=0.01)
    strike, dip, rake = np.radians([cells.strike, cells.dip, cells.rake])
    # The slip vector of Aki and Richards.
    north = np.cos(rake) * np.cos(strike) + np.cos(dip) * np.sin(rake) * np.sin(strike)
    east = np.cos(rake) * np.sin(strike) - np.cos(dip) * np.sin(rake) * np.cos(strike)
    np.testing.assert_allclose(np.degrees(np.arctan2(east, north)), 125)


def test_a_box_picks_cells_without_moving_them(tmp_path):
    surface = load_surface(write_points(tmp_path, X, Y, plane(X, Y)), tmp_path)
    every = lay_cells(surface, 20, 315, (0, 99))
    boxed = lay_cells(surface, 20, 315, (0, 99), (179.7, -179.7, -1, 1))
    assert boxed.ids == every[np.abs(every.longitude) >= 179.7].ids
    assert 0 < len(boxed) < len(every) == len(set(every.ids))
    with pytest.raises(ZenchoError, match="no cell lies"):
        lay_cells(surface, 20, 315, (200, 300))


def test_the_shipped_cells_are_laid_as_their_file_says():
    shipped = read_cells(TOKAI)
    laid = lay_cells(load_surface(TOKAI, Path()), 20, 305, (10, 45), (131.7, 138.7, 32.3, 35.5))
    assert shipped.ids == laid.ids
    for column in ("longitude", "latitude", "depth_km", "strike", "dip", "rake"):
        assert getattr(shipped, column) == pytest.approx(getattr(laid, column), abs=0.051)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("a,35,138,30,225,15,90", "already listed"),
        ("b,35,138,30,225,95,90", "from 0 to 90"),
        ("b,35,138,-3,225,15,90", "not underground"),
        ("b,35,138,30,225,15,", "is missing"),
    ],
)
def test_a_bad_cell_is_refused_at_its_line(tmp_path, row, expected):
    (tmp_path / "cells.csv").write_text(f"{CELL_HEADER}a,35,137,30,225,15,90\n{row}\n")
    with pytest.raises(ZenchoError, match=f"cells.csv:3.*{expected}"):
        read_cells(tmp_path / "cells.csv")
