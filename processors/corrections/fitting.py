"""Fits tide, pressure, geomagnetic, temperature and rain together, on differences.

    Δx = drift · Δt + Δtide + Σ weight · Δreference + Σ weight · Δstore + noise

Δ is over 3 hours, or one step of a slower channel. Differences keep drift and offsets from leaking
into the terms. The drift is fitted, but never removed: it may be the signal.
"""

from cmath import polar
from collections.abc import Iterator
from dataclasses import replace
from math import degrees, sqrt

import numpy as np

from zencho.core.arrays import Arrays, FloatArray
from zencho.core.hours import Hours, format_hour
from zencho.core.sentences import Sentence
from zencho.observations.series.hourly import Series
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.corrections import rain as rain_models
from zencho.processors.corrections.differences import (
    Differences,
    NoFitError,
    apart,
    delay_windows,
    differences,
)
from zencho.processors.corrections.fit import Coefficient, Fit, Plan
from zencho.processors.corrections.regression import Regression
from zencho.processors.corrections.tide import LINES, inference, resolved_lines, tidal_waves
from zencho.processors.corrections.weather import Weather

LEAST_RAIN_MM = 5.0
WARM_UP_HOURS = 365 * 24
"""The rain stores are filled from empty over this long before they are used."""
_SEARCH_WARM_UP_HOURS = 20 * 24
_UNITS = {"pressure": "hPa", "temperature": "°C", "geomagnetic": "nT"}


class Fits:
    """One channel's fits, by their number. Each is made once, and kept as a checkpoint."""

    def __init__(
        self, plan: Plan, series: Series, weather: Weather, checkpoints: Checkpoints
    ) -> None:
        self.plan, self._series, self._weather = plan, series, weather
        self._checkpoints = checkpoints
        self._fits: dict[int, Fit] = {}
        asked = plan.fitted_terms, plan.references, plan.options.rain_model, plan.refit_hours
        self.key = f"corrections/{plan.channel}/{plan.first_hour}/{plan.first_span}/{asked}"

    def __getitem__(self, number: int) -> Fit:
        """The fit in force from this one's turn on. If a refit fails, the one before it stands."""
        if number not in self._fits:
            start = number
            while start and self._checkpoints.get(self.key, self.plan.span(start).last) is None:
                start -= 1
            earlier = None
            for turn in range(start, number + 1):
                earlier = self._fits[turn] = self._remembered(self.plan.span(turn), earlier)
        return self._fits[number]

    def problem(self, number: int) -> str:
        """The fit's `problem` as a note that can be translated. A checkpoint keeps only English."""
        return self[number].problem and self._attempt(self.plan.span(number), None).problem

    def _remembered(self, span: Hours, earlier: Fit | None) -> Fit:
        def compute() -> Arrays:
            fit = self._attempt(span, earlier)
            if fit.problem and earlier and not earlier.problem:
                remark = f"The refit at {format_hour(span.last)} failed. {fit.problem}"
                fit = replace(earlier, refit_problem=remark)
            return fit.to_arrays()

        return Fit.from_arrays(self._checkpoints.remember(self.key, span.last, compute))

    def _attempt(self, span: Hours, earlier: Fit | None) -> Fit:
        """The fit on `span`, or one that holds only a `problem`."""
        try:
            data = differences(self.plan, span, self._series, self._weather)
            return _fit(self.plan, span, data, self._weather, earlier)
        except NoFitError as error:
            return Fit(span.first, span.last, problem=error.note)


def _fit(plan: Plan, span: Hours, data: Differences, weather: Weather, earlier: Fit | None) -> Fit:
    reach = int(data.pairs[-1, 1] - data.pairs[0, 0]) + data.step_hours
    wanted = "tide" in plan.options.remove
    # Two short stretches far apart do not resolve what an unbroken record of that reach does.
    lines = resolved_lines(min(reach, 2 * data.covered_hours), data.step_hours) if wanted else []
    spread = inference(lines)
    blocks = [
        np.diff(data.pairs) / 24,
        data.of(tidal_waves(span, data.age)) @ spread,
        *map(data.of, data.references),
    ]
    fit = Fit(span.first, span.last, differences=len(data.pairs), step_hours=data.step_hours)
    stores = None
    if plan.gauges:
        rain = np.nan_to_num(weather.rain((plan.gauges,), span.back(WARM_UP_HOURS))[0])
        fit = _with_rain_shape(fit, plan, data, blocks, rain, earlier)
        model, shape = plan.options.rain_model, np.array(fit.rain_shape)
        stores = data.of(rain_models.stores(model, shape, rain, np.zeros(3))[WARM_UP_HOURS:])

    solution = data.regress(blocks, stores)
    if stores is not None:
        solution = data.regress(blocks, stores, data.restraint(solution, stores))
    edges = np.cumsum([block.shape[1] for block in blocks])
    _, tide, *levels, rain_weights = np.split(solution.coefficients, edges)
    fit = replace(
        fit,
        tide=(spread @ tide).tolist(),
        levels=[weights.tolist() for weights in levels],
        centres=[float(columns[data.pairs, 0].mean()) for columns in data.references],
        rain_weights=rain_weights.tolist(),
    )
    if wanted and not lines:
        fit.remarks.append(
            f"Samples {data.step_hours} h apart resolve no tidal line in this span, "
            "so no tide is removed. A span of a year resolves the largest."
        )
    rows = [*_tide_rows(lines, spread, solution), *_other_rows(plan, fit, solution, int(edges[1]))]
    return replace(fit, table=[list(vars(row).values()) for row in rows])


def _with_rain_shape(
    fit: Fit,
    plan: Plan,
    data: Differences,
    blocks: list[FloatArray],
    rain: FloatArray,
    earlier: Fit | None,
) -> Fit:
    """The shape is taken from the `earlier` fit until there is twice the rain to go on."""
    covered = np.zeros(len(rain) - WARM_UP_HOURS + 1)
    np.add.at(covered, data.pairs + 1, [1, -1])
    # A refit searches only its wettest stretch as long as the first span, to bound the cost.
    total = np.append(0.0, np.cumsum(rain[WARM_UP_HOURS:] * (covered.cumsum()[:-1] > 0)))
    length = min(len(plan.first_span), len(total) - 1)
    # The latest of equals, since what follows a storm shows how the ground drains.
    sums = np.round(total[length:] - total[:-length], 6)
    first = len(sums) - 1 - int(sums[::-1].argmax())
    fallen = float(sums[first])
    if fallen < LEAST_RAIN_MM:
        raise NoFitError(
            Sentence(
                "Only {fallen:.1f} mm of rain fell on the span's data, and the rain model needs "
                "{needed:g}.",
                fallen=fallen,
                needed=LEAST_RAIN_MM,
            ),
            Sentence(
                'Choose a wetter span under "fit", add "refit", or take rain out of "remove".'
            ),
        )
    if earlier and earlier.rain_shape and fallen < 2 * earlier.shape_rain_mm:
        return replace(fit, rain_shape=earlier.rain_shape, shape_rain_mm=earlier.shape_rain_mm)

    # A middling shape serves to take out the tide and to weight the outliers. The search then
    # solves again only for what rain is confused with: the drift, and each reference's level.
    model = plan.options.rain_model
    middling = np.sqrt([low * high for low, high, _ in rain_models.SHAPES[model].values()])
    stores = data.of(rain_models.stores(model, middling, rain, np.zeros(3))[WARM_UP_HOURS:])
    trial = data.regress(blocks, stores)
    change = data.change - np.column_stack(blocks) @ trial.coefficients[:-3]
    others = np.column_stack([blocks[0], *(block[:, 0] for block in blocks[2:])])
    rows = np.flatnonzero((data.pairs[:, 1] >= first) & (data.pairs[:, 0] < first + length))
    rows = rows[apart(data.pairs[rows])] if len(rows) > 1 else rows
    start = data.pairs[rows[0], 0] - _SEARCH_WARM_UP_HOURS
    shape = rain_models.search_shape(
        model,
        rain[WARM_UP_HOURS + start : WARM_UP_HOURS + data.pairs[rows[-1], 1] + 1],
        data.pairs[rows] - start,
        np.sqrt(trial.weight[rows]),
        change[rows],
        others[rows],
        data.restraint(trial, stores),
    )
    return replace(fit, rain_shape=shape.tolist(), shape_rain_mm=fallen)


def _tide_rows(lines: list[int], spread: FloatArray, solution: Regression) -> Iterator[Coefficient]:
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
            size *= spread[2 * row, 2 * column]
            note = f"inferred from {LINES[lines[column]].name}"
            yield Coefficient("tide", name, size, None, "{}", phase, note=note)


def _other_rows(plan: Plan, fit: Fit, solution: Regression, first: int) -> Iterator[Coefficient]:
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
            shape, weights = np.array(fit.rain_shape), np.array(fit.rain_weights)
            for name, value in rain_models.autoregression(shape, weights).items():
                yield Coefficient("rain", name, value, None, "" if "a" in name else "{}/mm")
    drift, error = float(solution.coefficients[0]), float(errors[0])
    yield Coefficient("drift", "rate", drift, error, "{}/day", note="not removed")
