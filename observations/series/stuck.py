"""Finds a sensor that is stuck on one value, from earlier samples alone. The definition is ours."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray
from zencho.core.hours import HOUR_US

SHORTEST_US = 6 * HOUR_US
PATIENCE = 10
"""How many times longer than the channel's own long runs a stuck one is."""
LONG_RUN_QUANTILE = 0.95
RUNS_REMEMBERED = 100
RUNS_NEEDED = 5


@dataclass
class StuckDetector:
    """Takes a channel's samples in order, in pieces of any size.

    A run is a row of equal values. With `after_us`, a run is stuck once it has lasted that long.
    Without, it is stuck once it has lasted 6 hours and holds over 10 times as many samples as the
    95th percentile of the 100 runs before it. So a coarse sensor, whose runs are always long, is
    given time, and one that has not yet changed 5 times is not judged.
    """

    after_us: int | None = None
    lengths: IntArray = field(default_factory=lambda: np.zeros(1, np.int64))
    """The lengths of the latest runs. The last is still open."""
    value: float = np.nan
    """That of the open run, which began at `since_us`."""
    since_us: int = 0

    def feed(self, time_us: IntArray, value: FloatArray) -> BoolArray:
        """Says which of these usable samples are stuck."""
        stuck = np.zeros(len(value), np.bool_)
        if not len(value):
            return stuck
        changes = np.flatnonzero(value != np.concatenate([[self.value], value[:-1]]))
        # The first run is the open one, which began before this piece.
        starts = np.concatenate([[-self.lengths[-1]], changes])
        ends = np.append(changes, len(value))
        since_us = np.concatenate([[self.since_us], time_us[changes]])
        lengths = np.concatenate([self.lengths[:-1], ends - starts])
        earlier = len(self.lengths) - 1

        suspects = np.flatnonzero((ends - starts > (1 if self.after_us else PATIENCE)) & (ends > 0))
        due_us = since_us[suspects] + (self.after_us or SHORTEST_US)
        lasted = time_us[ends[suspects] - 1] >= due_us
        for run, due in zip(
            suspects[lasted], np.searchsorted(time_us, due_us[lasted]), strict=True
        ):
            allowed = 1 if self.after_us else _allowed(lengths[: earlier + run])
            if allowed is not None:
                stuck[max(due, starts[run] + allowed) : ends[run]] = True

        self.lengths = lengths[-RUNS_REMEMBERED - 1 :].copy()
        self.value, self.since_us = float(value[-1]), int(since_us[-1])
        return stuck


def save_detectors(detectors: Mapping[int, StuckDetector]) -> Arrays:
    """Returns the state of some numbered detectors, for `restore_detectors`."""
    lengths = np.full((len(detectors), RUNS_REMEMBERED + 1), -1, np.int32)
    for row, detector in zip(lengths, detectors.values(), strict=True):
        row[: len(detector.lengths)] = detector.lengths
    return {
        "detectors": np.array([*detectors], np.int64),
        "lengths": lengths,
        "value": np.array([detector.value for detector in detectors.values()]),
        "since_us": np.array([detector.since_us for detector in detectors.values()], np.int64),
    }


def restore_detectors(detectors: Mapping[int, StuckDetector], state: Arrays) -> None:
    saved = (state[name].tolist() for name in ("detectors", "value", "since_us"))
    for number, value, since_us, lengths in zip(*saved, state["lengths"], strict=True):
        if detector := detectors.get(number):
            detector.lengths = lengths[lengths >= 0].astype(np.int64)
            detector.value, detector.since_us = value, since_us


def _allowed(lengths: IntArray) -> int | None:
    """How many equal samples may follow runs of these lengths. None is any number."""
    recent = np.sort(lengths[-RUNS_REMEMBERED:])
    if np.count_nonzero(recent) < RUNS_NEEDED:
        return None
    return PATIENCE * int(recent[int(LONG_RUN_QUANTILE * len(recent))])
