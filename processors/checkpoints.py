"""Work on the past that need not be done again: fits, and the states of recursive filters.

A checkpoint is only ever a short cut. With none, every value comes out the same, more slowly.
"""

from collections.abc import Callable, Iterator

import numpy as np

from zencho.core.arrays import Arrays
from zencho.core.hours import Hours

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
        kept = None
        while end >= start and (kept := checkpoints.get(key, end)) is None:
            end -= block_hours
        state = _copy(kept or initial)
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
    if len(pieces) == 1:
        return pieces[0]
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def _copy(state: Arrays) -> Arrays:
    return {name: values.copy() for name, values in state.items()}


class KeptBlocks:
    """A carried filter's outputs, kept by the block so that no reader has it run twice.

    `run` gives them over any hours. The latest `most` blocks are held in memory. Finished ones are
    also checkpoints where those are on disk, since each live hour looks back over the same blocks.
    """

    def __init__(
        self,
        checkpoints: Checkpoints,
        key: str,
        run: Callable[[Hours], Arrays],
        block_hours: int,
        most: int,
    ) -> None:
        self._checkpoints, self._key, self._run = checkpoints, f"{key}/outputs", run
        self._block_hours, self._most = block_hours, most
        self._held: dict[int, tuple[Hours, Arrays]] = {}

    def pieces(self, hours: Hours) -> Iterator[tuple[Hours, Arrays]]:
        """Yields the parts of `hours` in order, each with its outputs. Do not write to them."""
        size = self._block_hours
        for wanted in hours.back(hours.first % size).split(size) if hours else ():
            held = self._held.pop(wanted.first, None)
            if held is None or held[0].last < wanted.last:
                held = self._block(wanted)
            block, outputs = self._held[wanted.first] = held
            for oldest in list(self._held)[: -self._most]:
                self._held.pop(oldest, None)
            part = wanted.overlap(hours)
            yield part, {name: values[block.rows(part)] for name, values in outputs.items()}

    def _block(self, wanted: Hours) -> tuple[Hours, Arrays]:
        whole = Hours(wanted.first, wanted.first + self._block_hours - 1)
        if self._checkpoints.on_disk and (kept := self._checkpoints.get(self._key, whole.last)):
            return whole, kept
        outputs = self._run(wanted)
        if self._checkpoints.on_disk and wanted == whole:
            self._checkpoints.put(self._key, whole.last, outputs)
        return wanted, outputs
