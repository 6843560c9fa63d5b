"""Fits tide, pressure, geomagnetic, temperature and rain together, on differences.

    Δx = drift · Δt + Δtide + Σ weight · Δreference + Σ weight · Δstore + noise

Δ is over 3 hours, or one step of a slower channel. Differences keep drift and offsets from leaking
into the terms. The drift is fitted, but never removed: it may be the signal.
"""

from dataclasses import replace

import numpy as np

from zencho.core.arrays import Arrays, FloatArray
from zencho.core.hours import Hours, format_hour
from zencho.core.sentences import Sentence
from zencho.observations.series.hourly import Series
from zencho.processors.checkpoints import Checkpoints
from zencho.processors.corrections import rain as rain_models
from zencho.processors.corrections.coefficients import other_rows, tide_rows
from zencho.processors.corrections.differences import Differences, NoFitError, apart, differences
from zencho.processors.corrections.fit import Fit, Plan
from zencho.processors.corrections.tide import inference, resolved_lines, tidal_waves
from zencho.processors.corrections.weather import Weather

LEAST_RAIN_MM = 5.0
WARM_UP_HOURS = 365 * 24
"""The rain stores are filled from empty over this long before they are used."""
_SEARCH_WARM_UP_HOURS = 20 * 24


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
        *(data.of(reference.columns) for reference in data.references),
    ]
    fit = Fit(span.first, span.last, differences=len(data.pairs), step_hours=data.step_hours)
    stores = None
    if plan.gauges:
        rain = np.nan_to_num(weather.rain((plan.gauges,), span.back(WARM_UP_HOURS))[0])
        fit = _with_rain_shape(fit, plan, data, blocks, rain, earlier)
        filled = rain_models.stores(
            plan.options.rain_model, np.array(fit.rain_shape), rain, np.zeros(3)
        )
        stores = data.of(filled[WARM_UP_HOURS:])

    solution = data.regress(blocks, stores)
    if stores is not None:
        solution = data.regress(blocks, stores, data.restraint(solution, stores))
    edges = np.cumsum([block.shape[1] for block in blocks])
    _, tide, *levels, rain_weights = np.split(solution.coefficients, edges)
    fit = replace(
        fit,
        tide=(spread @ tide).tolist(),
        levels=[weights.tolist() for weights in levels],
        centres=[float(source.columns[data.pairs, 0].mean()) for source in data.references],
        rain_weights=rain_weights.tolist(),
    )
    if wanted and not lines:
        fit.remarks.append(
            f"Samples {data.step_hours} h apart resolve no tidal line in this span, "
            "so no tide is removed. A span of a year resolves the largest."
        )
    rows = [*tide_rows(lines, spread, solution), *other_rows(plan, fit, solution, int(edges[1]))]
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
