import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.station_series import DAY, every, network, noise, note, run
from zencho.processors.series.sta_lta import StaLta


def zigzag(sizes):
    """A series whose absolute hourly differences are `sizes`."""
    return np.cumsum(sizes * (-1.0) ** np.arange(len(sizes)))


def by_hand(values, short, long, threshold, max_step):
    """Harada's §4, hour by hour."""
    steps = np.abs(np.diff(values, prepend=[np.nan] * (long + 1)))
    ratios, frozen = [], None

    def mean(window):
        kept = window[window <= max_step]
        return np.nan if np.isnan(window).mean() >= 0.1 or not len(kept) else kept.mean()

    for end in range(long + 1, len(steps) + 1):
        sta, lta = mean(steps[end - short : end]), mean(steps[end - long : end])
        lta = lta if frozen is None or np.isnan(lta) else frozen
        ratios.append(sta / lta)
        if not np.isnan(ratios[-1]):
            frozen = lta if ratios[-1] >= threshold else None
    return ratios


@pytest.mark.slow
@given(st.integers(0, 10_000))
def test_it_agrees_with_the_paper_worked_by_hand(seed):
    random = np.random.default_rng(seed)
    values = zigzag(np.repeat(random.lognormal(-4, 1.3, 50), 6) * random.uniform(0.5, 1.5, 300))
    values[random.integers(0, 300, 4)] = np.nan
    fields = run(StaLta(sta="3h", lta="40h", threshold=2), network("tilt", values), 0, 299)
    ratio = np.array(by_hand(values, 3, 40, 2, 0.2))
    np.testing.assert_allclose(fields["ratio"], ratio)
    np.testing.assert_equal(fields["level"], np.where(np.isnan(ratio), np.nan, ratio >= 2))


def test_a_long_anomaly_does_not_hide_itself():
    sizes = np.full(40 * DAY, 0.01)
    sizes[15 * DAY : 30 * DAY] = 0.08
    fields = run(StaLta(), network("tilt", zigzag(sizes)))
    assert fields["ratio"][14 * DAY] == pytest.approx(1)
    assert (fields["ratio"][15 * DAY + 3 : 30 * DAY] >= 4).all()
    assert len(set(fields["lta"][15 * DAY + 3 : 30 * DAY])) == 1
    assert fields["lta"][30 * DAY + 8] == pytest.approx(0.08, rel=0.05)


def test_an_offset_is_left_out_counted_and_told():
    values = zigzag(np.full(15 * DAY, 0.01))
    values[300:] += 3
    inputs = network("tilt", values)
    fields = run(StaLta(), inputs)
    assert fields["ratio"][250:] == pytest.approx(1)
    assert fields["excluded"][299:307].tolist() == [0, 1, 1, 1, 1, 1, 1, 0]
    assert "thrown away" in note(StaLta(), inputs, 302)


def test_an_offset_within_an_hour_is_one_step_since_the_last_sample_is_taken():
    last = zigzag(np.full(15 * DAY, 0.01))
    last[300:] += 0.3
    mean = last.copy()
    mean[300] -= 0.15
    assert np.nanmax(run(StaLta(), network("tilt", mean, last=last))["ratio"]) < 1.01


def test_a_run_of_large_steps_leaves_the_ratio_unknown_and_says_why():
    values = zigzag(np.full(15 * DAY, 0.01))
    values[300:] += np.arange(60)
    inputs = network("tilt", values)
    fields = run(StaLta(), inputs, 320, 320)
    assert np.isnan(fields["ratio"][0])
    assert fields["excluded"][0] == 6
    assert "raise max_step" in note(StaLta(), inputs, 320)


def test_the_edges_of_a_gap_do_not_trigger_and_a_later_burst_does():
    values = 5000 + noise(20, white=0.01)[:, 0]
    values[300:310] = np.nan
    values[310:] += 0.15
    values[340:350] += zigzag(np.full(10, 0.1))
    ratio = run(StaLta(), network("tilt", values))["ratio"]
    assert np.isnan(ratio[300:316]).all()
    assert np.nanmax(ratio[:340]) < 3
    assert ratio[348] > 4


@pytest.mark.parametrize(("gap", "known"), [(22, True), (23, False)])
def test_a_tenth_of_the_long_window_missing_is_unknown(gap, known):
    values = zigzag(np.full(20 * DAY, 0.01))
    values[300 : 300 + gap] = np.nan
    assert np.isfinite(run(StaLta(), network("tilt", values))["ratio"][400]) == known


def test_a_slow_channel_is_judged_by_its_change_per_hour():
    values = every(4, 0.01 * np.arange(20.0 * DAY))
    assert run(StaLta(), network("tilt", values))["sta"][-20:] == pytest.approx(0.01)


def test_the_default_max_step_is_for_tilt_alone():
    fields = run(StaLta(kind="strain"), network("strain", zigzag(np.full(12 * DAY, 5.0))))
    assert fields["sta"][-1] == 5
