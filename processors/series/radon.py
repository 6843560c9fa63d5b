"""Radon anomalies: log concentration less its daily, seasonal and weather terms.

The definition is ours. Concentrations are skewed and their cycles multiply, hence the logarithm.
"""

from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from typing import ClassVar

import numpy as np
import pydantic

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import Hours, format_duration, hour_count
from zencho.core.options import Duration
from zencho.observations.channels import Kind
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.checkpoints import Arrays
from zencho.processors.corrections.options import ReferenceKind
from zencho.processors.inputs import Inputs
from zencho.processors.interface import Field
from zencho.processors.series.base import Detector
from zencho.processors.series.feed import DAY_HOURS, WEEK_HOURS, YEAR_HOURS, Feed, Reading
from zencho.processors.series.rain import accumulated_rain
from zencho.processors.series.robust_fit import Fit, robust_fit

SEASON_HOURS = 3 * YEAR_HOURS
SEASON_RENEWAL_HOURS = 13 * WEEK_HOURS
TROPICAL_YEAR_HOURS = 8765.8
RAIN_HOURS = 2 * DAY_HOURS
GUARD_HOURS = 3 * DAY_HOURS
"""A fit ends this long before it is first used, to keep an anomaly's onset out of it."""
CYCLE_TERMS, WEATHER_TERMS = 5, 3
LEVEL_WEATHER: tuple[ReferenceKind, ...] = ("pressure", "temperature")


def cycle(hours: IntArray, period_hours: float) -> FloatArray:
    """Rows of 1 and the first two harmonics of a period."""
    phase = 2 * np.pi * (hours % period_hours / period_hours)[:, None] * [1, 2]
    return np.column_stack([np.ones(len(hours)), np.cos(phase), np.sin(phase)])


def seasonal_terms(hours: IntArray, logs: FloatArray) -> FloatArray:
    """The coefficients of the yearly `cycle`, but for its mean. Zero until every month is seen."""
    seen = ~np.isnan(logs)
    hours, logs = hours[seen], logs[seen]
    if not len(hours) or hours[-1] - hours[0] < YEAR_HOURS:
        return np.zeros(CYCLE_TERMS)
    months = np.unique(hours % TROPICAL_YEAR_HOURS * 12 // TROPICAL_YEAR_HOURS)
    _, starts, counts = np.unique(hours // DAY_HOURS, return_index=True, return_counts=True)
    means = np.add.reduceat(logs, starts) / counts
    fit = robust_fit(cycle(hours[starts], TROPICAL_YEAR_HOURS).T[None], means[None])
    if np.isnan(fit.spread[0]) or len(months) < 12:
        return np.zeros(CYCLE_TERMS)
    return np.concatenate([[0.0], fit.coefficients[0, 1:]])


def local_fits(hours: IntArray, logs: FloatArray, weather: FloatArray) -> tuple[Fit, Fit]:
    """Level and daily cycle of `logs` (hours × channels): without the weather, and with it.

    `weather` is hours × channels × terms. A term is used if it is known at four samples in five.
    """
    daily = np.broadcast_to(cycle(hours, DAY_HOURS).T, (logs.shape[1], CYCLE_TERMS, len(hours)))
    plain = robust_fit(daily, logs.T)
    sampled, weather = ~np.isnan(logs.T[:, None]), np.moveaxis(weather, 0, 2)
    usable = 5 * (np.isnan(weather) & sampled).sum(axis=2) <= sampled.sum(axis=2)
    terms = np.concatenate([daily, np.where(usable[..., None], weather, 0.0)], axis=1)
    some = usable.any(axis=1)
    fit = robust_fit(terms[some], logs.T[some])
    full = Fit(np.full(terms.shape[:2], np.nan), np.full(len(terms), np.nan))
    full.coefficients[some], full.spread[some] = fit.coefficients, fit.spread
    return plain, full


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

    def _compute(self, feed: Feed, hours: Hours) -> Mapping[str, FloatArray]:
        span = hours.back(STANDING_HOURS)
        weeks = feed.renewed("radon", span, WEEK_HOURS, lambda starts: self._fits(feed, starts))
        reading = feed.read(span.back(WEEK_HOURS + GUARD_HOURS))
        logs, weather = _logs(reading), _weather(feed, reading.hours)
        z, residual = np.full(logs.shape, np.nan), np.full(logs.shape, np.nan)
        for week, fits in weeks:
            rows = reading.hours.rows(week)
            fitted = week.first // WEEK_HOURS * WEEK_HOURS - GUARD_HOURS - reading.hours.first
            left = logs[rows] - _sum(cycle(week.numbers, TROPICAL_YEAR_HOURS), fits["season"])
            left[reading.sensor[rows] != reading.sensor[fitted]] = np.nan
            daily = cycle(week.numbers, DAY_HOURS)
            plain = left - _sum(daily, fits["plain"])
            full = left - _sum(daily, fits["full"][:, :CYCLE_TERMS])
            slopes = fits["full"][:, CYCLE_TERMS:]
            full -= np.where(slopes == 0, 0.0, weather[rows] * slopes).sum(axis=2)
            residual[rows] = np.where(np.isnan(full), plain, full)
            z[rows] = residual[rows] / np.where(np.isnan(full), *fits["spreads"].T)
        return {"z": reading.reported(z, hours), "residual": reading.reported(residual, hours)}

    def _fits(self, feed: Feed, starts: list[int]) -> list[Arrays]:
        window = hour_count(self.window)
        seasons = feed.renewed(
            "radon season",
            Hours(starts[0], starts[-1]),
            SEASON_RENEWAL_HOURS,
            partial(_seasons, feed),
        )
        reading = feed.read(
            Hours(starts[0], starts[-1]).back(GUARD_HOURS + window + STANDING_HOURS)
        )
        logs, weather = _logs(reading), _weather(feed, reading.hours)
        covered = ~np.isnan(reading.standing(logs))
        results = []
        for start in starts:
            season = next(fit["season"] for quarter, fit in seasons if start in quarter)
            span = Hours(start - GUARD_HOURS - window + 1, start - GUARD_HOURS)
            rows = reading.hours.rows(span)
            own = reading.sensor[rows] == reading.sensor[rows][-1]
            left = logs[rows] - _sum(cycle(span.numbers, TROPICAL_YEAR_HOURS), season)
            enough = 2 * (covered[rows] & own).sum(axis=0) >= window
            fits = local_fits(span.numbers, np.where(own & enough, left, np.nan), weather[rows])
            plain, full = (fit.coefficients for fit in fits)
            spreads = np.column_stack([fit.spread for fit in fits])
            results.append({"season": season, "plain": plain, "full": full, "spreads": spreads})
        return results

    def _rests_on(self, inputs: Inputs, channel: str, values: Mapping[str, float]) -> str:
        return (
            f"{channel} reads {np.exp(values['residual']):.2f} times what its cycles and any "
            f"weather explain, as fitted on {format_duration(self.window)} that ended 3 to 10 days "
            "ago."
        )

    def _lacks(self, values: Mapping[str, float]) -> str:
        return (
            "It needs a concentration above zero, and at its weekly fit, varying values from the "
            f"present sensor in half of {format_duration(self.window)}."
        )


def _logs(reading: Reading) -> FloatArray:
    return np.log(np.where(reading.value > 0, reading.value, np.nan))


def _sum(terms: FloatArray, coefficients: FloatArray) -> FloatArray:
    """Hours × channels. A matrix product would round differently according to its shape."""
    total = np.zeros((len(terms), len(coefficients)))
    for term, weights in zip(terms.T, coefficients.T, strict=True):
        total += term[:, None] * weights
    return total


def _seasons(feed: Feed, starts: list[int]) -> list[Arrays]:
    reading = feed.read(Hours(starts[0] - SEASON_HOURS, starts[-1]))
    logs, results = _logs(reading), []
    for start in starts:
        span = Hours(start - SEASON_HOURS, start)
        rows, numbers = reading.hours.rows(span), span.numbers
        own = np.where(reading.sensor[rows] == reading.sensor[rows][-1], logs[rows], np.nan)
        results.append({"season": np.array([seasonal_terms(numbers, x) for x in own.T])})
    return results


def _weather(feed: Feed, hours: Hours) -> FloatArray:
    """Hours × channels × (pressure, temperature, ln(1 + mm of rain in two days))."""
    inputs = feed.inputs
    weather = np.full((len(hours), len(feed.channels), WEATHER_TERMS), np.nan)
    for column, channel in enumerate(feed.channels):
        for term, kind in enumerate(LEVEL_WEATHER):
            if nearest := inputs.corrector.reference(channel, kind)[:1]:
                hourly = inputs.series.hourly(nearest, hours.back(STANDING_HOURS))
                weather[:, column, term] = standing(hourly.value, hourly)[STANDING_HOURS:, 0]
        if gauges := inputs.corrector.reference(channel, "rain"):
            total, complete = accumulated_rain(inputs, gauges, hours, RAIN_HOURS)
            weather[complete, column, 2] = np.log1p(np.maximum(total[complete], 0))
    return weather
