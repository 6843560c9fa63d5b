"""Radon anomalies: log concentration less its daily, seasonal and weather terms.

The definition is ours. Concentrations are skewed and their cycles multiply, hence the logarithm.
"""

from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from typing import ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import Arrays, FloatArray, IntArray
from zencho.core.hours import Hours, hour_count
from zencho.core.options import Duration
from zencho.core.sentences import Sentence
from zencho.observations.channels import Kind
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.corrections.options import ReferenceKind
from zencho.processors.interface import Field
from zencho.processors.series.base import Detector
from zencho.processors.series.batch import DAY_HOURS, WEEK_HOURS, YEAR_HOURS, Batch, Excerpt
from zencho.processors.series.rain import rain_totals

SEASON_HOURS = 3 * YEAR_HOURS
SEASON_RENEWAL_HOURS = 13 * WEEK_HOURS
TROPICAL_YEAR_HOURS = 8765.8
RAIN_HOURS = 2 * DAY_HOURS
GUARD_HOURS = 3 * DAY_HOURS
"""A fit ends this long before it is first used, to keep an anomaly's onset out of it."""
CYCLE_TERMS, WEATHER_TERMS = 5, 3
LEVEL_WEATHER: tuple[ReferenceKind, ...] = ("pressure", "temperature")


def cycle(hours: IntArray, period_hours: float) -> FloatArray:
    """Terms × hours: 1, and the first two harmonics of a period."""
    phase = 2 * np.pi * (hours % period_hours / period_hours) * [[1], [2]]
    return np.vstack([np.ones(len(hours)), np.cos(phase), np.sin(phase)])


def seasonal_terms(hours: IntArray, logs: FloatArray) -> FloatArray:
    """The coefficients of the yearly `cycle`, but for its mean. Zero until every month is seen."""
    from zencho.processors.series.robust_fit import robust_fit

    seen = ~np.isnan(logs)
    hours, logs = hours[seen], logs[seen]
    if not len(hours) or hours[-1] - hours[0] < YEAR_HOURS:
        return np.zeros(CYCLE_TERMS)
    months = np.unique(hours % TROPICAL_YEAR_HOURS * 12 // TROPICAL_YEAR_HOURS)
    _, starts, counts = np.unique(hours // DAY_HOURS, return_index=True, return_counts=True)
    means = np.add.reduceat(logs, starts) / counts
    coefficients, spread = robust_fit(cycle(hours[starts], TROPICAL_YEAR_HOURS), means)
    if np.isnan(spread) or len(months) < 12:
        return np.zeros(CYCLE_TERMS)
    return np.concatenate([[0.0], coefficients[1:]])


def local_fits(daily: FloatArray, logs: FloatArray, weather: FloatArray) -> Arrays:
    """Fits `logs` (channels × hours) by the terms of the `daily` cycle, and by the `weather`.

    `weather` is channels × terms × hours, and may have no terms. One is used if it is known at four
    samples in five. Returns each channel's `coefficients` and `spread`, which are NaN if there are
    terms of weather and none can be used.
    """
    from zencho.processors.series.robust_fit import robust_fit

    terms = np.vstack([daily, np.empty(weather.shape[1:])])
    coefficients, spread = np.full((len(logs), len(terms)), np.nan), np.full(len(logs), np.nan)
    for channel, values in enumerate(logs):
        count = np.count_nonzero(sampled := ~np.isnan(values))
        usable = [
            5 * np.count_nonzero(np.isnan(row) & sampled) <= count for row in weather[channel]
        ]
        if count and (any(usable) or not usable):
            for term, row in enumerate(weather[channel]):
                terms[CYCLE_TERMS + term] = row if usable[term] else 0.0
            coefficients[channel], spread[channel] = robust_fit(terms, values)
    return {"coefficients": coefficients, "spread": spread}


class Radon(Detector):
    """Log concentration less daily, seasonal and weather terms, against its robust spread.

    Level, daily cycle and weather are fitted each week on the `window` before. The yearly cycle is
    fitted each quarter on up to three years, once there is one. While a weather channel is silent,
    a fit without weather takes over. A concentration of zero or less is unknown.
    """

    name = "radon"
    usual_kinds: ClassVar[tuple[Kind, ...]] = ("radon",)
    fields: ClassVar[Mapping[str, Field]] = {
        "z": Field("the residual ÷ its robust spread", "standard deviations"),
        "residual": Field("ln(observed ÷ expected): 0.69 is double, and −0.69 is half"),
    }

    window: Duration = timedelta(days=30)
    """The span that gives the level, the daily cycle, the weather terms and the spread."""

    @pydantic.field_validator("window")
    @classmethod
    def _holds_enough(cls, window: timedelta) -> timedelta:
        if window < timedelta(days=3):
            raise ValueError("It must be 3d or longer, to show a daily cycle. 30d is usual.")
        return window

    def _compute(self, batch: Batch, hours: Hours) -> Mapping[str, FloatArray]:
        span = hours.back(STANDING_HOURS)
        residual, z = both = self._residuals(batch, span, with_weather=True)
        excerpt = batch.read(span)
        if len(rows := np.flatnonzero((np.isnan(residual) & (excerpt.value > 0)).any(axis=1))):
            part = Hours(span.first + int(rows[0]), span.first + int(rows[-1]))
            gaps, plain = both[:, span.rows(part)], self._residuals(batch, part, with_weather=False)
            np.copyto(gaps, plain, where=np.isnan(gaps[0]))
        return {"z": excerpt.reported(z, hours), "residual": excerpt.reported(residual, hours)}

    def _residuals(self, batch: Batch, hours: Hours, *, with_weather: bool) -> FloatArray:
        """The residual and z at each sample, as 2 × hours × channels."""
        fits = partial(self._fits, batch, with_weather=with_weather)
        weeks = batch.renewed(f"radon {with_weather=}", hours, WEEK_HOURS, fits)
        excerpt = batch.read(hours.back(WEEK_HOURS + GUARD_HOURS))
        logs, weather = _logs(excerpt), _weather(batch, excerpt.hours, with_weather)
        both = np.empty((2, len(hours), len(batch.channels)))
        for week, fit in weeks:
            rows = excerpt.hours.rows(week)
            fitted = week.first // WEEK_HOURS * WEEK_HOURS - GUARD_HOURS - excerpt.hours.first
            left = logs[:, rows] - _sum(cycle(week.numbers, TROPICAL_YEAR_HOURS), fit["season"])
            left[(excerpt.sensor[rows] != excerpt.sensor[fitted]).T] = np.nan
            left -= _sum(cycle(week.numbers, DAY_HOURS), fit["coefficients"][:, :CYCLE_TERMS])
            slopes = fit["coefficients"][:, CYCLE_TERMS:, None]
            left -= np.where(slopes == 0, 0.0, weather[..., rows] * slopes).sum(axis=1)
            both[:, hours.rows(week)] = left.T, left.T / fit["spread"]
        return both

    def _fits(self, batch: Batch, starts: list[int], *, with_weather: bool) -> list[Arrays]:
        window, weeks = hour_count(self.window), Hours(starts[0], starts[-1])
        seasons = batch.renewed(
            "radon season", weeks, SEASON_RENEWAL_HOURS, partial(_seasons, batch)
        )
        excerpt = batch.read(weeks.back(GUARD_HOURS + window + STANDING_HOURS))
        logs, weather = _logs(excerpt), _weather(batch, excerpt.hours, with_weather)
        covered = np.ascontiguousarray(~np.isnan(excerpt.standing(logs.T)).T)
        sensor = np.ascontiguousarray(excerpt.sensor.T)
        yearly, daily = (cycle(excerpt.hours.numbers, x) for x in (TROPICAL_YEAR_HOURS, DAY_HOURS))
        results = []
        for quarter, season in seasons:
            left = logs - _sum(yearly, season["season"]) if season["season"].any() else logs
            for start in (start for start in starts if start in quarter):
                span = Hours(start - GUARD_HOURS - window + 1, start - GUARD_HOURS)
                rows = excerpt.hours.rows(span)
                same = sensor[:, rows] == sensor[:, rows][:, -1:]
                same &= 2 * np.count_nonzero(covered[:, rows] & same, 1, keepdims=True) >= window
                values = np.where(same, left[:, rows], np.nan)
                results.append(season | local_fits(daily[:, rows], values, weather[..., rows]))
        return results

    def _rests_on(self, channel: str, values: Mapping[str, float]) -> str:
        return Sentence(
            "{channel} reads {ratio:.2f} times what its cycles and any weather explain, as fitted "
            "on {span} that ended 3 to 10 days ago.",
            channel=channel,
            ratio=np.exp(values["residual"]),
            span=self.window,
        )

    def _lacks(self, values: Mapping[str, float]) -> str:
        return Sentence(
            "It needs a concentration above zero, and at its weekly fit, varying values from the "
            "present sensor in half of {span}.",
            span=self.window,
        )


def _logs(excerpt: Excerpt) -> FloatArray:
    """Channels × hours, since a fit takes one channel at a time."""
    return np.ascontiguousarray(np.log(np.where(excerpt.value > 0, excerpt.value, np.nan)).T)


def _sum(terms: FloatArray, coefficients: FloatArray) -> FloatArray:
    """Channels × hours. A matrix product would round differently according to its shape."""
    total = np.zeros((len(coefficients), terms.shape[1]))
    for term, weights in zip(terms, coefficients.T, strict=True):
        total += weights[:, None] * term
    return total


def _seasons(batch: Batch, starts: list[int]) -> list[Arrays]:
    first = max(starts[0] - SEASON_HOURS, min(batch.first_hour, starts[0]))
    excerpt = batch.read(Hours(first, starts[-1]))
    logs, results = _logs(excerpt), []
    for start in starts:
        span = Hours(max(first, start - SEASON_HOURS), start)
        rows, numbers = excerpt.hours.rows(span), span.numbers
        same = (excerpt.sensor[rows] == excerpt.sensor[rows][-1]).T
        by_channel = np.where(same, logs[:, rows], np.nan)
        results.append({"season": np.array([seasonal_terms(numbers, x) for x in by_channel])})
    return results


def _weather(batch: Batch, hours: Hours, wanted: bool) -> FloatArray:
    """Channels × (pressure, temperature, ln(1 + mm of rain in two days)) × hours, if `wanted`."""
    if not wanted:
        return np.empty((len(batch.channels), 0, len(hours)))
    span, weather = batch.reused("weather", hours, partial(_load_weather, batch))
    return weather[..., span.rows(hours)]


def _load_weather(batch: Batch, hours: Hours) -> FloatArray:
    inputs, reference = batch.inputs, batch.inputs.corrector.reference
    weather = np.full((len(batch.channels), WEATHER_TERMS, len(hours)), np.nan)
    if not (part := hours.overlap(Hours(batch.first_hour, hours.last))):
        return weather
    for term, kind in enumerate(LEVEL_WEATHER):
        chains = [reference(channel, kind) for channel in batch.channels]
        nearest = [chain[0] for chain in chains if chain]
        hourly = inputs.series.hourly(nearest, part.back(STANDING_HOURS))
        levels = standing(hourly.value, hourly)[STANDING_HOURS:]
        weather[list(map(bool, chains)), term, hours.rows(part)] = levels.T
    gauges = [reference(channel, "rain") for channel in batch.channels]
    total, complete = rain_totals(inputs, gauges, part, RAIN_HOURS)
    weather[:, -1, hours.rows(part)] = np.where(complete, np.log1p(np.maximum(total, 0)), np.nan).T
    return weather
