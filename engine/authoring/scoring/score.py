"""The score of one alarm against targets. These definitions are ours.

An alarm is steps over the targets' hours × regions: in alarm above 0, and unknown where NaN.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import HOUR_US
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.results.gain import Gain
from zencho.engine.results.history import Steps
from zencho.processors.windows import trailing_max

HOURS_A_YEAR = 365 * 24


@dataclass(frozen=True, eq=False)
class Score:
    gain: Gain
    """Measured against the share of the time that each target's regions were in alarm."""
    lead_hours: FloatArray
    """For each target, the time since the start of the alarm that hit it, or NaN if none did."""
    false_by_region: IntArray
    alarm_fraction: float
    """The share of all the regions' hours that were in alarm."""
    known_fraction: float
    """The share of them in which it was known whether there was an alarm."""

    @property
    def hits(self) -> int:
        return int(self.gain.hits)

    @property
    def misses(self) -> int:
        return len(self.lead_hours) - self.hits

    @property
    def false_alarms(self) -> int:
        """The number of unbroken alarms, each in one region, that hit no target."""
        return int(self.false_by_region.sum())


@dataclass(frozen=True, eq=False)
class Molchan:
    """Misses against time in alarm as the threshold falls, from no alarm to an endless one."""

    thresholds: FloatArray
    alarm_share: FloatArray
    """The share of the time that the targets' own regions were at the threshold or above."""
    miss_rate: FloatArray

    @property
    def area(self) -> float:
        """The area above the curve (Zechar and Jordan 2008): ½ by chance, and 1 at best."""
        heights = 1 - (self.miss_rate[1:] + self.miss_rate[:-1]) / 2
        return float(np.diff(self.alarm_share) @ heights)


def score_alarm(alarm: Steps, targets: Targets) -> Score:
    """Counts an alarm's hits, false alarms and lead times.

    gain = hits ÷ Σ over targets of the share of the hours that their regions were in alarm.
    """
    steps = alarm.having(alarm.value > 0)
    hit, chance = np.zeros((2, len(targets)))
    for rows, at, series in target_series(steps, targets):
        hit[rows], chance[rows] = series[at], series.mean()

    on = steps.value > 0
    column, first, last = steps.column[on], steps.hour[on], steps.last[on]
    false = np.ones(len(column), dtype=bool)
    lead_hours = np.full(len(targets), np.nan)
    for row in np.flatnonzero(hit):
        hitting = (first <= targets.last[row]) & (last >= targets.first[row])
        hitting &= targets.inside[row, column]
        false &= ~hitting
        lead_hours[row] = (targets.time_us[row] - first[hitting].min() * HOUR_US) / HOUR_US
    size = len(targets.hours) * len(targets.regions)
    return Score(
        Gain(hit, chance),
        lead_hours,
        np.bincount(column[false], minlength=len(targets.regions)),
        float((last - first + 1).sum() / size),
        float((alarm.last - alarm.hour + 1)[~np.isnan(alarm.value)].sum() / size),
    )


def gain_beyond(alarm: Steps, baseline: Steps, targets: Targets) -> Gain:
    """The gain of an alarm for someone who already knows the baseline.

    A target's chance is taken from the hours in which its regions' baseline was as it was for
    the target: on, or off. So the baseline itself gains 1.
    """
    hit, chance = np.zeros((2, len(targets)))
    both = target_series(alarm, targets), target_series(baseline, targets)
    for (rows, at, series), (_, _, base) in zip(*both, strict=True):
        on, state = series > 0, (base > 0).astype(np.intp)
        hit[rows] = on[at]
        chance[rows] = np.bincount(state, on)[state[at]] / np.bincount(state)[state[at]]
    return Gain(hit, chance)


def molchan_curve(steps: Steps, targets: Targets) -> Molchan:
    """The curve of an alarm at each threshold of the values. There must be a target."""
    thresholds = np.unique(np.append(steps.value[~np.isnan(steps.value)], (np.inf, -np.inf)))[::-1]
    share, hits = np.zeros((2, len(thresholds)))
    for rows, at, series in target_series(steps, targets):
        share += len(rows) * (1 - np.sort(series).searchsorted(thresholds) / len(series))
        hits += len(rows) - np.sort(series[at]).searchsorted(thresholds)
    moves = np.diff(share, prepend=-1) > 0
    return Molchan(thresholds[moves], share[moves] / len(targets), 1 - hits[moves] / len(targets))


def target_series(
    steps: Steps, targets: Targets
) -> Iterator[tuple[list[int], IntArray, FloatArray]]:
    """Yields, for each group of targets: their rows, their places in a series, and the series.

    The series is what such a target would meet at each hour: the highest value in its regions, and
    over its length if it lasts. Unknown is −inf. Windows wrap round, so every hour weighs alike.
    """
    if (steps.hours, steps.subjects) != (targets.hours, targets.regions):
        raise ValueError("the alarm must cover the same hours and regions as the targets")
    edges = steps.column.searchsorted(np.arange(len(steps.subjects) + 1))
    lengths = steps.last - steps.hour + 1
    values = np.where(np.isnan(steps.value), -np.inf, steps.value)
    for (columns, length), rows in targets.groups.items():
        parts = (slice(edges[column], edges[column + 1]) for column in columns)
        series = np.maximum.reduce([values[part].repeat(lengths[part]) for part in parts])
        if length > 1:
            wrapped = np.append(series, series[: length - 1])
            series = trailing_max(wrapped[:, None], length)[-len(series) :, 0]
        yield rows, targets.first[rows] - targets.hours.first, series
