"""The score of one alarm against targets, and of each alarm of a rule base.

The definitions are ours. An alarm is steps over the targets' hours × regions: in alarm above 0, and
unknown where NaN.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import HOUR_US, Hours
from zencho.engine.assessing.rule_state import State, has
from zencho.engine.authoring.scoring.targets import Targets, at_least
from zencho.engine.definition.rulebase import RuleBase
from zencho.engine.results.findings import Findings
from zencho.engine.results.gain import Gain
from zencho.engine.results.history import History, Steps
from zencho.engine.results.tracks import Track
from zencho.processors.inputs import Inputs
from zencho.processors.windows import trailing_max

HOURS_A_YEAR = 365 * 24
CLUSTERING_MAGNITUDE = 4.0
CLUSTERING_HOURS = 4 * 24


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


@dataclass(frozen=True, eq=False)
class Scored:
    score: Score
    beyond_clustering: Gain
    curve: Molchan | None
    """None without targets."""


@dataclass(frozen=True, eq=False)
class Scorecard:
    targets: Targets
    clustering: Scored
    levels: Mapping[str, Scored]
    """Lowest first. A level is in alarm when a region is at it or above it."""
    indices: Mapping[str, Scored]
    """An index is in alarm above 0, and its curve takes every threshold."""
    rules: Mapping[str, Scored]
    ladder: Molchan | None
    """The curve through all the levels."""


def score_findings(findings: Findings, targets: Targets) -> Scorecard:
    """Scores each level, index and rule. The findings must cover the targets' hours."""
    history, rulebase = findings.history, findings.project.rulebase
    regions, hours = targets.regions, targets.hours
    clustering = _clustering_alarm(findings.inputs, hours)

    def scored(alarm: Steps) -> Scored:
        # To be unknown is to raise no alarm, which must not rank below being quiet.
        values = alarm.having(np.nan_to_num(alarm.value))
        curve = molchan_curve(values, targets) if len(targets) else None
        return Scored(score_alarm(alarm, targets), gain_beyond(alarm, clustering, targets), curve)

    ranks = level_ranks(history, rulebase, regions, hours)
    ladder = enumerate(rulebase.levels, 1)
    levels = {level.name: scored(ranks.having(ranks.value >= rank)) for rank, level in ladder}
    tracks = {name: history.read(Track.INDEX.of(name), regions, hours) for name in rulebase.indices}
    indices = {name: scored(track) for name, track in tracks.items()}
    rules = {name: scored(rule_alarm(history, name, regions, hours)) for name in rulebase.rules}
    return Scorecard(targets, scored(clustering), levels, indices, rules, scored(ranks).curve)


def rule_alarm(history: History, rule: str, regions: tuple[str, ...], hours: Hours) -> Steps:
    """1 while the rule fires, stale or not; 0 while it is quiet; NaN while it is unknown."""
    states = history.read(Track.RULE.of(rule), regions, hours)
    quiet = np.where(has(states.value, State.UNKNOWN), np.nan, 0)
    return states.having(np.where(has(states.value, State.FIRING), 1, quiet))


def level_ranks(
    history: History, rulebase: RuleBase, regions: tuple[str, ...], hours: Hours
) -> Steps:
    """The rank of each region's level, with 0 for normal. A proposed level counts."""
    column_of = {region: column for column, region in enumerate(regions)}
    latest = {(column, hours.first): 0 for column in column_of.values()}
    for change in history.changes:
        if change.hour <= hours.last and change.region in column_of:
            place = column_of[change.region], max(change.hour, hours.first)
            latest[place] = rulebase.rank(change.after)
    column, hour, rank = np.array([(*place, latest[place]) for place in sorted(latest)]).T
    return Steps(hours, regions, column, hour, rank.astype(float)).merged()


def _clustering_alarm(inputs: Inputs, hours: Hours) -> Steps:
    """The baseline that needs no rules: an M4 in the region in the last 4 days."""
    regions, catalog = inputs.regions.ids, inputs.catalog
    large = at_least(catalog, CLUSTERING_MAGNITUDE)
    alarm = np.zeros((len(regions), len(hours)), dtype=bool)
    for column, region in enumerate(regions):
        rows = inputs.rows(region)
        time_us = catalog.time_us[rows[large[rows]]]
        before = time_us.searchsorted(hours.times_us - CLUSTERING_HOURS * HOUR_US, "right")
        alarm[column] = time_us.searchsorted(hours.times_us, "right") > before
    return Steps.of(hours, regions, alarm.T)
