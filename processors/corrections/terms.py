"""The fitted terms of many channels at once, as a compiled loop."""

from typing import NamedTuple

import numpy as np
from numba import njit

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray
from zencho.observations.series.hourly import AGE_TICKS, AgeArray
from zencho.processors.corrections.fit import FITTED_TERMS
from zencho.processors.corrections.rain import fill_stores
from zencho.processors.corrections.tide import LINES, TURN_BACK
from zencho.processors.corrections.weather import MOST_DELAYS, Spliced, delayed
from zencho.processors.kernels import dot

_TIDE, _RAIN = FITTED_TERMS.index("tide"), FITTED_TERMS.index("rain")


class Models(NamedTuple):
    """The `Fit` in force at each channel, and how far its terms have got. A row is a channel."""

    usable: BoolArray
    tide: FloatArray
    sources: IntArray
    """For each reference other than rain: its row in `Spliced`, or −1 for none, and its term."""
    windows: IntArray
    """The hours of each such reference's trailing means, and then zeros."""
    weights: FloatArray
    centres: FloatArray
    gauges: IntArray
    """The channel's row of the rain, or −1 for none."""
    tank: BoolArray
    shape: FloatArray
    rain_weights: FloatArray
    stores: FloatArray
    shift: FloatArray
    """What is added to each term, so that it goes on from where the fit before left it."""
    latest: FloatArray
    """Each term at the last hour so far."""

    @staticmethod
    def blank(channels: int, references: int) -> Arrays:
        """The fields before any fit, for channels with up to this many references each."""
        return {
            "usable": np.zeros(channels, np.bool_),
            "tide": np.zeros((channels, 2 * len(LINES))),
            "sources": np.full((channels, references, 2), -1),
            "windows": np.zeros((channels, references, MOST_DELAYS), np.int64),
            "weights": np.zeros((channels, references, MOST_DELAYS + 1)),
            "centres": np.zeros((channels, references)),
            "gauges": np.full(channels, -1),
            "tank": np.zeros(channels, np.bool_),
            "shape": np.ones((channels, 5)),
            "rain_weights": np.zeros((channels, 3)),
            "stores": np.zeros((channels, 3)),
            "shift": np.zeros((channels, len(FITTED_TERMS))),
            "latest": np.full((channels, len(FITTED_TERMS)), np.nan),
        }


@njit(cache=True)
def add_terms(
    models: Models,
    rows: IntArray,
    opening: BoolArray,
    waves: FloatArray,
    age: AgeArray,
    references: Spliced,
    rain: FloatArray,
    terms: FloatArray,
    seam: BoolArray,
    lead: FloatArray,
    fitted: BoolArray,
) -> None:
    """Works out each channel's terms from its first to its stop of `rows`, within one block.

    A fit that is `opening` also goes through the hour before, to find its `shift`. So `waves`,
    `age` and `rain` begin an hour before the block. `references` ends with the block.

    The results go into `terms` (terms × channels × hours, NaN in a reference's gaps), and into
    `seam`, `lead` and `fitted` (hours × channels). `lead` loses the tide between an hour's mean
    time and its last sample.
    """
    margin = references.level.shape[1] - terms.shape[2]
    for channel in range(len(rows)):
        first, stop = rows[channel]
        if first == stop or not models.usable[channel]:
            continue
        extra = int(opening[channel])
        begin = first - extra
        held = np.zeros((len(terms), stop - begin))
        missing = np.zeros(held.shape, np.bool_)
        hours = slice(begin + 1, stop + 1)
        ages = age[hours, channel].copy()
        _add_tide(held[_TIDE], waves[hours], ages, models.tide[channel])
        _lessen_lead(
            lead[first:stop, channel],
            held[_TIDE, extra:],
            waves[first + 1 :],
            ages[extra:],
            models.tide[channel],
        )

        for place in range(models.sources.shape[1]):
            chain, term = models.sources[channel, place]
            if chain < 0:
                break
            level, seen = references.level[chain, : margin + stop], references.seen[chain]
            windows, weights = models.windows[channel, place], models.weights[channel, place]
            columns = delayed(level, seen, windows[: np.count_nonzero(windows)], margin + begin)
            _add_weighted(held[term], columns, weights, weights[0] * models.centres[channel, place])
            for row in range(first, stop):
                missing[term, row - begin] |= not seen[margin + row]
                seam[row, channel] |= references.seam[chain, margin + row]

        if models.gauges[channel] >= 0:
            fallen = rain[models.gauges[channel], hours]
            for row in range(len(fallen)):
                missing[_RAIN, row] = np.isnan(fallen[row])
            tank, shape = models.tank[channel], models.shape[channel]
            stores = fill_stores(tank, shape, fallen, models.stores[channel])
            _add_weighted(held[_RAIN], stores, models.rain_weights[channel], 0.0)

        for term in range(len(terms)):
            if extra:
                gap = models.latest[channel, term] - held[term, 0]
                models.shift[channel, term] = 0.0 if np.isnan(gap) else gap
            shift, out = models.shift[channel, term], terms[term, channel, first:stop]
            models.latest[channel, term] = held[term, -1] + shift
            values, gaps = held[term, extra:], missing[term, extra:]
            for row in range(len(out)):
                out[row] = np.nan if gaps[row] else values[row] + shift
        fitted[first:stop, channel] = True


@njit(cache=True)
def _add_weighted(total: FloatArray, columns: FloatArray, weights: FloatArray, zero: float) -> None:
    """Unlike a matrix product, this rounds an hour the same way however many hours there are."""
    for column in range(len(columns)):
        weight = weights[column]
        for row in range(len(total)):
            total[row] += weight * columns[column, row]
    for row in range(len(total)):
        total[row] -= zero


@njit(cache=True)
def _add_tide(total: FloatArray, waves: FloatArray, ages: AgeArray, weights: FloatArray) -> None:
    """Adds the tide at `ages` before each hour. Ages seldom change, so the weights are turned."""
    turned, age = weights.copy(), 0
    for row in range(len(total)):
        if ages[row] != age:
            age = ages[row]
            for line in range(len(weights) // 2):
                turn = complex(weights[2 * line], -weights[2 * line + 1]) * TURN_BACK[age, line]
                turned[2 * line], turned[2 * line + 1] = turn.real, -turn.imag
        total[row] += dot(waves[row], turned)


@njit(cache=True)
def _lessen_lead(
    lead: FloatArray, tide: FloatArray, waves: FloatArray, ages: AgeArray, weights: FloatArray
) -> None:
    """Takes off how far the tide moves from each hour's mean time to its last sample.

    The samples are taken to reach one end of the hour or the other, as they do beside an outage.
    """
    if not ages.any():
        return
    last_ages, at_last = ages.copy(), np.zeros(len(tide))
    for row in range(len(ages)):
        last_ages[row] = max(int(np.int64(ages[row])) - AGE_TICKS // 2, 0) * 2
    _add_tide(at_last, waves, last_ages, weights)
    for row in range(len(lead)):
        if lead[row] != 0:  # 0: there is one sample
            lead[row] -= at_last[row] - tide[row]
