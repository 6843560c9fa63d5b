import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.shapes import load, problems
from zencho.core.errors import ZenchoError
from zencho.regions.grid import fitting_grid


def grid(box, step, **keys):
    return {"grid": {"box": box, "step": step, "depth": [0, 30], **keys}}


def held(regions, *points):
    return np.sort(np.concatenate([*regions.members(*points).values()]))


def test_boxes_are_named_after_their_corner_across_180_and_the_equator():
    regions = load(grid([179.5, -179, -1, 1], [0.5, 1]) | {"tags": "sea"})
    assert regions.ids[:4] == (
        "S1_E179.5_0-30km",
        "S1_W180_0-30km",
        "S1_W179.5_0-30km",
        "N0_E179.5_0-30km",
    )
    assert regions["N0_E179.5_0-30km"].name == "0–1°N, 179.5–180°E, 0–30 km"
    assert regions.select("sea").all()
    assert regions.neighbors.sum(axis=1).tolist() == [3, 5, 3, 3, 5, 3]


@pytest.mark.parametrize("step", [0.1, 0.3, 0.3333, 5])
def test_every_point_of_the_box_is_in_one_cell_whatever_the_step(step):
    x, y = np.mgrid[0:100, 0:100].reshape(2, -1) / 100
    rows = held(load(grid([179.3, -179.7, 35.1, 36.1], step)), 179.3 + x, 35.1 + y, 5)
    assert rows.tolist() == list(range(10_000))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (grid([140, 139, 35, 36], 1), "most of the way round"),
        (grid([139, 140, 36, 35], 1), "[west, east, south, north]"),
        (grid([139, 35, 140, 36], 1), "[west, east, south, north]"),
        (grid([0, 100, 0, 80], 0.1), "800,000 boxes"),
        ([grid([0, 2, 0, 2], 1), grid([0, 2, 0, 2], 2)], '"prefix"'),
    ],
)
def test_a_bad_grid_is_refused(written, expected):
    (problem,) = problems(written)
    assert expected in problem.message


def test_a_prefix_tells_two_grids_apart():
    assert (
        load([grid([0, 1, 0, 1], 1), grid([0, 2, 0, 2], 2, prefix="big")]).ids[1]
        == "big_N0_E0_0-30km"
    )


@given(
    st.sampled_from([-179.9, -122, 0, 139.3, 179.9]),
    st.sampled_from([-89.9, -37, 0, 61, 90]),
    st.sampled_from([0, 0.01, 0.3, 4, 300]),
    st.sampled_from([1, 12, 300, 5000]),
)
def test_a_fitted_grid_is_small_and_holds_nearly_all_events(east, north, spread, count):
    random = np.random.default_rng(count)
    x = (east + spread * random.uniform(-1, 1, count) + 180) % 360 - 180
    y = (north + spread * random.uniform(-0.3, 0.3, count)).clip(-90, 90)
    z = random.uniform(-2, 30, count).round()
    regions = load(fitting_grid(x, y, z))
    assert len(regions) <= 100
    assert len(held(regions, x, y, z)) >= 0.99 * count


def test_stray_events_do_not_stretch_a_fitted_grid():
    x, y, z = np.random.default_rng(1).uniform([179, -38, 0], [181, -37, 25], (1000, 3)).T
    x[:4], y[:4], z[:4] = [0, -70, np.nan, 20], [0, 40, 0, -80], [10, 600, 5, np.nan]
    expected = {"box": [179, 181, -38, -37], "step": 0.25, "depth": [0, 30]}
    assert fitting_grid((x + 180) % 360 - 180, y, z) == {"grid": expected}


def test_no_grid_fits_no_events():
    with pytest.raises(ZenchoError, match="no event has a position"):
        fitting_grid([], [], [])
