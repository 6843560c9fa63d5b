"""A fit's coefficients as a person reads them: named, with units and errors."""

from cmath import polar
from collections.abc import Iterator
from math import degrees, sqrt

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.processors.corrections import rain as rain_models
from zencho.processors.corrections.differences import delay_windows
from zencho.processors.corrections.fit import Coefficient, Fit, Plan
from zencho.processors.corrections.regression import Regression
from zencho.processors.corrections.tide import LINES

_UNITS = {"pressure": "hPa", "temperature": "°C", "geomagnetic": "nT"}


def tide_rows(lines: list[int], spread: FloatArray, solution: Regression) -> Iterator[Coefficient]:
    """The fitted `lines`, whose columns follow the drift's, and those that `spread` infers."""
    coefficients, variances = solution.coefficients.tolist(), np.diag(solution.covariance).tolist()
    for row, column in np.argwhere(spread[::2, ::2]).tolist():
        name, pair = LINES[row].name, slice(1 + 2 * column, 3 + 2 * column)
        size, angle = polar(complex(*coefficients[pair]))
        error, phase = sqrt(sum(variances[pair]) / 2), degrees(angle) % 360
        if lines[column] == row:
            blur = degrees(error / size) if size > error else None
            yield Coefficient("tide", name, size, error, "{}", phase, blur)
        else:
            size, note = (
                spread[2 * row, 2 * column] * size,
                f"inferred from {LINES[lines[column]].name}",
            )
            yield Coefficient("tide", name, size, None, "{}", phase, note=note)


def other_rows(plan: Plan, fit: Fit, solution: Regression, first: int) -> Iterator[Coefficient]:
    """The coefficients of the references, which begin at the column `first`, and the drift."""
    errors = np.sqrt(np.diag(solution.covariance))
    estimates = zip(solution.coefficients[first:].tolist(), errors[first:].tolist(), strict=True)
    for kind, chain in plan.levels:
        unit = f"{{}}/{_UNITS[kind]}"
        yield Coefficient(kind, chain[0], *next(estimates), unit)
        for window in delay_windows(kind, fit.step_hours):
            note = f"the part of the response to {chain[0]} that comes this late"
            yield Coefficient(kind, f"{window} h mean", *next(estimates), unit, note=note)
    if fit.rain_shape:
        model = plan.options.rain_model
        for name in rain_models.STORES[model]:
            yield Coefficient("rain", name, *next(estimates), "{}/mm")
        shapes = zip(rain_models.SHAPES[model].items(), fit.rain_shape, strict=True)
        for (name, (low, high, unit)), value in shapes:
            note = "" if 1.05 * low < value < high / 1.05 else "at the limit of its range"
            yield Coefficient("rain", name, value, None, unit, note=note)
        if model == "autoregressive":
            equation = rain_models.autoregression(
                np.array(fit.rain_shape), np.array(fit.rain_weights)
            )
            for name, value in equation.items():
                yield Coefficient("rain", name, value, None, "" if "a" in name else "{}/mm")
    drift, error = float(solution.coefficients[0]), float(errors[0])
    yield Coefficient("drift", "rate", drift, error, "{}/day", note="not removed")
