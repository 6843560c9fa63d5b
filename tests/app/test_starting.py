"""`init`, `simulate` and `demo`."""

import csv

import pytest

from support.commands import zencho
from support.projects import swarm_project
from zencho.engine.definition.project import load_project


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_same_seed_gives_the_same_files_and_another_seed_others(tmp_path):
    for name, seed in (("a", 3), ("b", 3), ("c", 4)):
        zencho(tmp_path, "simulate", name, "--seed", seed, "--days", 160, "--no-stations")
    a, b, c = ((tmp_path / name / "data/events.csv").read_text() for name in "abc")
    assert a == b != c


@pytest.mark.slow
def test_init_fits_a_project_to_a_catalogue_and_it_finds_the_planted_swarm(tmp_path):
    zencho(tmp_path, "simulate", "made", "--no-stations")
    zencho(tmp_path, "init", "my area", "made/data/events.csv", "--timezone", "Asia/Tokyo")
    folder = tmp_path / "my area"
    project = load_project(folder)
    assert project.entries.packs == ["builtin:seismicity@1"]
    assert project.parameters["quakes"].processor.mc == 1.2
    regions = zencho(folder, "run", "--from", "2025-12-25", "--json").json["regions"]
    assert regions[0]["level"] != "normal"
    assert project.regions[regions[0]["region"]].contains(139.12, 34.8, 10)


@pytest.mark.parametrize("command", ["init", "simulate", "demo"])
def test_a_project_of_the_users_own_is_never_written_over(tmp_path, command):
    before = (swarm_project(tmp_path) / "zencho.yaml").read_text()
    assert "another folder" in zencho(tmp_path, command, ".", code=1).err
    assert (tmp_path / "zencho.yaml").read_text() == before


@pytest.mark.parametrize(
    "arguments", [[], ["--fdsn", "http://127.0.0.1:9", "--box", "175,-175,-40,-35"]]
)
def test_init_without_files_writes_a_project_that_passes_check(tmp_path, arguments):
    zencho(tmp_path, "init", *arguments)
    assert "No mistakes" in zencho(tmp_path, "check").out


def test_init_takes_real_strain_with_its_channel_table(tmp_path, data):
    files = sorted((data / "series/jma_volume_strain_2023_03").glob("*.csv"))
    zencho(tmp_path, "init", ".", *files, "--timezone", "Asia/Tokyo")
    (channel,) = zencho(tmp_path, "corrections", "IRAKO", "--json").json["channels"]
    m2 = next(term["value"] for term in channel["coefficients"] if term["name"] == "M2")
    assert m2 == pytest.approx(22.3, rel=0.05)  # as a plain fit of the whole month gives
    assert "<svg" in (tmp_path / "corrections.html").read_text(encoding="utf-8")


def test_init_makes_a_channel_table_from_what_a_series_file_tells(tmp_path, data):
    result = zencho(tmp_path, "init", data / "series/kilauea_tilt_2025/uwd_az300.csv")
    assert "taken as UTC" in result.err
    assert "0 stands in" in result.out
    assert zencho(tmp_path, "run", "--json").json["regions"][0]["coverage"] > 0


@pytest.mark.slow
def test_the_demo_finds_what_was_planted_and_reports_it(tmp_path):
    assert "index.html" in zencho(tmp_path, "demo", "demo").out
    folder = tmp_path / "demo"
    rule_for = {
        "b-value drop": "b_drop",
        "swarm": "swarm",
        "tilt": "tilt_coincidence",
        "main shock": "large_shock",
        "radon rise": "radon_rise",
        "slow slip": "slow_slip",
    }
    firings = rows(folder / "firings.csv")
    for planted in rows(folder / "truth.csv"):
        fired = [
            f
            for f in firings
            if (f["rule"], f["region"]) == (rule_for[planted["name"]], planted["region"])
        ]
        assert any(planted["start"] <= row["start"] <= planted["end"] for row in fired), planted
    opened = [row for row in rows(folder / "levels.csv") if row["from"] == "normal"]
    assert len(list(folder.glob("incidents/*Z.html"))) == len(opened) > 0
    assert (folder / "index.html").exists()


def test_init_gives_the_span_in_the_projects_zone_and_tells_what_its_grid_leaves_out(tmp_path):
    lines = [f"2024-01-{1 + n % 9:02} 05:00,{35 + n / 4000},139.2,10,1.5" for n in range(2000)]
    lines += ["2024-01-03 05:00,-20,-70,10,7.1"]
    (tmp_path / "e.csv").write_text("\n".join(["time,lat,lon,depth,mag", *lines]))
    done = zencho(tmp_path, "init", "area", "e.csv", "--timezone", "Asia/Tokyo")
    assert "--from 2024-01-01 --to 2024-01-09" in done.out
    assert "leaves out 1 of 2,001 earthquakes (the largest is M7.1)" in done.err
