"""Two models of what rain does. Each turns rain into three stores, which are weighted and summed.

Both are driven by the gauge alone, never by the channel's own past, so neither can absorb a real
movement after the fit span.

**Tank** (after Kimura and others 2015, in Tsuyuki §3.4; the equations are ours). Rain falls into
the first of three tanks in series. Each hour, tank i passes the share 1 − exp(−1/τᵢ) of its water
to the next. The first also spills, with the time constant τₛ, what stands above its outlet.

**Autoregressive** (after Ishigaki 1995, in the same place). With r the rain,

    y(t) = a₁ y(t−1) + a₂ y(t−2) + b₀ r(t) + b₁ r(t−1) + b₂ r(t−2)

Its two poles are kept real and stable, as exp(−1/τ₁) and exp(−1/τ₂), so that y cannot ring or
grow. Then y is a weighted sum of two linear stores in series and of the hour's rain.
"""

from typing import Literal

import numpy as np
from numba import njit

from zencho.core.arrays import FloatArray, IntArray
from zencho.processors.kernels import dot
from zencho.processors.sce_ua import sce_ua

RainModel = Literal["tank", "autoregressive"]

SHAPES: dict[RainModel, dict[str, tuple[float, float, str]]] = {
    "tank": {
        "tank 1 drains in": (1, 200, "h"),
        "tank 2 drains in": (6, 1000, "h"),
        "tank 3 drains in": (48, 4000, "h"),
        "tank 1 spills in": (1, 1000, "h"),
        "tank 1 spills above": (5, 200, "mm"),
    },
    "autoregressive": {
        "fast pole": (1, 200, "h"),
        "slow pole": (6, 4000, "h"),
    },
}
"""The parameters that SCE-UA searches, each with its bounds and unit."""
STORES: dict[RainModel, tuple[str, str, str]] = {
    "tank": ("tank 1", "tank 2", "tank 3"),
    "autoregressive": ("fast store", "slow store", "the hour's rain"),
}
_EVALUATIONS_PER_PARAMETER = 100
_Three = tuple[float, float, float]
_COMPLEXES = 4
_LANES = 3 * _COMPLEXES
"""How many shapes are tried side by side: those of one step of the search."""


def stores(model: RainModel, shape: FloatArray, rain: FloatArray, state: FloatArray) -> FloatArray:
    """Hours × 3, in mm. `state` holds the stores before the first hour, and is moved on.

    Rain that is not known counts as none.
    """
    return fill_stores(model == "tank", shape, rain, state).T


def search_shape(
    model: RainModel,
    rain: FloatArray,
    pairs: IntArray,
    weight: FloatArray,
    change: FloatArray,
    others: FloatArray,
    restraint: float,
) -> FloatArray:
    """The shape whose stores best explain `change`, best by SCE-UA over its logarithms.

    `pairs` holds the earlier and the later row of `rain` for each change, and `weight` is the
    root of its weight. The stores' weights, and those of the columns of `others`, are linear, so
    they are solved for at each point and need no search. `restraint` is a ridge on the stores'
    weights, as a share of their mean power.
    """
    basis = np.linalg.qr(others * weight[:, None])[0]
    target = change * weight
    target = target - basis @ (basis.T @ target)
    against = np.ascontiguousarray(np.column_stack([target, basis]).T)
    rows, places = np.unique(pairs, return_inverse=True)
    bounds = np.log([(low, high) for low, high, _ in SHAPES[model].values()])
    best = sce_ua(
        lambda points: _misfits(
            model == "tank", np.exp(points), rain, rows, places, weight, against, restraint
        ),
        bounds[:, 0],
        bounds[:, 1],
        complexes=_COMPLEXES,
        max_evaluations=_EVALUATIONS_PER_PARAMETER * len(bounds),
        tolerance=1e-4,
        patience=3,
        eager=True,
    )
    return np.exp(best.point)


def autoregression(shape: FloatArray, weights: FloatArray) -> dict[str, float]:
    """The a and b of the autoregressive model's equation."""
    fast, slow = np.exp(-1 / shape)
    first, second, direct = weights
    return {
        "a1": fast + slow,
        "a2": -fast * slow,
        "b0": first + direct,
        "b1": -first * slow + second * (1 - fast) - direct * (fast + slow),
        "b2": direct * fast * slow,
    }


@njit(cache=True, inline="always")
def _hour_on(
    tank: bool, stores: _Three, drain: _Three, spill: float, outlet: float, rain: float
) -> _Three:
    """The stores an hour later. `drain` and `spill` are the shares that leave them in an hour."""
    top, middle, bottom = stores
    first, second = drain[0] * top, drain[1] * middle
    if tank:
        top -= first
        top += rain - spill * max(top - outlet, 0.0)
        bottom += second - drain[2] * bottom
    else:
        top += rain - first
        bottom = rain
    return 0.0 if top < 1e-30 else top, middle + (first - second), bottom  # subnormals are slow


@njit(cache=True)
def _rates(shapes: FloatArray) -> FloatArray:
    """Rows of the three drains, the spill and the outlet of `_hour_on`, a column for each shape."""
    rates = np.zeros((5, len(shapes)))
    for point in range(len(shapes)):
        for row, value in enumerate(shapes[point]):
            rates[row, point] = -np.expm1(-1 / value) if row < 4 else value
    return rates


@njit(cache=True)
def fill_stores(tank: bool, shape: FloatArray, rain: FloatArray, state: FloatArray) -> FloatArray:
    """`stores` for compiled loops, as 3 × hours."""
    fast, middling, slow, spill, outlet = _rates(shape.reshape(1, -1))[:, 0]
    levels, now = np.empty((3, len(rain))), (state[0], state[1], state[2])
    for row in range(len(rain)):
        fallen = 0.0 if np.isnan(rain[row]) else rain[row]
        now = _hour_on(tank, now, (fast, middling, slow), spill, outlet, fallen)
        levels[0, row], levels[1, row], levels[2, row] = now
    state[0], state[1], state[2] = now
    return levels


@njit(cache=True)
def _stores_at(tank: bool, shapes: FloatArray, rain: FloatArray, rows: IntArray) -> FloatArray:
    """The stores at `rows`, from empty: `_LANES` columns for each store, one for each shape."""
    # One flat array with fixed strides is what the compiler turns into vector instructions.
    n, table, rates = _LANES, np.zeros(8 * _LANES), _rates(shapes)
    for row, point in np.ndindex(rates.shape):
        table[(3 + row) * n + point] = rates[row, point]
    levels, done = np.empty((len(rows), 3 * n)), 0
    for place, row in enumerate(rows):
        for hour in range(done, row + 1):
            fallen = rain[hour]
            for i in range(n):
                now = table[i], table[n + i], table[2 * n + i]
                drain = table[3 * n + i], table[4 * n + i], table[5 * n + i]
                now = _hour_on(tank, now, drain, table[6 * n + i], table[7 * n + i], fallen)
                table[i], table[n + i], table[2 * n + i] = now
        done = row + 1
        for i in range(3 * n):
            levels[place, i] = table[i]
    return levels


@njit(cache=True)
def _misfits(
    tank: bool,
    shapes: FloatArray,
    rain: FloatArray,
    rows: IntArray,
    pairs: IntArray,
    weight: FloatArray,
    against: FloatArray,
    restraint: float,
) -> FloatArray:
    """The sum of squares that each shape leaves.

    `pairs` are places in `rows`, which are those of `rain`. `against` is the target, and then
    orthonormal rows.
    """
    misfits = np.full(len(shapes), dot(against[0], against[0]))
    along, system = np.empty((3, len(against))), np.empty((3, 3))
    for first in range(0, len(shapes), _LANES):
        levels = _stores_at(tank, shapes[first : first + _LANES], rain, rows)
        squares, products = _sums(levels, pairs, weight, against)
        for lane in range(min(_LANES, len(shapes) - first)):
            power = 0.0
            for i in range(3):
                for other in range(len(against)):
                    along[i, other] = products[other, i * _LANES + lane]
                power += squares[0, i * _LANES + lane] / 3
                for j in range(i + 1):
                    system[i, j] = squares[i - j, j * _LANES + lane] - dot(
                        along[i, 1:], along[j, 1:]
                    )
            misfits[first + lane] -= _explained(system, along[:, 0], restraint * power + 1e-300)
    return misfits


@njit(cache=True)
def _sums(
    levels: FloatArray, pairs: IntArray, weight: FloatArray, against: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Sums over the weighted changes of the stores, with the columns of `_stores_at`.

    The first has rows of their products with themselves, the next store and the one after that.
    The second has a row of their products with each of `against`.
    """
    n, table = _LANES, np.zeros(12 * _LANES)  # flat, as in `_stores_at`
    products = np.zeros((len(against), 3 * n))
    for pair in range(len(pairs)):
        earlier, later, scale = pairs[pair, 0], pairs[pair, 1], weight[pair]
        for i in range(levels.shape[1]):
            table[i] = scale * (levels[later, i] - levels[earlier, i])
        for i in range(n):
            top, middle, bottom = table[i], table[n + i], table[2 * n + i]
            table[3 * n + i] += top * top
            table[4 * n + i] += middle * middle
            table[5 * n + i] += bottom * bottom
            table[6 * n + i] += top * middle
            table[7 * n + i] += middle * bottom
            table[9 * n + i] += top * bottom
        for other in range(len(against)):
            factor = against[other, pair]
            for i in range(levels.shape[1]):
                products[other, i] += factor * table[i]
    return table.reshape(4, -1)[1:], products


@njit(cache=True)
def _explained(system: FloatArray, right: FloatArray, ridge: float) -> float:
    """rightᵀ (system + ridge)⁻¹ right, by elimination in place on the lower triangle."""
    total = 0.0
    for i in range(3):
        pivot = system[i, i] + ridge
        total += right[i] ** 2 / pivot
        for j in range(i + 1, 3):
            right[j] -= system[j, i] / pivot * right[i]
            for k in range(i + 1, j + 1):
                system[j, k] -= system[j, i] / pivot * system[k, i]
    return total
