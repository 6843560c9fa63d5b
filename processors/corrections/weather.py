"""Reference channels as unbroken records, with each backup taking over in the gaps."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numba import njit

from zencho.core.arrays import BoolArray, FloatArray
from zencho.core.hours import Hours
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import STANDING_HOURS, Series, standing
from zencho.processors.checkpoints import Arrays, Checkpoints, carried
from zencho.processors.corrections.references import Chain

BLOCK_HOURS = 720
_CACHED = 1024


@dataclass(frozen=True)
class Reading:
    """A reference over some hours."""

    columns: FloatArray
    """Its level, then each trailing mean less the level. In a gap, the level is held."""
    missing: BoolArray
    seam: BoolArray
    """No one sensor saw both sides of the gap that ends here, so the change across it is lost."""


class Weather:
    """Many channels share a reference, so the latest answers are kept. Do not write to them."""

    def __init__(self, series: Series, checkpoints: Checkpoints) -> None:
        self._series = series
        self._checkpoints = checkpoints
        self.reading = lru_cache(_CACHED)(self._reading)
        self.rain = lru_cache(_CACHED)(self._rain)

    def _rain(self, chain: Chain, hours: Hours) -> FloatArray:
        """Each hour's rain at the first gauge that reports. NaN if none does."""
        gauges = self._series.hourly(chain, hours.back(STANDING_HOURS))
        # Between the samples of a daily gauge, no rain has been reported yet: that is not a gap.
        rain = np.where(np.isnan(gauges.value), standing(gauges.value * 0, gauges), gauges.value)
        rain = np.maximum(rain[STANDING_HOURS:], 0.0)
        first = np.isfinite(rain).argmax(axis=1, keepdims=True)
        return np.take_along_axis(rain, first, axis=1)[:, 0]

    def _reading(self, chain: Chain, windows: tuple[int, ...], hours: Hours) -> Reading:
        def advance(state: Arrays, block: Hours) -> Arrays:
            sensors = self._series.hourly(chain, block)
            renewed = sensors.flags & int(Flag.NEW_SENSOR) > 0
            level, seam = splice(sensors.value, renewed, state["last"], state["level"])
            return {
                "level": level,
                "seam": seam,
                "seen": np.isfinite(sensors.value).sum(axis=1) > 0,
            }

        starts = [hour for name in chain if (hour := self._series.first_hour(name)) is not None]
        extra = max(windows, default=0)
        initial = {"last": np.full(len(chain), np.nan), "level": np.array([0.0, np.nan])}
        spliced = carried(
            self._checkpoints,
            f"corrections/reference/{chain}",
            min(starts, default=hours.last + 1),
            hours.back(extra),
            initial,
            advance,
            BLOCK_HOURS,
        )
        level, seen = spliced["level"], spliced["seen"]
        sums, counts = np.cumsum(level * seen), np.cumsum(seen)
        columns = [level[extra:]]
        for window in windows:
            earlier = slice(extra - window, -window)
            count = counts[extra:] - counts[earlier]
            mean = (sums[extra:] - sums[earlier]) / np.maximum(count, 1)
            columns.append(np.where(count > 1, mean - level[extra:], 0.0))
        return Reading(np.column_stack(columns), ~seen[extra:], spliced["seam"][extra:])


@njit(cache=True)
def splice(
    values: FloatArray, renewed: BoolArray, last: FloatArray, state: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """One level from hours × sensors, and its seams.

    The level moves as the first sensor does that also reported when the level last moved. So only
    changes are ever taken from a sensor, and neither a takeover nor a return makes a step. `last`
    holds each sensor's value at that time, and `state` the level and the hours since.
    """
    level, seam = np.empty(len(values)), np.zeros(len(values), np.bool_)
    for row in range(len(values)):
        state[1] += 1
        change, seen = np.nan, False
        for sensor in range(len(last)):
            if renewed[row, sensor]:
                last[sensor] = np.nan
            seen |= np.isfinite(values[row, sensor])
            if np.isnan(change):
                change = values[row, sensor] - last[sensor]
        if seen:
            seam[row] = np.isnan(change) and state[1] > 1
            state[0] += 0.0 if np.isnan(change) else change
            state[1] = 0
            for sensor in range(len(last)):
                last[sensor] = values[row, sensor]
        level[row] = state[0]
    return level, seam
