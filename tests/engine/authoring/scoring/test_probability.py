from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from support.scoring import targets_at
from zencho.core.hours import Hours, format_hour
from zencho.engine.authoring.scoring.calibration import pooled, row_gains
from zencho.engine.definition.scoring_options import ProbabilityTable
from zencho.engine.results.history import History, Steps
from zencho.engine.results.probability import look_up, summed_index

HOURS = 20_000


def table_of(index, targets, within):
    gains = row_gains(Steps.of(targets.hours, targets.regions, index), [0, 1], targets, within)
    rows = [
        {"index": n, "hits": gain.hits, "expected": gain.expected} for n, gain in enumerate(gains)
    ]
    return ProbabilityTable.model_validate(
        {
            "rule_base": "",
            "target": "",
            "within": timedelta(hours=within),
            "from": format_hour(0),
            "to": format_hour(HOURS - 1),
            "indices": "days",
            "targets": len(targets),
            "rows": rows,
            "regions": dict(zip(targets.regions, targets.inside.sum(axis=0).tolist(), strict=True)),
        }
    )


@pytest.mark.slow
def test_the_probability_is_the_true_one_and_its_interval_covers_it():
    rng, estimates = np.random.default_rng(3), []
    for _ in range(300):
        index = (rng.random((HOURS // 100, 2)) < 0.1).repeat(100, axis=0)
        happens = rng.random(index.shape) < np.where(index, 10, 1) * (1e-3, 3e-4)
        targets = targets_at(HOURS, [(hour, [column]) for hour, column in np.argwhere(happens)])
        estimates.append(look_up(table_of(index, targets, 1), "b", 1, HOURS))
    assert np.mean([estimate.value for estimate in estimates]) == pytest.approx(3e-3, rel=0.1)
    covered = sum(estimate.interval[0] <= 3e-3 <= estimate.interval[1] for estimate in estimates)
    assert stats.binomtest(covered, len(estimates), 0.95).pvalue > 0.01


def test_in_one_region_it_is_the_counted_share_of_hours_that_a_target_followed():
    index = np.zeros((HOURS, 1))
    index[np.arange(HOURS) % 1000 < 200] = 1
    hours = [1000 * n + (205 if n % 2 else 600) for n in range(20)]
    targets = targets_at(HOURS, [(hour, [0]) for hour in hours], ("a",))
    followed = np.isin(np.arange(HOURS), np.subtract.outer(hours, np.arange(24)))
    estimate = look_up(table_of(index, targets, 24), "a", 1, HOURS)
    assert estimate.value == pytest.approx(followed[index[:, 0] > 0].mean(), rel=0.03)
    assert estimate.base_rate == pytest.approx(followed.mean(), rel=0.03)


def test_a_region_that_had_no_target_is_not_called_safe():
    index = (np.arange(HOURS) % 10 == 0)[:, None].repeat(2, axis=1)
    targets = targets_at(HOURS, [(hour, [0]) for hour in range(0, 100, 5)])
    estimate = look_up(table_of(index, targets, 1), "b", 1, HOURS)
    assert 0 < estimate.base_rate < estimate.value < estimate.interval[1]


def test_rows_are_joined_until_gain_rises_with_the_index():
    rows = [(0, 30, 45), (1, 8, 2), (2, 4, 2), (4, 7, 0.5), (8, 1, 0.01)]
    assert pooled(rows) == [(0, 30, 45), (1, 12, 4), (4, 8, 0.51)]
    assert pooled([(0, 10, 9), (1, 0, 1)]) == [(0, 10, 10)]


def test_a_quiet_sum_is_unknown_when_a_part_of_it_is():
    history, hours = History(), Hours(0, 3)
    for name, values in {"a": [0, 0, 1, 1], "b": [0, np.nan, np.nan, 2]}.items():
        history.record(f"index:{name}", Steps.of(hours, ("r",), np.array(values, float)[:, None]))
    summed = summed_index(history, ("a", "b"), ("r",), hours)
    np.testing.assert_array_equal(summed.dense[:, 0], [0, np.nan, 1, 3])
