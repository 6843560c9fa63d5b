"""What the READMEs of the station examples say, on the real data."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support import commands

EXAMPLES = Path(__file__).parents[2] / "examples"
DAY = pd.Timedelta(days=1)
DEFLATIONS = pd.to_datetime(
    [
        *("2025-01-28", "2025-02-04", "2025-02-11", "2025-02-20", "2025-02-26"),
        *("2025-03-04", "2025-03-11", "2025-03-20", "2025-03-26"),
    ],
    utc=True,
)
SLOW_SLIPS = pd.to_datetime(
    [
        *("2005-09-08", "2007-01-23", "2008-05-11", "2009-05-17", "2010-08-28"),
        *("2011-08-29", "2012-09-12", "2013-09-26", "2014-12-10", "2015-12-25"),
    ],
    utc=True,
)


@pytest.fixture
def zencho(data, monkeypatch):
    monkeypatch.setenv("ZENCHO_DATA", str(data))
    return lambda project, *words: commands.zencho(EXAMPLES / project, *words).out


@pytest.fixture
def replay(zencho, tmp_path):
    def firings_and_levels(project, first, last):
        out = tmp_path / "out"
        zencho(project, "replay", "--from", first, "--to", last, "--out", out, "--no-reports")
        return (
            pd.read_csv(out / "firings.csv", parse_dates=["start", "end"]),
            pd.read_csv(out / "levels.csv", parse_dates=["time"]),
        )

    return firings_and_levels


@pytest.fixture
def values(zencho, tmp_path):
    def table(project, name, first, last):
        path = tmp_path / "values.csv"
        path.write_text(zencho(project, "values", name, "--from", first, "--to", last))
        return pd.read_csv(path, parse_dates=["time"])

    return table


def begun_in(firings, days):
    """How many firings began on each of these days, or on the next."""
    return [firings.start.between(day, day + 2 * DAY).sum() for day in days]


def test_the_step_at_higash_is_one_station_s_anomaly_and_not_the_region_s(replay, values):
    """The step is in the record. The levels are a snapshot of our own result."""
    firings, levels = replay("tokai-strain", "2023-03-01", "2023-03-31")
    step = pd.Timestamp("2023-03-03T04:00+09:00")
    during = firings[(firings.start <= step + DAY) & (firings.end >= step - DAY)]
    assert during[["rule", "region", "start"]].to_numpy().tolist() == [
        ["step_one_station", "izu", step]
    ]
    changes = values("tokai-strain", "raw_1h", "2023-03-03", "2023-03-03")
    assert set(changes.subject[changes.level >= 1]) == {"HIGASH"}
    assert levels[["region", "to"]].to_numpy().tolist() == [
        ["kanto", "advisory"],
        ["kanto", "normal"],
    ]


def test_sta_lta_finds_kilauea_s_nine_deflations_with_a_max_step_of_5(replay):
    """The deflations are known. The count of all firings is a snapshot of our own result."""
    firings, _ = replay("kilauea", "2025-01-01", "2025-03-31")
    assert set(firings.rule) == {"tilt_unsteady"}
    assert begun_in(firings, DEFLATIONS) == [1] * 9
    assert len(firings) == 10


@pytest.mark.parametrize("pack", ["tilt@1", "combined@1"])
def test_by_default_the_operator_is_told_that_steps_are_thrown_away(replay, zencho, tmp_path, pack):
    """The deflations are known. The levels are a snapshot of our own result."""
    project = shutil.copytree(EXAMPLES / "kilauea", tmp_path / "default")
    text = (project / "zencho.yaml").read_text(encoding="utf-8").split("parameters:")[0]
    (project / "zencho.yaml").write_text(text.replace("tilt@1", pack), encoding="utf-8")
    firings, levels = replay(project, "2025-01-01", "2025-03-31")
    assert set(firings.rule) == {"tilt_steps_excluded"}
    assert all(begun_in(firings, DEFLATIONS))
    assert set(levels.to) == {"advisory", "normal"}
    assert "raise max_step" in zencho(project, "explain", "summit", "--at", "2025-02-04T16:00Z")


def test_several_stations_together_find_cascadia_s_slow_slips_and_little_else(replay):
    """The slow slips are known. The one other episode is a snapshot of our own result."""
    firings, _ = replay("cascadia", "2005-01-01", "2016-12-31")
    firings = firings.sort_values("start")
    number = (firings.start > firings.end.cummax().shift() + 14 * DAY).cumsum()
    episodes = firings.groupby(number).agg({"start": "min", "end": "max"})
    near = np.array(
        [
            (episodes.start <= day + 30 * DAY) & (episodes.end >= day - 21 * DAY)
            for day in SLOW_SLIPS
        ]
    )
    assert near.any(axis=1).sum() == 10
    assert (~near.any(axis=0)).sum() == 1
    assert (episodes.end - episodes.start).max() < 30 * DAY


def test_ischia_s_daily_cycle_raises_nothing(replay, values):
    firings, levels = replay("ischia", "2019-05-15", "2019-11-23")
    assert firings.empty
    assert levels.empty
    radon = values("ischia", "radon", "2019-05-15", "2019-11-23")
    assert radon.z.count() > 130 * 24
    assert np.ptp(radon.groupby(radon.time.dt.hour).z.mean()) < 0.3
