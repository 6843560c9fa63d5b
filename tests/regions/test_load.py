import json
import subprocess
import sys

import pytest
import yaml

from support.shapes import CUBE_FACES, extruded, load, problems, square
from zencho.engine.definition.json_schema import project_schema

BOX = square(139, 140, 35, 36)
PRISM = {"polygon": BOX, "depth": [0, 30]}
CUBE = extruded(BOX, 0, 30)["vertices"]
PIERCED = [[139, 35, 10], [140, 35, 10], [139, 36, 10], [139.2, 35.2, 0], [141, 37, -5]]
BIPYRAMID = [[a, b, apex] for a, b in ((0, 1), (1, 2), (2, 0)) for apex in (3, 4)]


def feature(properties, rings=(BOX,), kind="Polygon", **keys):
    geometry = {"type": kind, "coordinates": rings}
    return {"type": "Feature", "properties": properties, "geometry": geometry, **keys}


def save(folder, *features, **keys):
    collection = {"type": "FeatureCollection", "features": features, **keys}
    (folder / "a.geojson").write_text(json.dumps(collection, indent=1))
    return "a.geojson"


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"vertices": CUBE, "faces": CUBE_FACES[:-1]}, "is open"),
        ({"vertices": CUBE, "faces": [*CUBE_FACES, CUBE_FACES[0]]}, "has 3 faces"),
        (
            {"vertices": CUBE, "faces": [[0, 2, 1, 3], *CUBE_FACES[1:]]},
            "[0, 2, 1, 3] crosses itself",
        ),
        ({"vertices": CUBE, "faces": [[i + 1 for i in f] for f in CUBE_FACES]}, "from 0 to 7"),
        ({"vertices": PIERCED, "faces": BIPYRAMID}, "shape crosses itself"),
        ({"vertices": CUBE[:4]}, "one plane"),
        ({"vertices": CUBE, "depth": [0, 5]}, '"depth" does not go with "vertices"'),
        (PRISM | {"polygon": [BOX[i] for i in (0, 2, 1, 3)]}, "crosses itself at [139.5, 35.5]"),
        (PRISM | {"polygon": [[139.1, 35.1], [139.2, 35.2], [139.3, 35.3]]}, "no area"),
        (PRISM | {"polygon": [[0, 80], [120, 81], [-120, 82]]}, "round a pole"),
        (PRISM | {"polygon": [[139, 35], [140, 35], [36, 140]]}, "longitude first"),
        (PRISM | {"depth": [30, 0]}, "top must be above"),
        (PRISM | {"depth": [0, 30000]}, "Use km"),
        (PRISM | {"reach": 5}, 'Did you mean "reach_km"?'),
        (PRISM | {"offset": [5, 5]}, "It has depth and offset"),
        ({"polygon": BOX}, "depth: [top, bottom]"),
        ({}, "one shape"),
    ],
)
def test_a_bad_shape_is_refused_by_its_regions_name(keys, expected):
    (problem,) = problems([{"id": "izu", **keys}])
    assert problem.message.startswith('region "izu": ')
    assert expected in problem.message


def test_all_mistakes_are_reported_at_once_at_their_lines(tmp_path):
    (tmp_path / "own.yaml").write_text(
        f"regions:\n- id: a\n  polygon: {BOX}\n  depth: [9, 1]\n"
        f"- id: a\n  vertices: {CUBE}\n  faces: {CUBE_FACES[1:]}\n"
    )
    reported = problems("- own.yaml\n- onw.yaml\n- builtin:kanto\n- 5\n- id: '' ", tmp_path)
    assert [problem.place.line for problem in reported] == [4, 5, 7, 2, 3, 4, 5]
    assert "already used at" in reported[1].message
    assert 'Did you mean "own.yaml"?' in reported[3].message
    assert 'Did you mean "builtin:kanto-tokai"?' in reported[4].message
    assert "cannot be an id" in reported[6].message


@pytest.mark.parametrize("text", ["", "regions:", "regions: []", "[]", "hello", "region: [1]"])
def test_a_file_without_regions_is_refused_even_beside_others(tmp_path, text):
    (tmp_path / "a.yaml").write_text(text)
    (problem,) = problems(["a.yaml", {"id": "a", **PRISM}], tmp_path)
    assert "no regions" in problem.message


def test_a_file_that_names_itself_is_refused(tmp_path):
    (tmp_path / "a.yaml").write_text("regions: [a.yaml]")
    assert "named twice" in problems("a.yaml", tmp_path)[0].message


def test_a_list_mixes_the_builtin_set_globs_grids_and_regions(tmp_path):
    folder = tmp_path / "project [1]"
    folder.mkdir()
    for name in ("b", "a"):
        (folder / f"{name}.yaml").write_text(yaml.dump({"regions": [{"id": name, **PRISM}]}))
    grid = {"grid": {"box": [0, 1, 0, 1], "step": 1, "depth": [0, 9]}}
    regions = load(["builtin:kanto-tokai", "*.yaml", grid, {"id": 7, **PRISM}], folder)
    assert regions.ids[-4:] == ("a", "b", "N0_E0_0-9km", "7")
    assert "hakone" in regions


def test_geojson_from_qgis_is_read_with_its_holes_heights_and_attributes(tmp_path):
    rings = [
        [[*c, 0.0] for c in [*ring, ring[0]]] for ring in (BOX, square(139.4, 139.6, 35.4, 35.6))
    ]
    properties = {
        "fid": 1,
        "ID": "izu",
        "Name": "伊豆\r\n\0",
        "top": 0,
        "bottom": 30.5,
        "tags": "a, b",
    }
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    name = save(
        tmp_path, feature(properties | {"stations": None}, [rings], "MultiPolygon"), crs=crs
    )
    izu = load(name, tmp_path)["izu"]
    assert (izu.name, izu.tags, izu.stations, izu.depth_range_km) == (
        "伊豆",
        ("a", "b"),
        None,
        (0, 30.5),
    )
    assert izu.contains([139.2, 139.5], 35.5, 5).tolist() == [True, False]


@pytest.mark.parametrize("depth", [[0, 30], "0, 30", "[0,30]"])
def test_geojson_without_an_id_property_takes_the_features_id_or_name(tmp_path, depth):
    name = save(
        tmp_path,
        feature({"name": "Izu (east)", "depth": depth, "stroke": "#555"}, id=0),
        feature({"name": "Hakone", "depth": depth}, id="hkn"),
        feature({"depth": depth}, id=2),
    )
    regions = load(name, tmp_path)
    assert regions.ids == ("Izu_east", "hkn", "2")
    assert {region.depth_range_km for region in regions} == {(0, 30)}


def test_geojson_cut_at_180_degrees_is_joined_again(tmp_path):
    parts = [[square(-180, -175, -40, -35)], [square(175, 180, -40, -35)]]
    name = save(tmp_path, feature({"id": "a", "depth": [0, 30]}, parts, "MultiPolygon"))
    footprint = load(name, tmp_path)["a"].footprint
    assert (footprint.geom_type, footprint.bounds) == ("Polygon", (175, -40, 185, -35))


def test_geojson_that_cannot_be_a_region_says_why(tmp_path):
    name = save(
        tmp_path,
        feature({"id": "a"}),
        feature({"id": "b", "depth": [0, 9]}, [139, 35], "Point"),
        feature(None),
        feature({"id": "d", "bottom": 9}),
    )
    messages = [problem.message for problem in problems(name, tmp_path)]
    for message, expected in zip(messages, ("no depths", "a Point", "no id", '"top"'), strict=True):
        assert expected in message
    crs = {"properties": {"name": "urn:ogc:def:crs:EPSG::6677"}}
    assert "EPSG:4326" in problems(save(tmp_path, feature({}), crs=crs), tmp_path)[0].message


@pytest.mark.slow
def test_the_schema_describes_every_key():
    definitions = project_schema()["$defs"]
    models = [definitions[name] for name in ("RegionEntry", "GridEntry", "Grid")]
    keys = {key: spec for model in models for key, spec in model["properties"].items()}
    assert [key for key, spec in keys.items() if "description" not in spec] == []


@pytest.mark.slow
def test_the_builtin_set_loads_without_the_slow_libraries():
    code = (
        "import sys, pathlib; from zencho.core.documents import parse_document as p;"
        "from zencho.regions.load import load_regions as load;"
        "load(p('builtin:kanto-tokai', ''), pathlib.Path()).neighbors;"
        "print({'scipy', 'pandas', 'pyproj', 'pyarrow', 'h5py'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
