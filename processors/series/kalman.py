"""A slow change of trend: the value against what a Kalman filter expected of it.

Harada et al. 2003, §6, wish for this, since STA/LTA cannot see changes that take days. The model
and the way that its interval is scaled are ours.
"""

from collections.abc import Mapping
from datetime import timedelta
from typing import ClassVar, Self

import numpy as np
import pydantic

from zencho.core.arrays import Arrays, BoolArray, FloatArray
from zencho.core.hours import Hours, hour_count
from zencho.core.options import Duration
from zencho.core.sentences import Sentence
from zencho.observations.series.hourly import STANDING_HOURS
from zencho.processors.compiled import compiled
from zencho.processors.interface import Field
from zencho.processors.series.base import INPUT_WORDS, Detector
from zencho.processors.series.batch import DAY_HOURS, Batch, Excerpt, earlier, thinned

Z_90 = 1.6449
"""Nine tenths of a normal distribution lie within this many standard deviations."""
ANOMALY_QUARTILES = 3.5
"""An error of this many upper quartiles, which is 4 standard deviations, is not noise."""
LEVEL_SHARE = 1 / 6
"""The level is averaged over this share of the horizon."""
JUMP = 8.0
"""A surprise of this many times the usual one is an offset, and says nothing of the slope."""
USUAL_SAMPLES = 50
UNKNOWN_VARIANCE = 1e6
STATE_SIZE = 8


@compiled
def local_linear_trend(
    values: FloatArray,
    noise: FloatArray,
    restart: BoolArray,
    memory_hours: float,
    horizon_hours: float,
    state: FloatArray,
) -> FloatArray:
    """Filters hours × channels with a level and a slope that both wander.

        level′ = level + slope + ε    slope′ = slope + ζ    value = level + η

    In an hour, ε has variance 1, ζ has 1 / `memory_hours`², and η has `noise`. Only these ratios
    matter to the estimates. The level starts afresh after a `restart`, and at a jump. `state` is
    channels × 8, zero at first, and is brought up to date in place.

    Gives three arrays: the value expected `horizon_hours` later, its variance in the unit of ε's,
    and the slope per hour. They are NaN until there have been two samples.
    """
    out = np.full((3, *values.shape), np.nan)
    drift = 1 / memory_hours**2
    for channel in range(values.shape[1]):
        level, slope, p_level, p_both, p_slope, usual, count, fresh = state[channel]
        for hour in range(values.shape[0]):
            value, variance = values[hour, channel], noise[hour, channel]
            if count:
                level += slope
                p_level += 2 * p_both + p_slope + 1
                p_both += p_slope
                p_slope += drift
                fresh = 1.0 if restart[hour, channel] else fresh
            if np.isnan(value):
                pass
            elif not count:
                level, p_level, p_slope, count = value, variance, UNKNOWN_VARIANCE, 1.0
            else:
                surprise, total = value - level, p_level + variance
                size = abs(surprise) / np.sqrt(total)
                jump = count >= USUAL_SAMPLES / 5 and size > JUMP * usual > 0
                if not fresh:
                    weight = 1 / min(count, USUAL_SAMPLES)
                    usual += weight * ((JUMP * usual if jump else size) - usual)
                    count += 1
                if fresh or jump:
                    level, p_level, p_both, fresh = value, variance, 0.0, 0.0
                else:
                    level += surprise * p_level / total
                    slope += surprise * p_both / total
                    p_slope -= p_both**2 / total
                    p_level, p_both = p_level * variance / total, p_both * variance / total
            if count > 1 and not fresh:
                h = horizon_hours
                out[0, hour, channel] = level + h * slope
                out[1, hour, channel] = (
                    p_level + 2 * h * p_both + h**2 * p_slope + h + drift * h**3 / 3 + variance
                )
                out[2, hour, channel] = slope
        state[channel] = np.array([level, slope, p_level, p_both, p_slope, usual, count, fresh])
    return out


def error_scale(errors: FloatArray) -> FloatArray:
    """The standard deviation whose 90 % interval holds nine tenths of the errors, down the first
    axis. NaN unless a third of them are known.

    So the interval holds what it should whatever the colour and the shape of the noise. Anomalies
    are left out first, and hardly widen it until they fill a quarter of the span.
    """
    ordered = np.sort(np.abs(errors), axis=0)
    count = np.count_nonzero(~np.isnan(errors), axis=0, keepdims=True)
    quartile = np.take_along_axis(ordered, 3 * count // 4, axis=0)
    quiet = np.count_nonzero(ordered <= ANOMALY_QUARTILES * quartile, axis=0, keepdims=True)
    size = np.take_along_axis(ordered, 9 * quiet // 10, axis=0)
    scale: FloatArray = np.where((3 * count >= len(errors)) & (size > 0), size, np.nan)[0]
    return scale / Z_90


class Kalman(Detector):
    """The value against what a local linear trend expected of it, `horizon` earlier."""

    name = "kalman"
    fields: ClassVar[Mapping[str, Field]] = {
        "z": Field("the value less what was expected `horizon` ago", "standard deviations"),
        "outside": Field("the value has left the 90 % interval", condition=True),
        "rate": Field("the present trend", "the channel's, per day"),
    }

    horizon: Duration = timedelta(days=3)
    """How far ahead the trend is carried. Changes that take about this long show best."""
    memory: Duration = timedelta(days=30)
    """About how long the filter takes to accept a new trend."""
    noise: Duration = timedelta(days=90)
    """The span whose errors set the width of the interval. A third of it must be known."""

    @pydantic.model_validator(mode="after")
    def _noise_holds_several_horizons(self) -> Self:
        if self.noise < 3 * self.horizon or self.noise < timedelta(days=1):
            raise ValueError('"noise" must be at least 1d and 3 times "horizon". 30 times is good.')
        return self

    def _compute(self, batch: Batch, hours: Hours) -> Mapping[str, FloatArray]:
        horizon, noise = hour_count(self.horizon), hour_count(self.noise)

        def scales(days: list[int]) -> list[FloatArray]:
            # The span ends a horizon ago, so that an anomaly does not widen its own interval.
            span = Hours(days[0] - horizon - noise + 1, days[-1])
            errors = self._errors(batch, span)[1][-len(span) :]
            windows = (Hours(day - horizon - noise + 1, day - horizon) for day in days)
            return [error_scale(thinned(errors, span, window)) for window in windows]

        scale = batch.daily("kalman scale", hours, scales)
        excerpt, errors, slope = self._errors(batch, hours)
        z = excerpt.reported(errors, hours) / scale
        rate = excerpt.reported(np.where(np.isnan(excerpt.value), np.nan, slope), hours) * DAY_HOURS
        return {"z": z, "outside": np.where(np.isnan(z), np.nan, np.abs(z) > Z_90), "rate": rate}

    def _errors(self, batch: Batch, hours: Hours) -> tuple[Excerpt, FloatArray, FloatArray]:
        """An excerpt that ends with `hours`, its errors in the filter's unit, and its slopes."""
        horizon = hour_count(self.horizon)

        def prepare(span: Hours) -> Arrays:
            excerpt = batch.read(span)
            noise = (LEVEL_SHARE * horizon) ** 2 / excerpt.hourly.step_hours
            restart = np.diff(excerpt.sensor, axis=0, prepend=0) > 0
            return {"values": np.ascontiguousarray(excerpt.value), "noise": noise, "new": restart}

        def advance(state: Arrays, given: Arrays) -> Arrays:
            memory = float(hour_count(self.memory))
            out = local_linear_trend(
                given["values"], given["noise"], given["new"], memory, float(horizon), state["all"]
            )
            return {"expected": out[0], "variance": out[1], "slope": out[2]}

        span = hours.back(horizon + STANDING_HOURS)
        initial = {"all": np.zeros((len(batch.channels), STATE_SIZE))}
        out = batch.filtered("kalman", span, initial, prepare, advance)
        excerpt = batch.read(span)
        errors = excerpt.value - earlier(out["expected"], horizon)
        errors /= np.sqrt(earlier(out["variance"], horizon))
        errors[excerpt.sensor != earlier(excerpt.sensor.astype(float), horizon)] = np.nan
        return excerpt, excerpt.standing(errors), out["slope"]

    def _rests_on(self, channel: str, values: Mapping[str, float]) -> str:
        return Sentence(
            "The latest {input} value of {channel}, against its trend carried on from {horizon} "
            "ago, in units of the errors made over {span} before that.",
            input=INPUT_WORDS[self.input],
            channel=channel,
            horizon=self.horizon,
            span=self.noise,
        )

    def _lacks(self, values: Mapping[str, float]) -> str:
        return Sentence(
            "It needs {horizon} from the present sensor, and values that vary in a third of the "
            "{span} before that.",
            horizon=self.horizon,
            span=self.noise,
        )
