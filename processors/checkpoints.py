"""Work on the past that need not be done again: fits, and the states of recursive filters.

A checkpoint is only ever a short cut. With none, every value comes out the same, more slowly.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zencho.core.hours import Hours

Arrays = dict[str, NDArray[Any]]
"""Arrays of numbers or booleans, by name."""

BLOCK_HOURS = 240


class Checkpoints:
    """Kept in memory. A live run keeps them on disk, and drops those that late data outdates.

    A key names everything that the result depends on but the observations: the method, its options
    and its subjects. `until` is the last hour of observations that the result rests on.
    """

    on_disk = False
    """Whether there is room to keep whole results, beside the states that they follow from."""

    def __init__(self) -> None:
        self._kept: dict[tuple[str, int], Arrays] = {}

    def get(self, key: str, until: int) -> Arrays | None:
        return self._kept.get((key, until))

    def put(self, key: str, until: int, arrays: Arrays) -> None:
        self._kept[key, until] = arrays

    def remember(self, key: str, until: int, compute: Callable[[], Arrays]) -> Arrays:
        arrays = self.get(key, until)
        if arrays is None:
            arrays = compute()
            self.put(key, until, arrays)
        return arrays


def carried(
    checkpoints: Checkpoints,
    key: str,
    start: int,
    hours: Hours,
    initial: Arrays,
    advance: Callable[[Arrays, Hours], Arrays],
    block_hours: int = BLOCK_HOURS,
) -> Arrays:
    """The outputs over `hours` of a filter that has run since the hour `start`.

    `advance(state, block)` changes `state` in place to what it is after `block`, and returns
    outputs with a row for each hour of it. Blocks end at fixed hours, where the state is kept, so a
    later call starts from the last such hour and not from `start`. Hours before `start` are run
    from `initial` on their own, and leave no trace.
    """
    pieces = []
    if hours.first < start:
        pieces.append(advance(_copy(initial), Hours(hours.first, min(hours.last, start - 1))))
    if hours.last >= start:
        end = hours.first // block_hours * block_hours - 1
        while end >= start and checkpoints.get(key, end) is None:
            end -= block_hours
        state = _copy((end >= start and checkpoints.get(key, end)) or initial)
        first = max(start, end + 1)
        while first <= hours.last:
            end = (first // block_hours + 1) * block_hours - 1
            block = Hours(first, min(end, hours.last))
            outputs = advance(state, block)
            if block.last == end:
                checkpoints.put(key, end, _copy(state))
            if block.last >= hours.first:
                rows = block.rows(block.overlap(hours))
                pieces.append({name: values[rows] for name, values in outputs.items()})
            first = end + 1
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def _copy(state: Arrays) -> Arrays:
    return {name: values.copy() for name, values in state.items()}
