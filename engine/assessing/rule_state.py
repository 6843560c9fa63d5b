"""When a rule fires: `for`, `keep`, the veto, and staying as it was while it is unknown.

The state changes at few hours, so it is worked out at those alone, for all regions at once.
"""

from enum import IntFlag

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.engine.language.functions import held
from zencho.engine.language.values import Number, Truth
from zencho.engine.results.history import Steps
from zencho.processors.windows import carry_forward


class State(IntFlag):
    """A rule in one region at one hour. The store keeps these numbers."""

    FIRING = 1
    UNKNOWN = 2
    """Its condition cannot be decided. With FIRING, it is stale."""
    MET = 4
    """Its condition has held for `for`. A rule that is FIRING without this is kept, or stale."""
    UNCHECKED = 8
    """Its condition is met, and its veto is unknown."""
    DOUBTFUL = 16
    """It became unknown while firing, or so soon after that a level may still rest on it."""


def has(states: FloatArray, flag: State) -> BoolArray:
    """Whether each state has the flag. NaN, an hour with no record, counts as UNKNOWN."""
    codes = np.where(np.isnan(states), int(State.UNKNOWN), states).astype(np.int64)
    return np.asarray(codes & int(flag) > 0)


def conditions(when: Truth, unless: Truth | None, for_hours: int) -> np.ndarray:
    """MET, UNCHECKED and UNKNOWN for each hour, from arrays that start `for_hours − 1` earlier."""
    met = held(when.map(lambda marks: marks > unless.sure) if unless else when, for_hours)
    states = _flagged(met.sure, State.MET)
    states += _flagged(met.possible > met.sure, State.UNKNOWN)
    if unless:
        states += _flagged(met.sure & unless.possible[for_hours - 1 :], State.UNCHECKED)
    return states


def _flagged(marks: BoolArray, flag: State) -> np.ndarray:
    return marks.view(np.uint8) * np.uint8(flag)


def advance(
    now: Steps, before: Steps, keep: int, doubt: int, clears: list[tuple[int, int]]
) -> Steps:
    """The rule's states over the hours of `now`, which holds its conditions.

    `keep` is the rule's, and `doubt` the longest hold of any level, both in hours. `before` holds
    its states over the last `max(keep, doubt, 1)` hours, and `clears` each column and hour at
    which a person ended a stale firing.
    """
    previous = before.value[before.last == before.hours.last]
    met_before = np.where(has(previous, State.FIRING), _last_hour(before, State.MET), -np.inf)
    is_met, was_met = has(now.value, State.MET), np.flatnonzero(np.isfinite(met_before))
    keep_ends = np.concatenate([now.last[is_met], met_before[was_met].astype(int)]) + keep + 1
    columns, hours = np.array(clears, dtype=np.int64).reshape(-1, 2).T
    keep_columns = np.concatenate([now.column[is_met], was_met])
    steps = now.cut_at(np.append(keep_columns, columns), np.append(keep_ends, hours))
    met, unknown = has(steps.value, State.MET), has(steps.value, State.UNKNOWN)
    cleared = np.zeros(len(met), dtype=bool)
    for column, hour in clears:
        cleared |= unknown & (steps.column == column) & (steps.hour == hour)

    def standing(values: np.ndarray, marks: BoolArray, initial: np.ndarray) -> FloatArray:
        seeded = np.where(marks, values, initial[steps.column]).astype(float)
        return seeded[np.maximum.accumulate(np.arange(len(marks)) * (marks | steps.opens))]

    last_met = standing(np.where(cleared, -np.inf, steps.last), met | cleared, met_before)
    kept = steps.hour - last_met <= keep
    firing = standing(kept, ~unknown | cleared, has(previous, State.FIRING)) > 0

    last_fired = standing(steps.last, firing, _last_hour(before, State.FIRING))
    was_unknown = np.where(
        steps.opens, has(previous, State.UNKNOWN)[steps.column], np.roll(unknown, 1)
    )
    recent = unknown & ~cleared & (steps.hour - last_fired <= doubt)
    doubtful = standing(recent, ~(unknown & was_unknown) | cleared, has(previous, State.DOUBTFUL))
    return steps.having(steps.value + firing * State.FIRING + doubtful * State.DOUBTFUL)


def grades(states: Steps, grade: Number, before: FloatArray) -> Steps:
    """The grade while the rule fires, and NaN between. An unknown one stays as it was, or is 1."""
    firing, met = (states.spread(has(states.value, flag)) for flag in (State.FIRING, State.MET))
    fresh = met & grade.known
    given = np.where(fresh, np.clip(grade.high, 0, 1), 1.0)
    standing = carry_forward(given, fresh | ~firing, np.nan_to_num(before, nan=1.0))
    return Steps.of(states.hours, states.subjects, np.where(firing, standing, np.nan))


def _last_hour(states: Steps, flag: State) -> FloatArray:
    """Returns each column's last hour with the flag, or −inf."""
    hours = np.full(len(states.subjects), -np.inf)
    marked = has(states.value, flag)
    np.maximum.at(hours, states.column[marked], states.last[marked])
    return hours
