import numpy as np
import pytest

from support.station_series import DAY, every, network, noise, run
from zencho.processors.series.kalman import STATE_SIZE, Kalman, local_linear_trend
from zencho.processors.series.sta_lta import StaLta


def test_the_filter_s_variance_settles_where_the_riccati_equation_puts_it():
    from scipy.linalg import solve_discrete_are

    move, see = np.array([[1.0, 1], [0, 1]]), np.array([[1.0], [0]])
    prior = solve_discrete_are(move.T, see, np.diag([1, 1 / 50**2]), [[9.0]])
    values = noise(100)
    out = local_linear_trend(
        values, np.full_like(values, 9), values > 99, 50.0, 1.0, np.zeros((1, STATE_SIZE))
    )
    assert out[1, -1, 0] == pytest.approx(prior[0, 0] + 9, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "values",
    [
        pytest.param(lambda: noise(365, 10), id="white"),
        pytest.param(lambda: noise(365, 10, walk=1), id="random walk"),
        pytest.param(
            lambda: np.random.default_rng(0).standard_t(3, (8760, 10)).cumsum(0), id="wild"
        ),
        pytest.param(
            lambda: noise(365, 10) + 9 * np.sin(np.arange(8760) / 1.98)[:, None], id="tide"
        ),
        pytest.param(lambda: every(4, noise(365, 10, walk=0.2)), id="4-hourly"),
        pytest.param(lambda: every(24, noise(365, 10, walk=0.05)), id="daily"),
    ],
)
def test_the_90_per_cent_interval_holds_85_to_95_per_cent_of_quiet_hours(values):
    outside = run(Kalman(), network("tilt", values()), 45 * DAY)["outside"]
    assert 0.85 <= 1 - outside.mean() <= 0.95


def test_it_finds_a_slow_change_of_trend_that_sta_lta_misses():
    hour, onset = np.arange(130.0 * DAY)[:, None], 120 * DAY
    tilt = noise(130, 20, white=0.005, walk=0.001) + 0.001 * hour
    tilt += 0.03 / DAY * np.maximum(hour - onset, 0)
    inputs = network("tilt", tilt)
    z = run(Kalman(), inputs)["z"]
    assert (z[onset : onset + 4 * DAY].max(axis=0) >= 4).all()
    assert (np.abs(z[45 * DAY : onset]) >= 4).mean() < 0.002
    assert run(StaLta(), inputs, onset)["ratio"].max() < 4


def test_the_rate_is_the_trend_per_day_and_an_offset_does_not_bend_it():
    values = noise(100)[:, 0] + 0.5 * np.arange(100 * DAY)
    values[80 * DAY :] += 1000
    fields = run(Kalman(), network("tilt", values))
    assert fields["rate"][60 * DAY :] == pytest.approx(12, abs=0.1)
    assert fields["z"][80 * DAY : 83 * DAY].min() > 100
    assert np.abs(fields["z"][83 * DAY :]).max() < 4.5


def test_the_far_side_of_a_long_gap_is_no_anomaly():
    values = noise(130, 10, walk=1)
    values[90 * DAY : 120 * DAY] = np.nan
    assert np.abs(run(Kalman(), network("tilt", values), 120 * DAY)["z"]).max() < 4
