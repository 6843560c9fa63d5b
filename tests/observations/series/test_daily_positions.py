"""No GEONET daily file is at hand, so these are written from its description, with PROJ."""

from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pyproj import Geod, Transformer

from support.series_files import hour, loaded, rows_of, said, written
from zencho.core.errors import ZenchoError
from zencho.core.hours import Hours
from zencho.observations.channels import Channel, ChannelTable
from zencho.observations.series.geodesy import from_arcs

HAKONE, ODAWARA = (35.24, 139.02, 1200.0), (35.27, 139.15, 20.0)
GEODETIC = Transformer.from_pipeline("+proj=cart +ellps=GRS80 +inv")


def moved(site, east_north_up_mm):
    local = "+proj=topocentric +ellps=GRS80 +lat_0={} +lon_0={} +h_0={} +inv".format(*site)
    return np.array(Transformer.from_pipeline(local).transform(*np.divide(east_north_up_mm, 1e3)))


def geonet(folder, name, site, first_day, moves, solution="F5(GPS)"):
    lines = ["+SITE/INF", f" ID           {name}", " J_NAME       箱根", "-SITE/INF", ""]
    lines += ["+SOLVER/INF", f" SOLUTION_ID  {solution}", " COORDINATE   ITRF2014", "-SOLVER/INF"]
    lines += ["", "+DATA", "*yyyy mm dd HH:MM:SS       X (m)", "*----+--+--+--------+"]
    for day, move in enumerate(moves):
        position = moved(site, move)
        longitude, latitude, height = GEODETIC.transform(*position)
        numbers = " ".join(f"{n: .12E}" for n in (*position, latitude, longitude, height))
        lines.append(f" {first_day + timedelta(day):%Y %m %d} 12:00:00 {numbers}")
    text = "\n".join([*lines, "*----+--+--+--------+", "-DATA", ""])
    return written(folder, text, f"{name}.{first_day:%y}.pos", "euc_jp")


def displacement_table(name):
    return ChannelTable(tuple(Channel(f"{name}.{c}", name, "displacement", 35, 139) for c in "enu"))


def daily(series, ids):
    return series.hourly(ids, series.span).value[::24]


def test_yearly_files_join_without_a_step_in_whatever_order_they_are_read(tmp_path):
    moves = [(0, 0, 0), (3, -4, 5), (30, 20, -10), (31, 22, -13)]
    old = geonet(tmp_path, "093068", HAKONE, date(2023, 12, 30), moves[:2])
    new = geonet(tmp_path, "093068", HAKONE, date(2024, 1, 1), moves[2:])
    for paths in ((old, new), (new, old)):
        series, problems = loaded(displacement_table("093068"), *paths)
        assert_allclose(daily(series, ["093068.e", "093068.n", "093068.u"]), moves, atol=0.01)
        assert (series.span.first, problems) == (hour("2023-12-31"), [])


def test_rapid_and_final_solutions_are_not_spliced(tmp_path):
    geonet(tmp_path, "1", HAKONE, date(2023, 12, 31), [(0, 0, 0)])
    geonet(tmp_path, "1", HAKONE, date(2024, 1, 1), [(0, 0, 0)], "R5(GPS)")
    with pytest.raises(ZenchoError, match=r"R5.*F5.*false step"):
        loaded(displacement_table("1"), tmp_path / "*.pos")


def test_a_line_cut_short_is_refused_at_its_number(tmp_path):
    path = geonet(tmp_path, "1", HAKONE, date(2024, 1, 1), [(0, 0, 0)] * 2)
    path.write_bytes(path.read_bytes()[:-80])
    with pytest.raises(ZenchoError, match=r"1.24.pos:15:"):
        rows_of(path)


def test_a_baseline_changes_as_the_distance_between_its_ends_does(tmp_path):
    moves = np.random.default_rng(0).normal(0, 10, (2, 8, 3))
    geonet(tmp_path, "H", HAKONE, date(2024, 1, 1), moves[0])
    geonet(tmp_path, "O", ODAWARA, date(2024, 1, 1), moves[1, :7])
    line = Channel("H-O", "H", "distance", *HAKONE[:2], to_station="O")
    series, problems = loaded(ChannelTable((line,)), tmp_path / "*.pos")
    pairs = zip(moves[0, :7], moves[1, :7], strict=True)
    true_mm = np.array(
        [1e3 * np.linalg.norm(moved(HAKONE, a) - moved(ODAWARA, b)) for a, b in pairs]
    )
    lengths_mm = series.hourly(["H-O"], Hours(series.span.first, series.span.first + 7 * 24)).value
    assert_allclose(lengths_mm[::24, 0], [*(true_mm - true_mm[0]), np.nan], atol=0.01)
    assert problems == []


def test_a_baseline_is_taken_from_a_file_that_gives_it_and_else_needs_both_ends(tmp_path):
    table = ChannelTable((Channel("H-O", "H", "distance", 35, 139, to_station="O"),))
    one_end = geonet(tmp_path, "H", HAKONE, date(2024, 1, 1), [(0, 0, 0)])
    assert "station O lacks" in said(loaded(table, one_end)[1])
    series, _ = loaded(table, one_end, written(tmp_path, "date,H-O\n2024-01-01,7\n"))
    assert daily(series, ["H-O"]) == 7


def test_tenv3_adds_whole_and_fraction_across_a_reset(tmp_path):
    rest = "0.0 0.001 0.001 0.003 0.0 0.0 0.0 35.0 -221.0 10.0"
    text = f"""
        ABCD 24JAN01 2024.0014 60310 2295 1 139.0 -20 9.999 3874592 -0.25 10 0.5 {rest}
        ABCD 24JAN02 2024.0041 60311 2295 2 139.0 -10 0.001 3874592 -0.26 10 0.5 {rest}
        """
    rows = rows_of(written(tmp_path, text), station="X")
    assert rows["X.e"] == [("2024-01-02T00:00", 0, 0), ("2024-01-03T00:00", 2, 0)]
    assert rows["X.n"][1][1] == -10


@pytest.mark.parametrize("latitude", [-78, -0.2, 35, 52])
def test_the_latitude_of_a_meridian_arc_agrees_with_proj(latitude):
    arc_m = np.sign(latitude) * Geod(ellps="GRS80").inv(0, 0, 0, latitude)[2]
    assert from_arcs(10, 0, arc_m) == pytest.approx((latitude, 10), abs=1e-6)
