import pytest
import shapely

from support.notifying import WATCH, Site


def test_geojson_has_each_region_with_its_level_as_people_have_left_it(tmp_path):
    site = Site(tmp_path)
    site.run(WATCH)
    site("confirm", "east")
    east, west = (feature["properties"] for feature in site("export", "geojson").json["features"])
    assert (east["level"], east["proposed"], west["level"]) == ("watch", False, "normal")
    assert (east["indices"], east["coverage"]) == ({"hours": 2}, 1)


def test_outlines_are_cut_at_180_and_wound_counterclockwise(tmp_path):
    clockwise = [[178, -38], [178, -36], [-179, -36], [-179, -38]]
    site = Site(tmp_path, regions=[{"id": "sea", "polygon": clockwise, "depth": [0, 30]}])
    site.run(0)
    (feature,) = site("export", "geojson").json["features"]
    shape = shapely.geometry.shape(feature["geometry"])
    assert sorted(part.bounds for part in shape.geoms) == [
        pytest.approx((-180, -38, -179, -36)),
        pytest.approx((178, -38, 180, -36)),
    ]
    assert all(part.exterior.is_ccw for part in shape.geoms)
    assert feature["properties"]["indices"] == {"hours": None}
