"""How much of the best score in a grid is owed to having tried many. These methods are ours.

Settings are ranked by the low end of the gain's interval, since the gain itself favours an alarm
that was short and lucky once.

Shifting every target by one time, round the span, keeps the alarms and the clustering of the
targets and breaks only the link between them. The best of the whole grid is found again for each
shift: the max-statistic of Westfall and Young (1993), on circular shifts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zencho.core.arrays import FloatArray, IntArray
from zencho.core.hours import Hours
from zencho.engine.authoring.scoring.score import Score, score_alarm, target_series
from zencho.engine.authoring.scoring.targets import Targets
from zencho.engine.results.gain import Gain, gain_interval
from zencho.engine.results.history import Steps

SHIFTS = 200
"""How many shifts are tried, evenly spaced round the span. The first is no shift at all."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One setting's scores: over the span, over each half of it, and for each shift."""

    score: Score
    halves: tuple[Score, ...]
    shifted_hits: IntArray


@dataclass(frozen=True, eq=False)
class Luck:
    best: FloatArray
    """For each shift, the best merit in the grid. The first is the true one."""
    typical: float
    rare: float
    """The merit that luck exceeds one time in 20."""
    p_value: float


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """The best setting of one half of the span, scored on the other."""

    place: int
    chosen_on: Hours
    chosen: Score
    scored_on: Hours
    scored: Score


def halves(hours: Hours) -> list[Hours]:
    return hours.split(-(-len(hours) // 2))


def judge(alarm: Steps, targets: Targets) -> Trial:
    alarm, hours = alarm.having(alarm.value > 0), targets.hours
    shifts = np.arange(SHIFTS) * len(hours) // SHIFTS
    hits = np.zeros(SHIFTS, dtype=np.int64)
    for _, at, series in target_series(alarm, targets):
        hits += (series[(at[:, None] + shifts) % len(hours)] > 0).sum(axis=0)
    parts = [score_alarm(alarm.during(half), targets.during(half)) for half in halves(hours)]
    return Trial(score_alarm(alarm, targets), tuple(parts), hits)


def merit(gain: Gain) -> float:
    """The low end of the gain's interval, or 0 if there is none."""
    return (gain.interval or (0.0,))[0]


def ranked(scores: Sequence[Score]) -> list[int]:
    """The places of the scores, best first. A tie goes to less time in alarm, then the earlier."""
    keys = [(-merit(score.gain), score.alarm_fraction) for score in scores]
    return sorted(range(len(scores)), key=keys.__getitem__)


def luck_of(trials: Sequence[Trial]) -> Luck:
    count = len(trials[0].score.gain.hit)
    # The merit is a function of the hits alone, over the hits expected, which no shift changes.
    by_hits = np.array([gain_interval(hits, 1, count)[0] for hits in range(count + 1)])
    best = np.zeros(SHIFTS)
    for trial in trials:
        if expected := trial.score.gain.expected:
            np.maximum(best, by_hits[trial.shifted_hits] / expected, out=best)
    typical, rare = np.median(best[1:]), np.quantile(best[1:], 0.95, method="higher")
    return Luck(best, float(typical), float(rare), float(np.mean(best >= best[0])))


def held_out(trials: Sequence[Trial], hours: Hours) -> list[CrossCheck]:
    """Scores the best setting of each half on the other half. A half with no hit has no best."""
    spans, results = halves(hours), []
    for half, other in ((0, 1), (1, 0)) if len(spans) == 2 else ():
        place = ranked([trial.halves[half] for trial in trials])[0]
        scores = trials[place].halves
        if scores[half].hits:
            results.append(
                CrossCheck(place, spans[half], scores[half], spans[other], scores[other])
            )
    return results
