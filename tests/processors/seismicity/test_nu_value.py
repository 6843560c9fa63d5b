import numpy as np
import pytest

from support.seismicity import at, events, heartbeat, inputs_of, over
from zencho.processors.seismicity.nu_value import NuValue, nu_value, poisson_probability


def poisson_values(n, samples):
    intervals_us = np.random.default_rng(n).exponential(1e9, n * samples + 1)
    start = np.arange(samples) * n
    return nu_value(np.diff(intervals_us.cumsum().astype(np.int64) // 1000), start, start + n)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "mean", "lowest_percent"),
    [(10, 0.577, 0.298), (20, 0.542, 0.320), (50, 0.518, 0.360), (100, 0.510, 0.393)],
)
def test_nu_of_a_poisson_process_has_its_known_bias_and_spread(n, mean, lowest_percent):
    values = poisson_values(n, 30_000)
    assert values.mean() == pytest.approx(mean, abs=0.003)
    assert np.quantile(values, 0.01) == pytest.approx(lowest_percent, abs=0.005)
    assert poisson_probability(np.array([lowest_percent]), n)[0] == pytest.approx(0.01, rel=0.12)
    p = poisson_probability(values, n)
    for level in (0.05, 0.5, 0.9):
        assert np.mean(p < level) == pytest.approx(level, rel=0.12)


def test_periodic_events_give_one():
    values = at(NuValue(mc=1, intervals=10), inputs_of(events(range(30))), 29)
    assert values == pytest.approx({"value": 1, "p": 1, "n": 10}, abs=1e-3)


def test_only_the_last_intervals_are_used():
    inputs = inputs_of(heartbeat(0, 30), events([0, 10, 11, 13, 16]))
    processor = NuValue(mc=1, intervals=3)
    assert at(processor, inputs, 20)["value"] == pytest.approx(2**2 / (14 / 3))
    assert len(processor.basis(inputs, "here", 20).events) == 4


def test_too_few_intervals_give_only_their_number():
    inputs = inputs_of(heartbeat(0, 30), events([5, 10, 11]))
    values = over(NuValue(mc=1, intervals=3), inputs, 4, 11)
    assert values["n"].tolist() == [0, 0, 0, 0, 0, 0, 1, 2]
    assert np.isnan([values["value"], values["p"]]).all()
    assert "too few intervals: 2 of 3" in NuValue(mc=1, intervals=3).basis(inputs, "here", 11).note


def test_events_all_at_one_time_give_unknown():
    processor, inputs = NuValue(mc=1, intervals=3), inputs_of(events([1] * 5))
    assert np.isnan(at(processor, inputs, 1)["value"])
    assert "same time" in processor.basis(inputs, "here", 1).note


def test_a_gap_of_decades_does_not_blur_intervals_of_seconds():
    inputs = inputs_of(events([0, *(400_000 + np.arange(11) / 3600)]), silent_after=["never"])
    assert at(NuValue(mc=1, intervals=10), inputs, 400_001)["value"] == 1
