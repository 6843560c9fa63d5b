import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zencho.processors.sce_ua import sce_ua


def goldstein_price(points):
    x, y = points.T
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    second = 18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2
    return first * (30 + (2 * x - 3 * y) ** 2 * second)


def rosenbrock(points):
    left, right = points[:, :-1], points[:, 1:]
    return (100 * (right - left**2) ** 2 + (1 - left) ** 2).sum(axis=1)


def griewank(points):
    roots = np.sqrt(np.arange(1, points.shape[1] + 1))
    return 1 + (points**2).sum(axis=1) / 4000 - np.cos(points / roots).prod(axis=1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("objective", "bound", "least", "where"),
    [
        (goldstein_price, 2, 3, [0, -1]),
        (rosenbrock, 5, 0, [1] * 5),
        (griewank, 600, 0, [0] * 10),
    ],
)
def test_it_finds_the_known_global_minimum(objective, bound, least, where, seed):
    upper = np.full(len(where), bound)
    best = sce_ua(objective, -upper, upper, seed=seed)
    assert best.converged
    assert best.cost == pytest.approx(least, abs=1e-5)
    assert best.point == pytest.approx(where, abs=1e-2)


@given(st.integers(0, 1000), st.floats(-3, 3))
def test_no_point_leaves_the_bounds_and_equal_bounds_fix_a_parameter(seed, fixed):
    lower, upper, seen = np.array([2, fixed, -1, 0]), np.array([3, fixed, 0, 1]), []

    def objective(points):
        seen.append(points.copy())
        return rosenbrock(points)

    best = sce_ua(objective, lower, upper, seed=seed, max_evaluations=150)
    tried = np.concatenate(seen)
    assert ((tried >= lower) & (tried <= upper)).all()
    assert best.evaluations == len(tried)
    assert best.cost == rosenbrock(tried).min()


def test_the_seed_alone_decides_the_answer():
    runs = [sce_ua(griewank, [-9] * 3, [9] * 3, seed=s, max_evaluations=200) for s in (1, 1, 2)]
    assert (runs[0].point == runs[1].point).all()
    assert (runs[0].point != runs[2].point).any()
    assert not runs[0].converged


def test_nan_costs_are_the_worst():
    best = sce_ua(lambda p: np.where(p[:, 0] < 0.5, np.nan, rosenbrock(p)), [-2, -2], [2, 2])
    assert best.point == pytest.approx([1, 1], abs=1e-3)


def test_a_start_is_never_lost():
    def needle(points):
        return (points != 0.25).any(axis=1).astype(float)

    assert sce_ua(needle, [0, 0], [1, 1], start=[0.25, 0.25]).cost == 0


@pytest.mark.parametrize("upper", [[-1.0], [np.inf], [1.0, 2.0]])
def test_bad_bounds_are_refused(upper):
    with pytest.raises(ValueError, match="bound"):
        sce_ua(rosenbrock, [0.0], upper)


@pytest.mark.parametrize("objective", [rosenbrock, lambda points: np.ones(len(points))])
def test_an_eager_search_gives_the_same_answer(objective):
    lazy, eager = (
        sce_ua(objective, [-5] * 3, [5] * 3, max_evaluations=800, eager=eager)
        for eager in (False, True)
    )
    assert eager.point.tolist() == lazy.point.tolist()
    assert (eager.cost, eager.evaluations) == (lazy.cost, lazy.evaluations)
