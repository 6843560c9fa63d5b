"""Rain by the hour, from gauges that may be slow, silent or absent."""

from collections.abc import Sequence

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import Hours
from zencho.observations.series.hourly import STANDING_HOURS, standing
from zencho.processors.corrections.references import Chain, first_known, sensors_of
from zencho.processors.inputs import Inputs
from zencho.processors.windows import trailing_count, trailing_sum


def accumulated_rain(
    inputs: Inputs, gauges: Chain, hours: Hours, window_hours: int
) -> tuple[FloatArray, BoolArray]:
    """The mm known to have fallen in each trailing window, and whether nine tenths of it is known.

    Each hour is taken from the first of the `gauges` that reports. A slow gauge's total is spread
    over the hours that follow it.
    """
    total, complete = rain_totals(inputs, [gauges], hours, window_hours)
    return total[:, 0], complete[:, 0]


def rain_totals(
    inputs: Inputs, chains: Sequence[Chain], hours: Hours, window_hours: int
) -> tuple[FloatArray, BoolArray]:
    """The `accumulated_rain` of several chains of gauges, as hours × chains."""
    distinct, span = [*dict.fromkeys(filter(None, chains))], hours.back(window_hours - 1)
    gauges, members = sensors_of(distinct)
    hourly = inputs.series.hourly(gauges, span.back(STANDING_HOURS))
    rate = np.full((len(span), len(distinct) + 1), np.nan)  # the last is for an empty chain
    by_gauge = standing(hourly.value / hourly.step_hours, hourly)[STANDING_HOURS:]
    rate[:, :-1] = first_known(by_gauge, members)
    complete = 10 * trailing_count(np.isnan(rate), window_hours) <= window_hours
    # Tenths of a millimetre must add up to the whole ones that the stages are given in.
    total = trailing_sum(rate, window_hours).round(6)
    columns = [distinct.index(chain) if chain else -1 for chain in chains]
    return total.take(columns, axis=1), complete.take(columns, axis=1)
