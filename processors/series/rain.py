"""Rain by the hour, from gauges that may be slow, silent or absent."""

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import Hours
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.inputs import Inputs
from zencho.processors.windows import trailing_count, trailing_sum


def rain_rate(inputs: Inputs, gauges: tuple[str, ...], hours: Hours) -> FloatArray:
    """Hours × gauges in mm an hour. A slow gauge's total is spread over the hours that follow."""
    hourly = inputs.series.hourly(gauges, hours.back(STANDING_HOURS))
    return standing(hourly.value / hourly.step_hours, hourly)[STANDING_HOURS:]


def accumulated_rain(
    inputs: Inputs, gauges: tuple[str, ...], hours: Hours, window_hours: int
) -> tuple[FloatArray, BoolArray]:
    """The mm known to have fallen in each trailing window, and whether nine tenths of it is known.

    Each hour is taken from the first of the `gauges` that reports.
    """
    span = hours.back(window_hours - 1)
    rate = np.full(len(span), np.nan)
    for gauge in rain_rate(inputs, gauges, span).T:
        rate = np.where(np.isnan(rate), gauge, rate)
    complete = 10 * trailing_count(np.isnan(rate), window_hours) <= window_hours
    # Tenths of a millimetre must add up to the whole ones that the stages are given in.
    return trailing_sum(rate, window_hours).round(6), complete
