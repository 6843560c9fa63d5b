"""Reference channels as unbroken records, with each backup taking over in the gaps."""

from functools import lru_cache
from hashlib import sha256
from typing import NamedTuple

import numpy as np
from numba import njit

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.observations.series.flags import Flag
from zencho.observations.series.hourly import LONGEST_STEP_HOURS, STANDING_HOURS, Series, standing
from zencho.processors.checkpoints import Checkpoints, KeptBlocks, carried
from zencho.processors.corrections.references import Chain, first_known, sensors_of

BLOCK_HOURS = 720
MOST_DELAYS, LONGEST_DELAY_HOURS = 4, LONGEST_STEP_HOURS
"""How many trailing means of one reference a fit can use, and how long they can be."""
_KEPT_BLOCKS = 15
"""Enough for a refit's year."""
_KEPT_ANSWERS = 16


class Spliced(NamedTuple):
    """Arrays of chains × hours."""

    level: FloatArray
    """In a gap, it is held."""
    seen: BoolArray
    seam: BoolArray
    """No one sensor saw both sides of the gap that ends here, so the change across it is lost."""


class Weather:
    """Rain, and these `chains` of other references. Answers are shared: do not write to them."""

    def __init__(self, series: Series, checkpoints: Checkpoints, chains: tuple[Chain, ...]) -> None:
        self.chains, self._series, self._checkpoints = chains, series, checkpoints
        self._key = f"corrections/references/{sha256(repr(chains).encode()).hexdigest()}"
        self._blocks = KeptBlocks(checkpoints, self._key, self._run, BLOCK_HOURS, _KEPT_BLOCKS)
        self.spliced = lru_cache(2)(self._spliced)
        self.rain = lru_cache(_KEPT_ANSWERS)(self._rain)

    def regressors(
        self, chain: Chain, windows: tuple[int, ...], hours: Hours
    ) -> tuple[FloatArray, BoolArray, BoolArray]:
        """One reference's columns of `delayed`, its `seen` and its `seam`, a row an hour."""
        spliced, row = self.spliced(hours.back(LONGEST_DELAY_HOURS)), self.chains.index(chain)
        extra = max(windows, default=0)
        at = row, slice(LONGEST_DELAY_HOURS - extra, None)
        level, seen = spliced.level[at], spliced.seen[at]
        columns = delayed(level, seen, np.array(windows, np.int64), extra)
        return columns.T.copy(), seen[extra:], spliced.seam[at][extra:]

    def _rain(self, chains: tuple[Chain, ...], hours: Hours) -> FloatArray:
        """Chains × hours: the mm at the first gauge that reports. NaN if none does."""
        names, members = sensors_of(chains)
        rain = np.full((len(chains), len(hours)), np.nan)
        if (span := self._series.span_of(names)) and span.first <= hours.last:
            part = hours.overlap(Hours(span.first, hours.last))
            gauges = self._series.hourly(names, part.back(STANDING_HOURS))
            # Between the samples of a daily gauge, no rain has been reported yet: that is no gap.
            mm = np.where(np.isnan(gauges.value), standing(gauges.value * 0, gauges), gauges.value)
            rain[:, hours.rows(part)] = first_known(np.maximum(mm[STANDING_HOURS:], 0), members).T
        return rain

    def _spliced(self, hours: Hours) -> Spliced:
        shape = len(self.chains), len(hours)
        spliced = Spliced(np.zeros(shape), np.zeros(shape, np.bool_), np.zeros(shape, np.bool_))
        for part, outputs in self._blocks.pieces(hours) if self.chains else ():
            for name, array in spliced._asdict().items():
                array[:, hours.rows(part)] = outputs[name].T
        return spliced

    def _run(self, hours: Hours) -> Arrays:
        names, members = sensors_of(self.chains)

        def advance(state: Arrays, block: Hours) -> Arrays:
            sensors = self._series.hourly(names, block)
            renewed = sensors.flags & int(Flag.NEW_SENSOR) > 0
            outputs = splice(sensors.value, renewed, members, state["last"], state["level"])
            return dict(zip(Spliced._fields, outputs, strict=True))

        span = self._series.span_of(names)
        initial = {
            "last": np.full(members.shape, np.nan),
            "level": np.tile([0.0, np.nan], (len(members), 1)),
        }
        start = span.first if span else hours.last + 1
        return carried(self._checkpoints, self._key, start, hours, initial, advance, BLOCK_HOURS)


@njit(cache=True)
def splice(
    values: FloatArray, renewed: BoolArray, members: IntArray, last: FloatArray, state: FloatArray
) -> tuple[FloatArray, BoolArray, BoolArray]:
    """The fields of `Spliced` as hours × chains, from hours × sensors and each chain's `members`.

    The level moves as the first sensor does that also reported when the level last moved. So only
    changes are ever taken from a sensor, and neither a takeover nor a return makes a step. For each
    chain, `last` holds its sensors' values at that time, and `state` the level and the hours since.
    """
    shape = len(values), len(members)
    level, seen, seam = np.empty(shape), np.zeros(shape, np.bool_), np.zeros(shape, np.bool_)
    for row in range(len(values)):
        for chain in range(len(members)):
            state[chain, 1] += 1
            change = np.nan
            for place in range(members.shape[1]):
                sensor = members[chain, place]
                if renewed[row, sensor]:
                    last[chain, place] = np.nan
                seen[row, chain] |= np.isfinite(values[row, sensor])
                if np.isnan(change):
                    change = values[row, sensor] - last[chain, place]
            if seen[row, chain]:
                seam[row, chain] = np.isnan(change) and state[chain, 1] > 1
                state[chain, 0] += 0.0 if np.isnan(change) else change
                state[chain, 1] = 0
                for place in range(members.shape[1]):
                    last[chain, place] = values[row, members[chain, place]]
            level[row, chain] = state[chain, 0]
    return level, seen, seam


@njit(cache=True, error_model="numpy")
def delayed(level: FloatArray, seen: BoolArray, windows: IntArray, first: int) -> FloatArray:
    """Rows of the level, and of each trailing mean less the level, from its element `first` on.

    A mean is of the hours that were `seen`. No window is longer than `first`.
    """
    now = level[first:]
    columns = np.empty((1 + len(windows), len(now)))
    sums, counts = np.empty(len(level)), np.empty(len(level))
    total = count = 0.0
    for row in range(len(level)):
        total += level[row] * seen[row]
        count += seen[row]
        sums[row], counts[row] = total, count
    for row in range(len(now)):
        columns[0, row] = now[row]
    for column, window in enumerate(windows):
        sums_now, sums_then = sums[first:], sums[first - window :]
        counts_now, counts_then = counts[first:], counts[first - window :]
        for row in range(len(now)):
            count = counts_now[row] - counts_then[row]
            mean = (sums_now[row] - sums_then[row]) / count
            columns[column + 1, row] = mean - now[row] if count > 1 else 0.0
    return columns
