import statistics
import warnings

import numpy as np
import pytest

from zencho.processors.medians import median, running_median, scatter


def with_gaps(*shape):
    random = np.random.default_rng(0)
    return np.where(random.random(shape) < 0.4, np.nan, random.normal(size=shape))


def nanmedian(values, axis):
    with warnings.catch_warnings(action="ignore"):
        return np.nanmedian(values, axis=axis)


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_the_median_is_numpys_of_the_known_values(axis):
    values = with_gaps(4, 30, 7)
    np.testing.assert_array_equal(median(values, axis), nanmedian(values, axis))


def test_the_upper_median_is_that_of_the_standard_library():
    values = with_gaps(20, 30)
    expected = [statistics.median_high(row[~np.isnan(row)]) for row in values]
    assert median(values, 1, upper=True).tolist() == expected


@pytest.mark.parametrize("values", [np.zeros((0, 2)), np.full((3, 2), np.nan)])
def test_no_values_have_no_median(values):
    np.testing.assert_array_equal(median(values), [np.nan, np.nan])


def test_scatter_is_the_standard_deviation_despite_wild_values():
    values = np.random.default_rng(0).normal(5, 2, 20_000)
    values[:100] = 1e9
    assert scatter(values) == pytest.approx(2, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(50,), (50, 3)])
def test_a_running_median_is_the_median_of_each_range(shape):
    values = with_gaps(*shape)
    starts, stops = np.sort(np.random.default_rng(1).integers(0, 51, (2, 5000)), axis=0)
    expected = [median(values[start:stop]) for start, stop in zip(starts, stops, strict=True)]
    np.testing.assert_array_equal(running_median(values, starts, stops), expected)
