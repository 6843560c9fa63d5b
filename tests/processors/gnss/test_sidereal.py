"""All on simulated positions: multipath that repeats, and white noise."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d, median_filter

from support.commands import zencho
from zencho.core.hours import DAY_US, HOUR_US, SECOND_US, Hours, format_hour
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.project import load_project
from zencho.processors.gnss.slow_movement import moving_median, sidereal_filter

pytestmark = pytest.mark.slow

START_US = 19_875 * DAY_US  # 2024-06-01
REPEAT_S = 86_153
NOISE = 0.003


def multipath(seconds, seed=0):
    random = np.random.default_rng(seed)
    cycle = sum(
        part / part.std()
        for part in (
            gaussian_filter1d(random.normal(size=REPEAT_S), s, mode="wrap") for s in (40, 600)
        )
    )
    return 0.007 * cycle[seconds % REPEAT_S] + random.normal(0, NOISE, len(seconds))


def test_the_moving_median_is_scipys():
    values, times = np.random.default_rng(0).normal(size=(300, 2)), np.arange(300) * SECOND_US
    expected = median_filter(values, (41, 1))
    assert np.array_equal(moving_median(times, values, times)[20:-20], expected[20:-20])


def test_repeating_multipath_is_removed_down_to_the_white_noise():
    seconds = np.arange(4 * 86_400 + 7200)
    position = multipath(seconds)[:, None]
    left = sidereal_filter(seconds * SECOND_US, position, since_us=4 * DAY_US)
    assert position.std() > 3 * NOISE
    assert left.std() < 1.05 * NOISE


def test_a_step_echoes_in_the_rolling_filter_and_not_with_a_template():
    seconds = np.arange(0, 10 * 86_400, 15)
    position = (multipath(seconds) + 0.04 * (seconds > 4.5 * 86_400))[:, None]

    def each_morning(quiet):
        left = sidereal_filter(seconds * SECOND_US, position, quiet)
        return [left[day * 5760 :][:1440].mean() for day in range(4, 10)]

    assert each_morning(None) == pytest.approx([0, 0.04, 0.03, 0.02, 0.01, 0], abs=5e-4)
    assert each_morning((0, 4 * DAY_US)) == pytest.approx([0, *[0.04] * 5], abs=5e-4)


def test_the_first_day_is_unknown():
    seconds = np.arange(0, 80_000, 30)
    assert np.isnan(sidereal_filter(seconds * SECOND_US, multipath(seconds)[:, None])).all()


PROJECT = """
regions: [{id: izu, polygon: [[139, 34.8], [139.3, 34.8], [139.3, 35.1]], depth: [0, 20]}]
channels: channels.csv
parameters:
  slow:
    processor: slow_movement
    positions: A.csv
    template: {from: 2024-06-01, to: 2024-06-02}
    background: 2d
rules: [{id: dyke, when: "stations(abs(slow.z) >= 5) >= 1"}]
"""
ONSET = START_US // HOUR_US + 6 * 24


def dyke(folder, until_hour=ONSET + 60):
    """3 cm to the south in a day, as at Ito in 2009."""
    folder.mkdir(exist_ok=True)
    seconds = np.arange(0, 9 * 86_400, 30)
    north = multipath(seconds) - 0.03 * np.clip(seconds / 86_400 - 6, 0, 1)
    rows = np.column_stack([START_US // SECOND_US + seconds, multipath(seconds, 1), north])
    rows = rows[rows[:, 0] <= until_hour * 3600]
    np.savetxt(folder / "A.csv", rows, "%d,%.4f,%.4f", header="time,east_m,north_m", comments="")
    (folder / "channels.csv").write_text(
        "channel,station,kind,unit,latitude,longitude,azimuth\n"
        "A.e,A,displacement,mm,34.9,139.2,90\nA.n,A,displacement,mm,34.9,139.2,0\n"
    )
    (folder / "zencho.yaml").write_text(PROJECT)
    return folder


def values(folder, hours):
    project = load_project(folder)
    return project.parameter("slow").compute(read_inputs(project, print), ("A.e", "A.n"), hours)


def test_a_dyke_fires_a_rule_within_hours_and_only_once(tmp_path):
    span = "--from", format_hour(ONSET - 48), "--to", format_hour(ONSET + 59)
    zencho(dyke(tmp_path), "replay", *span, "--out", "out", "--no-reports")
    (firing,) = (tmp_path / "out/firings.csv").read_text().splitlines()[1:]
    start, end = firing.split(",")[2:]
    assert format_hour(ONSET) < start <= format_hour(ONSET + 6)
    assert format_hour(ONSET + 20) <= end <= format_hour(ONSET + 36)


def test_an_hour_is_the_same_alone_and_without_later_data_and_silence_is_unknown(tmp_path):
    hour = ONSET + 12
    whole = values(dyke(tmp_path / "whole"), Hours(hour - 30, hour + 30))
    cut = values(dyke(tmp_path / "cut", hour), Hours(hour, hour + 1))
    assert whole["change"][30] == pytest.approx([0, -14.4], abs=1.5)
    for name, field in whole.items():
        assert cut[name][0] == pytest.approx(field[30], abs=1e-9)
        assert np.isnan(cut[name][1]).all()
