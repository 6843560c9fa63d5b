import itertools

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from support.shapes import CUBE_FACES, extruded, load, region, square
from zencho.regions.shapes.lattice import not_behind

seeds = st.integers(0, 2**32 - 1)
origins = st.sampled_from([(139.1, 35.3, 7), (179.7, -37.3, 11), (-0.3, -0.3, 3)])
ELL = [[139, 35], [141, 35], [141, 36], [140, 36], [140, 37], [139, 37]]
TRIANGLES = list(itertools.combinations(range(4), 3))


def placed(nodes, origin):
    """Whole numbers as the decimals that a person would type."""
    x, y, z = (np.array(origin) + np.asarray(nodes) * [0.1, 0.1, 1]).T
    return np.c_[(x + 180) % 360 - 180, y, z].round(4)


def counts(regions, points):
    return np.bincount(
        np.concatenate([*regions.members(*points.T).values()]), minlength=len(points)
    )


def star(random):
    angles = (np.arange(9) + random.uniform(0, 0.9, 9)) * 2 * np.pi / 9
    radii = random.uniform(0.2, 1, 9)
    return np.c_[139 + radii * np.cos(angles), 35 + radii * np.sin(angles)].round(2).tolist()


@pytest.mark.slow
@given(seeds, origins)
def test_a_point_on_shared_faces_edges_or_corners_is_in_exactly_one_region(seed, origin):
    random = np.random.default_rng(seed)
    nodes = np.r_[list(itertools.product([0, 6], repeat=3)), random.integers(0, 7, (5, 3))]
    pieces = [nodes[piece] for piece in Delaunay(nodes).simplices]
    entries = [
        {"id": i, "vertices": placed(piece, origin).tolist()}
        | ({"faces": TRIANGLES} if i % 2 else {})
        for i, piece in enumerate(pieces)
        if abs(np.linalg.det(piece[1:] - piece[0])) > 0.5
    ]
    lattice = np.array(list(itertools.product(np.arange(-0.5, 7, 0.5), repeat=3)))
    in_cube = ((lattice >= 0) & (lattice < 6)).all(axis=1)
    assert (counts(load(entries), placed(lattice, origin)) == in_cube).all()


@pytest.mark.slow
@given(st.lists(st.integers(1, 9), min_size=4, max_size=4), st.integers(0, 3), st.booleans())
def test_two_regions_fold_a_shared_warped_face_alike(depths, first, backward):
    corners = [[0, 0], [6, 0], [6, 6], [0, 6]]
    middle = np.c_[corners, depths]
    order = np.roll(range(4), first)[:: -1 if backward else 1]
    upper, lower = np.r_[np.c_[corners, [0] * 4], middle], np.c_[corners, [10] * 4]
    origin = (139.1, 35.3, 7)
    regions = load(
        [
            {"id": name, "vertices": placed(nodes, origin).tolist(), "faces": CUBE_FACES}
            for name, nodes in (("upper", upper), ("lower", np.r_[middle[order], lower[order]]))
        ]
    )
    lattice = list(itertools.product(range(6), range(6), np.arange(0, 10, 0.25)))
    assert (counts(regions, placed(lattice, origin)) == 1).all()


def test_a_slanting_wall_is_shared_by_a_prism_and_two_hulls_that_split_it():
    halves = [[[139, 35], [139.3, 35.1], [139, 35.3]], [[139.3, 35.1], [139.9, 35.3], [139, 35.3]]]
    regions = load(
        [{"id": "prism", "polygon": [[139, 35], [139.9, 35], [139.9, 35.3]], "depth": [0, 9]}]
        + [{"id": i, "vertices": extruded(half, 0, 9)["vertices"]} for i, half in enumerate(halves)]
    )
    steps = np.arange(300)
    assert (counts(regions, np.c_[139 + 0.003 * steps, 35 + 0.001 * steps, steps % 9]) == 1).all()


@given(st.lists(st.integers(-(10**8), 10**8), min_size=4, max_size=4), st.integers(-1, 1))
def test_the_side_of_a_plane_is_exact_when_products_overflow(numbers, nudge):
    x, y, a, b = numbers
    a, b = a * 10**9 + 1, b * 10**9 + 1
    for point, direction in (((x, -x, nudge), (a, a, 1)), ((x, y, nudge), (a, b, 1))):
        exact = sum(p * d for p, d in zip(point, direction, strict=True))
        assert not_behind(*np.array([point]).T, direction)[0] == (exact >= 0)


@given(seeds)
def test_a_hull_agrees_with_scipy(seed):
    random = np.random.default_rng(seed)
    vertices = random.uniform([139, 35, 5], [140, 36, 80], (15, 3)).round(3)
    points = random.uniform([139, 35, 5], [140, 36, 80], (2000, 3)).round(3)
    hull = region(vertices=vertices.tolist())
    assert (hull.contains(*points.T) == (Delaunay(vertices).find_simplex(points) >= 0)).all()
    outline = shapely.MultiPoint(vertices[:, :2]).convex_hull
    assert hull.footprint.hausdorff_distance(outline) < 1e-5


@given(seeds)
def test_a_concave_shape_agrees_with_shapely_as_a_prism_and_with_faces_wound_any_way(seed):
    random = np.random.default_rng(seed)
    corners = star(random)
    x, y, z = random.uniform([138, 34, 0], [140, 36, 40], (2000, 3)).round(6).T
    z = z.round()
    expected = shapely.contains_xy(shapely.Polygon(corners), x, y) & (z >= 10) & (z < 30)
    solid = extruded(corners, 10, 30)
    solid["faces"] = [face[:: random.choice([1, -1])] for face in solid["faces"]]
    assume(expected.any())
    assert (region(polygon=corners, depth=[10, 30]).contains(x, y, z) == expected).all()
    assert (region(**solid).contains(x, y, z) == expected).all()


def test_a_shape_that_overhangs_itself_leaves_out_the_gap_in_map_and_section():
    letter_c = [
        (139, 5),
        (140, 5),
        (140, 10),
        (139.5, 10),
        (139.5, 20),
        (140, 20),
        (140, 25),
        (139, 25),
    ]
    vertices = [[x, y, z] for y in (0, 1) for x, z in letter_c]
    shape = region(vertices=vertices, faces=extruded(letter_c, 0, 1)["faces"])
    assert shape.contains(139.7, 0.5, [7, 15, 22, 26]).tolist() == [True, False, True, False]
    cut = shape.section((139, 0), (141, 0))
    expected = shapely.Polygon([((x - 139) * 111.195, z) for x, z in letter_c])
    assert cut.hausdorff_distance(expected) < 0.01


@pytest.mark.parametrize("top", [0, 5, -2])
@pytest.mark.parametrize("as_vertices", [False, True])
def test_a_top_of_zero_takes_events_above_sea_level_and_of_unknown_depth(top, as_vertices):
    keys = extruded(ELL, top, 30) if as_vertices else {"polygon": ELL, "depth": [top, 30]}
    held = region(**keys).contains(139.5, 35.5, [-3, -1.2, np.nan, 0, 5, 30]).tolist()
    assert held == [top == 0, top <= 0, top <= 0, top <= 0, True, False]


@pytest.mark.parametrize(("west", "east"), [(175, -175), (175, 185), (-185, -175)])
@pytest.mark.parametrize("as_vertices", [False, True])
def test_a_region_crosses_180_degrees_however_it_is_written(west, east, as_vertices):
    corners = square(west, east, -40, -35)
    keys = extruded(corners, 0, 30) if as_vertices else {"polygon": corners, "depth": [0, 30]}
    shape = region(**keys)
    held = shape.contains([179.5, -179.5, 180, -180, 180.5, 0, 174, -174], -37, 10)
    assert held.tolist() == [True] * 5 + [False] * 3
    assert shape.footprint.bounds == (175, -40, 185, -35)
    assert shape.section((-179, -37), (179, -37)).bounds == pytest.approx(
        (0, 0, 177.6, 30), abs=0.1
    )


def test_one_face_may_border_several_along_a_straight_edge():
    solid = extruded(square(139, 141, 35, 36), 0, 30)
    vertices = [*solid["vertices"], [140, 35, 0], [140, 36, 0]]
    shape = region(vertices=vertices, faces=[[0, 8, 9, 3], [8, 1, 2, 9], *CUBE_FACES[1:]])
    assert shape.contains([139.5, 140, 141], 35.5, 0).tolist() == [True, True, False]


def test_a_slab_may_thin_to_an_edge():
    vertices = extruded(square(139, 140, 35, 36), 10, 30)["vertices"]
    vertices[4], vertices[7] = vertices[0], vertices[3]
    wedge = region(vertices=vertices, faces=CUBE_FACES)
    assert wedge.contains(139.5, 35.5, [9, 10, 19, 20]).tolist() == [False, True, True, False]


def test_the_whole_earth_can_be_one_region():
    earth = region(polygon=square(-180, 180, -90, 90), depth=[0, 800])
    assert earth.contains([-180, 180, 0, 359, 12], [0, 0, 90, -90, 34], 10).all()


def test_a_point_without_a_position_is_nowhere():
    shape = region(polygon=ELL, depth=[0, 30])
    held = shape.contains([np.nan, 139.5, np.inf, 139.5], [35.5, np.nan, 35.5, 35.5], 10)
    assert held.tolist() == [False, False, False, True]


@pytest.mark.slow
@given(seeds)
def test_a_section_outlines_the_points_that_the_region_contains(seed):
    random = np.random.default_rng(seed)
    corners = star(random)
    solid = extruded(corners, 10, 30)
    solid["vertices"] = [[x, y, round(z + 5 * (x - 139), 3)] for x, y, z in solid["vertices"]]
    start, end = np.array([138, random.uniform(34, 36)]), np.array([140, random.uniform(34, 36)])
    share, depth = random.uniform([0, 0], [1, 40], (500, 2)).T
    km = region(polygon=square(130, 150, 30, 40), depth=[0, 9]).section(start, end).bounds[2]
    for shape in (region(**solid), region(polygon=corners, depth=[10, 30])):
        cut, points = shape.section(start, end), shapely.points(share * km, depth)
        clear = ~shapely.dwithin(cut.boundary, points, 0.01)
        held = shape.contains(*(start + share[:, None] * (end - start)).T, depth)
        assert (shapely.contains(cut, points) == held)[clear].all()


def test_a_section_along_a_shared_wall_or_beside_a_region_is_as_its_points_are():
    box = region(polygon=square(139, 140, 35, 36), depth=[0, 30])
    assert box.section((139, 34), (139, 37)).area == pytest.approx(111.195 * 30, rel=1e-4)
    assert box.section((140, 34), (140, 37)).is_empty
    assert box.section((141, 35.5), (142, 35.5)).is_empty
