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


def stores(model: RainModel, shape: FloatArray, rain: FloatArray, state: FloatArray) -> FloatArray:
    """Hours × 3, in mm. `state` holds the stores before the first hour, and is moved on."""
    levels = np.empty((len(rain), 3))
    _fill(model == "tank", shape, rain, state, levels)
    return levels


def search_shape(
    model: RainModel,
    rain: FloatArray,
    pairs: IntArray,
    weight: FloatArray,
    change: FloatArray,
    others: FloatArray,
    restraint: float,
) -> FloatArray:
    """The shape whose stores best explain `change`, found by SCE-UA over its logarithms.

    `pairs` holds the earlier and the later row of `rain` for each change, and `weight` is the
    root of its weight. The stores' weights, and those of the columns of `others`, are linear, so
    they are solved for at each point and need no search. `restraint` is a ridge on the stores'
    weights, as a share of their mean power.
    """
    basis = np.linalg.qr(others * weight[:, None])[0]
    target = change * weight
    target = target - basis @ (basis.T @ target)
    against = np.ascontiguousarray(np.column_stack([target, basis]).T)
    bounds = np.log([(low, high) for low, high, _ in SHAPES[model].values()])
    found = sce_ua(
        lambda points: _misfits(
            model == "tank", np.exp(points), rain, pairs, weight, against, restraint
        ),
        bounds[:, 0],
        bounds[:, 1],
        complexes=4,
        max_evaluations=_EVALUATIONS_PER_PARAMETER * len(bounds),
        tolerance=1e-4,
        patience=3,
    )
    return np.exp(found.point)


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


@njit(cache=True)
def _fill(
    tank: bool, shape: FloatArray, rain: FloatArray, state: FloatArray, levels: FloatArray
) -> None:
    drain = -np.expm1(-1 / shape)
    top, middle, bottom = state
    for row in range(len(rain)):
        first, second = drain[0] * top, drain[1] * middle
        if tank:
            top -= first
            top += rain[row] - drain[3] * max(top - shape[4], 0.0)
            bottom += second - drain[2] * bottom
        else:
            top += rain[row] - first
            bottom = rain[row]
        middle += first - second
        if top < 1e-30:  # subnormal numbers are slow
            top = 0.0
        levels[row, 0], levels[row, 1], levels[row, 2] = top, middle, bottom
    state[0], state[1], state[2] = top, middle, bottom


@njit(cache=True, fastmath={"reassoc"})
def _dot(one: FloatArray, other: FloatArray) -> float:
    total = 0.0
    for row in range(len(one)):
        total += one[row] * other[row]
    return total


@njit(cache=True)
def _misfits(
    tank: bool,
    shapes: FloatArray,
    rain: FloatArray,
    pairs: IntArray,
    weight: FloatArray,
    against: FloatArray,
    restraint: float,
) -> FloatArray:
    """The sum of squares that each shape leaves. `against` is the target, then orthonormal rows."""
    misfits = np.full(len(shapes), _dot(against[0], against[0]))
    levels, moves = np.empty((len(rain), 3)), np.empty((3, len(pairs)))
    along, system = np.empty((3, len(against))), np.empty((3, 3))
    for point in range(len(shapes)):
        _fill(tank, shapes[point], rain, np.zeros(3), levels)
        for i in range(3):
            for row in range(len(pairs)):
                moves[i, row] = weight[row] * (levels[pairs[row, 1], i] - levels[pairs[row, 0], i])
            for other in range(len(against)):
                along[i, other] = _dot(moves[i], against[other])
        power = 0.0
        for i in range(3):
            for j in range(i + 1):
                system[i, j] = _dot(moves[i], moves[j])
                power += system[i, j] * (i == j) / 3
                system[i, j] -= _dot(along[i, 1:], along[j, 1:])
        misfits[point] -= _explained(system, along[:, 0], restraint * power + 1e-300)
    return misfits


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
