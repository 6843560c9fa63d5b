"""Fits tide, pressure, geomagnetic, temperature and rain together, on differences.

    Δx = drift · Δt + Δtide + Σ weight · Δreference + Σ weight · Δstore + noise

Δ is over 3 hours, or one step of a slower channel. Differences keep drift and offsets from leaking
into the terms. The drift is fitted, but never removed: it may be the signal.
"""

from dataclasses import replace

import numpy as np

from zencho.core.arrays import FloatArray
from zencho.core.hours import Hours
from zencho.observations.series.hourly import Series
from zencho.processors.corrections import rain as rain_models
from zencho.processors.corrections.coefficients import other_rows, tide_rows
from zencho.processors.corrections.differences import (
    Differences,
    NoFitError,
    apart,
    differences,
)
from zencho.processors.corrections.fit import Fit, Plan
from zencho.processors.corrections.tide import inference, resolved_lines, tidal_waves
from zencho.processors.corrections.weather import Weather

LEAST_RAIN_MM = 5.0
WARM_UP_HOURS = 365 * 24
"""The rain stores are filled from empty over this long before they are used."""
_SEARCH_WARM_UP_HOURS = 20 * 24


def fit_channel(
    plan: Plan, span: Hours, series: Series, weather: Weather, earlier: Fit | None = None
) -> Fit:
    """The fit on `span`, or one that holds only a `problem`.

    The rain model's shape is taken from the `earlier` fit until there is twice the rain to go on.
    """
    try:
        return _fit(plan, span, differences(plan, span, series, weather), weather, earlier)
    except NoFitError as reason:
        return Fit(span.first, span.last, problem=str(reason))


def _fit(plan: Plan, span: Hours, data: Differences, weather: Weather, earlier: Fit | None) -> Fit:
    reach = int(data.pairs[-1, 1] - data.pairs[0, 0]) + data.step_hours
    wanted = "tide" in plan.options.remove
    # Two short stretches far apart do not resolve what an unbroken record of that reach does.
    lines = resolved_lines(min(reach, 2 * data.covered_hours), data.step_hours) if wanted else []
    spread = inference(lines)
    blocks = [
        np.diff(data.pairs) / 24,
        data.of(tidal_waves(span, data.age)) @ spread,
        *(data.of(reading.columns) for reading in data.readings),
    ]
    fit = Fit(span.first, span.last, differences=len(data.pairs), step_hours=data.step_hours)
    stores = None
    for chain in plan.references.get("rain", ()):
        rain = np.nan_to_num(weather.rain(chain, span.back(WARM_UP_HOURS)))
        fit = _with_rain_shape(fit, plan, data, blocks, rain, earlier)
        filled = rain_models.stores(
            plan.options.rain_model, np.array(fit.rain_shape), rain, np.zeros(3)
        )
        stores = data.of(filled[WARM_UP_HOURS:])

    found = data.regress(blocks, stores)
    if stores is not None:
        found = data.regress(blocks, stores, data.restraint(found, stores))
    edges = np.cumsum([block.shape[1] for block in blocks])
    _, tide, *levels, rain_weights = np.split(found.coefficients, edges)
    fit = replace(
        fit,
        tide=(spread @ tide).tolist(),
        levels=[weights.tolist() for weights in levels],
        centres=[float(reading.columns[data.pairs, 0].mean()) for reading in data.readings],
        rain_weights=rain_weights.tolist(),
    )
    if wanted and not lines:
        fit.remarks.append(
            f"Samples {data.step_hours} h apart resolve no tidal line in this span, "
            "so no tide is removed. A span of a year resolves the largest."
        )
    rows = [*tide_rows(lines, spread, found), *other_rows(plan, fit, found, int(edges[1]))]
    return replace(fit, table=[list(vars(row).values()) for row in rows])


def _with_rain_shape(
    fit: Fit,
    plan: Plan,
    data: Differences,
    blocks: list[FloatArray],
    rain: FloatArray,
    earlier: Fit | None,
) -> Fit:
    covered = np.zeros(len(rain) - WARM_UP_HOURS + 1)
    np.add.at(covered, data.pairs + 1, [1, -1])
    # A refit searches only its wettest stretch as long as the first span, to bound the cost.
    total = np.append(0.0, np.cumsum(rain[WARM_UP_HOURS:] * (covered.cumsum()[:-1] > 0)))
    length = min(len(plan.span()), len(total) - 1)
    # The latest of equals, since what follows a storm shows how the ground drains.
    sums = np.round(total[length:] - total[:-length], 6)
    first = len(sums) - 1 - int(sums[::-1].argmax())
    fallen = float(sums[first])
    if fallen < LEAST_RAIN_MM:
        raise NoFitError(
            f"Only {fallen:.1f} mm of rain fell on the span's data, and the rain model needs "
            f'{LEAST_RAIN_MM:g}. Choose a wetter span under "fit", add "refit", '
            'or take rain out of "remove".'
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
