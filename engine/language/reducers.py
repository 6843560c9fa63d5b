"""From a region's stations, channels, cells or neighbours to one number for the region.

`members` is a matrix of regions × subjects. `left` holds the last value of each subject that is
silent now, and NaN for the others: what a subject showed as it fell silent may still be so.
"""

import numpy as np

from zencho.core.arrays import BoolArray, FloatArray
from zencho.engine.language.values import Number, Truth


def count(
    condition: Truth, left: FloatArray, members: BoolArray, groups: BoolArray | None
) -> Number:
    """How many members meet the condition. With `groups` (stations × channels), how many groups."""
    sure, known = condition.sure, condition.known
    possible = sure | (left == 1)
    if groups is not None:
        sure, possible, known = (_tally(marks, groups) > 0 for marks in (sure, possible, known))
        members = _tally(members, groups) > 0
    reporting = _tally(known, members) > 0
    low = np.where(reporting, _tally(sure, members), np.nan)
    if np.array_equal(sure, possible):
        return Number.of(low)
    return Number(low, np.where(reporting, _tally(possible, members), np.nan))


def highest(value: Number, left: FloatArray, members: BoolArray) -> Number:
    def over_members(values: FloatArray) -> FloatArray:
        columns = [np.fmax.reduce(values[:, row], axis=1, initial=np.nan) for row in members]
        return np.stack(columns, axis=1)

    low = over_members(value.low)
    if value.is_exact and np.isnan(left).all():
        return Number.of(low)
    return Number(low, np.where(np.isnan(low), np.nan, over_members(np.fmax(value.high, left))))


def _tally(marks: BoolArray, members: BoolArray) -> FloatArray:
    return (marks.astype(np.float32) @ members.T.astype(np.float32)).astype(float)
