"""A causal detector of single offsets and spikes. The definition is ours.

At the hour of a jump, nobody can know whether more will follow. So a jump out of quiet is taken out
at once, and the next sample decides:

- it is quiet: an offset, which stays out;
- it goes back: a spike, and only the one sample was changed;
- it moves on: a run, which may be real. All that was taken out is put back.

So a real movement shows in full from its second sample on.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from zencho.core.arrays import BoolArray, FloatArray, IntArray

MEMORY = 168
"""How many of the latest changes give the usual change and its scatter."""
LEARNING = 24
"""Nothing is removed until this many changes are known. The scatter is renewed as often."""
STIRRING = 4.0
"""A change of this many times the scatter is not quiet."""
MINOR = 0.1
"""Beside a jump, a change of under this share of it does not make a run."""

_STATE = np.dtype(
    [
        ("previous", "f8"),  # the last sample
        ("elapsed", "f8"),  # hours since then
        ("lead", "f8"),  # how far that hour's last reading was from its mean
        ("lead_scatter", "f8"),
        ("serviced", "f8"),  # maintenance since the last sample
        ("seam", "f8"),
        ("seen", "f8"),  # changes so far
        ("usual", "f8"),
        ("scatter", "f8"),
        ("length", "f8"),  # of the episode of large changes that is under way
        ("size", "f8"),
        ("held", "f8"),  # what is out for now, and may be put back
        ("removed", "f8"),
    ]
)


@dataclass(frozen=True)
class Samples:
    """One channel's hours, as the detector needs them."""

    value: FloatArray
    """With the other terms removed. NaN without a sample."""
    lead: FloatArray
    """The hour's last reading less its mean. It shows an offset that the mean splits in two."""
    step_hours: IntArray
    serviced: BoolArray
    """Somebody was at work, so a jump across the gap is theirs."""
    new_sensor: BoolArray
    """The next sample cannot be compared with the last."""
    seam: BoolArray
    """The other terms cannot be compared with their last values, so the next change is removed."""


def initial_state() -> tuple[FloatArray, NDArray[np.float32]]:
    """The detector's numbers, and its memory of changes."""
    state = np.zeros(1, _STATE)
    state["previous"] = np.nan
    return state.view(np.float64), np.zeros(MEMORY, np.float32)


def remove_steps(
    samples: Samples,
    threshold: float,
    min_size: float,
    state: FloatArray,
    changes: NDArray[np.float32],
) -> tuple[FloatArray, FloatArray]:
    """What is removed at each hour (with the other sign when it is put back), and the total so far.

    `state` and `changes` are moved on in place.
    """
    return _detect(
        samples.value,
        samples.lead,
        samples.step_hours,
        samples.serviced,
        samples.new_sensor,
        samples.seam,
        threshold,
        min_size,
        state.view(_STATE),
        changes,
    )


@njit(cache=True)
def _detect(
    value: FloatArray,
    lead: FloatArray,
    step_hours: IntArray,
    serviced: BoolArray,
    new_sensor: BoolArray,
    seam: BoolArray,
    threshold: float,
    min_size: float,
    states: NDArray[np.void],
    changes: NDArray[np.float32],
) -> tuple[FloatArray, FloatArray]:
    state = states[0]
    step, total = np.full(len(value), np.nan), np.empty(len(value))
    for row in range(len(value)):
        state["elapsed"] += 1
        state["serviced"] += serviced[row]
        state["seam"] += seam[row]
        if new_sensor[row]:
            state["previous"] = np.nan
        if np.isfinite(value[row]):
            change = value[row] - state["previous"]
            intervals = max(1.0, state["elapsed"] / step_hours[row])
            if np.isnan(change) or state["seam"]:
                step[row] = 0.0 if np.isnan(change) else change
                state["length"] = state["size"] = state["held"] = 0.0
            else:
                # What moved during an outage may have moved slowly, so it is left in.
                sudden = intervals < 1.5 or state["serviced"] > 0
                scatter = state["scatter"] * intervals
                jump = max(threshold * scatter, min_size) if sudden and scatter else np.inf
                step[row] = _judge(state, change - state["usual"] * intervals, scatter, jump)
                if intervals < 1.5:
                    _learn(state, changes, change, lead[row])
            state["removed"] += step[row]
            state["previous"], state["lead"] = value[row], lead[row]
            state["elapsed"] = state["serviced"] = state["seam"] = 0.0
        total[row] = state["removed"]
    return step, total


@njit(cache=True)
def _judge(state: np.void, change: float, scatter: float, jump: float) -> float:
    """Moves the episode on by one change, and returns what to remove."""
    size, before, stirring = state["size"], state["held"], STIRRING * scatter
    held = 0.0
    if abs(change) <= stirring or not scatter:
        before, state["length"], state["size"] = 0.0, 0, 0.0
    elif abs(size) < MINOR * abs(change):
        before, state["length"], state["size"] = 0.0, 1, change
        held = change if abs(change) >= jump else 0.0
    elif abs(change) < MINOR * abs(size):
        # The offset stands, and the creep after it is left alone.
        before, state["length"], state["size"] = 0.0, 2, change
    elif state["length"] == 1 and _was_split(state, change):
        state["length"], state["size"] = 2, size + change
        held = size + change if abs(size + change) >= jump else before
    else:
        # A spike's return and a run's second change both undo the removal.
        state["length"], state["size"] = 2, change
    state["held"] = held
    return float(held - before)


@njit(cache=True)
def _was_split(state: np.void, change: float) -> bool:
    """Whether the last hour's last reading had already made this change."""
    slack = max(0.25 * abs(change), 4 * state["lead_scatter"])
    return bool(change * state["size"] > 0 and abs(change - state["lead"]) <= slack)


@njit(cache=True)
def _learn(state: np.void, changes: NDArray[np.float32], change: float, lead: float) -> None:
    changes[int(state["seen"]) % MEMORY] = change
    state["seen"] += 1
    ceiling = 4 * state["lead_scatter"] if state["lead_scatter"] else np.inf
    state["lead_scatter"] += (min(abs(lead), ceiling) - state["lead_scatter"]) / min(
        state["seen"], LEARNING
    )
    if state["seen"] % LEARNING:
        return
    known = changes[: min(int(state["seen"]), MEMORY)]
    state["usual"] = np.partition(known, len(known) // 2)[len(known) // 2]
    away = np.abs(known - state["usual"])
    # Four in five normal changes lie within 1.28 σ. A coarse sensor mostly does not change at all,
    # and then its smallest change stands in.
    rank = max(int(0.8 * len(away)), int((away == 0).sum()))
    state["scatter"] = np.partition(away, rank)[rank] / 1.28 if rank < len(away) else 0.0
