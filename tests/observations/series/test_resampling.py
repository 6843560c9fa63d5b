from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from zencho.core.hours import HOUR_US, SECOND_US
from zencho.observations.series.flags import Flag
from zencho.observations.series.resampling import resample
from zencho.observations.series.samples import Trace


@pytest.mark.parametrize("total", [False, True])
@pytest.mark.parametrize("regular", [False, True])
@pytest.mark.parametrize(
    ("sampling_s", "step_s"),
    [(0.01, 1), (0.01, 60), (1, 60), (60, 3600), (14400, 3600), (600, 86400)],
)
def test_intervals_agree_with_pandas(sampling_s, step_s, regular, total):
    random = np.random.default_rng(0)
    steps = np.ones(8000) if regular else random.exponential(size=8000)
    time_us = np.round((steps.cumsum() - 4000) * sampling_s * SECOND_US).astype(np.int64)
    value, flags = random.normal(size=8000), (random.random(8000) < 0.3).astype(np.uint8)
    ours = resample(Trace(time_us, value, flags), timedelta(seconds=step_s), total=total)

    usable = pd.Series(np.where(flags, np.nan, value), pd.to_datetime(time_us, unit="us"))
    bins = usable.resample(f"{step_s}s", closed="right", label="right", origin="epoch")
    held = bins.size() > 0
    assert_array_equal(ours.time_us, held.index[held].as_unit("us").asi8)
    assert_allclose(ours.value, (bins.sum(min_count=1) if total else bins.mean())[held])
    assert_array_equal(ours.last, bins.last()[held])
    assert_array_equal(ours.count, bins.count()[held])


def test_flags_are_ored_and_a_doubtful_sample_is_used():
    flags = np.array([Flag.MAINTENANCE, Flag.DOUBTFUL, 0, 0], np.uint8)
    trace = Trace(np.array([1, 2, 3, SECOND_US + 1]), np.array([99.0, 1, 3, 7]), flags)
    seconds = resample(trace, timedelta(seconds=1))
    assert_array_equal(seconds.value, [2, 7])
    assert_array_equal(seconds.flags, [Flag.MAINTENANCE | Flag.DOUBTFUL, 0])


def test_days_can_end_at_a_local_midnight():
    trace = Trace(np.array([15, 16]) * HOUR_US, np.ones(2), np.zeros(2, np.uint8))
    days = resample(trace, timedelta(days=1), utc_offset=timedelta(hours=9))
    assert_array_equal(days.time_us // HOUR_US, [15, 39])


def test_no_samples_give_no_intervals():
    empty = Trace(np.empty(0, np.int64), np.empty(0), np.empty(0, np.uint8))
    assert len(resample(empty, timedelta(hours=1)).value) == 0
