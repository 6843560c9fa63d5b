"""A causal detector of single offsets and spikes. The definition is ours.

At the hour of a jump, nobody can know whether more will follow. So a jump out of quiet is taken out
at once, and the next sample decides:

- it is quiet: an offset, which stays out;
- it goes back: a spike, and only the one sample was changed;
- it moves on: a run, which may be real. All that was taken out is put back.

So a real movement shows in full from its second sample on.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from zencho.core.arrays import Arrays, BoolArray, FloatArray, IntArray
from zencho.processors.kernels import at_rank

MEMORY = 168
"""How many of the latest changes give the usual change and its scatter."""
LEARNING = 24
"""Nothing is removed until this many changes are known. The scatter is renewed as often."""
STIRRING = 4.0
"""A change of this many times the scatter is not quiet."""
MINOR = 0.1
"""Beside a jump, a change of under this share of it does not make a run."""

STATE = np.dtype(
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


def initial_state(channels: int) -> Arrays:
    """`detector`, which is a `STATE` a channel as plain numbers, and the memory of `changes`."""
    states = np.zeros((channels, 1), STATE)
    states["previous"] = np.nan
    return {"detector": states.view(np.float64), "changes": np.zeros((channels, MEMORY), "f4")}


@njit(cache=True)
def remove_steps(
    value: FloatArray,
    lead: FloatArray,
    step_hours: IntArray,
    serviced: BoolArray,
    new_sensor: BoolArray,
    seam: BoolArray,
    limits: FloatArray,
    states: NDArray[np.void],
    changes: NDArray[np.float32],
) -> tuple[FloatArray, FloatArray]:
    """What is removed at each hour (with the other sign when it is put back), and the total so far.

    These are hours × channels, like the results:

    - `value` has the other terms removed, and is NaN without a sample.
    - `lead` is the hour's last sample less its mean. It shows an offset that the mean splits.
    - `serviced`: somebody was at work, so a jump across the gap is theirs.
    - `new_sensor`: the next sample cannot be compared with the last.
    - `seam`: the other terms cannot be compared with their last values, so the next change goes.

    `limits` has each channel's threshold and least size. `states` and `changes` move on in place.
    """
    step, total = np.full(value.shape, np.nan), np.empty(value.shape)
    for row in range(len(value)):
        for channel in range(len(states)):
            at, state = (row, channel), states[channel]
            state["elapsed"] += 1
            state["serviced"] += serviced[at]
            state["seam"] += seam[at]
            if new_sensor[at]:
                state["previous"] = np.nan
            if np.isfinite(value[at]):
                change = value[at] - state["previous"]
                intervals = max(1.0, state["elapsed"] / step_hours[at])
                if np.isnan(change) or state["seam"]:
                    step[at] = 0.0 if np.isnan(change) else change
                    state["length"] = state["size"] = state["held"] = 0.0
                else:
                    # What moved during an outage may have moved slowly, so it is left in.
                    sudden = intervals < 1.5 or state["serviced"] > 0
                    scatter, jump = state["scatter"] * intervals, np.inf
                    if sudden and scatter:
                        jump = max(limits[channel, 0] * scatter, limits[channel, 1])
                    step[at] = _judge(state, change - state["usual"] * intervals, scatter, jump)
                    if intervals < 1.5:
                        changes[channel, int(state["seen"]) % MEMORY] = change
                        _count(state, lead[at])
                        if not int(state["seen"]) % LEARNING:
                            _learn(state, changes[channel, : int(state["seen"])])
                state["removed"] += step[at]
                state["previous"], state["lead"] = value[at], lead[at]
                state["elapsed"] = state["serviced"] = state["seam"] = 0.0
            total[at] = state["removed"]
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
def _count(state: np.void, lead: float) -> None:
    """Counts one more change, and follows the usual size of the lead."""
    state["seen"] += 1
    ceiling = 4 * state["lead_scatter"] if state["lead_scatter"] else np.inf
    state["lead_scatter"] += (min(abs(lead), ceiling) - state["lead_scatter"]) / min(
        state["seen"], LEARNING
    )


@njit(cache=True)
def _learn(state: np.void, changes: NDArray[np.float32]) -> None:
    """Renews the usual change and its scatter."""
    away = changes.astype(np.float64)
    state["usual"] = at_rank(away, len(away) // 2)
    away = np.abs(away - state["usual"])
    # Four in five normal changes lie within 1.28 σ. A coarse sensor mostly does not change at all,
    # and then its smallest change stands in.
    rank = max(int(0.8 * len(away)), int((away == 0).sum()))
    state["scatter"] = at_rank(away, rank) / 1.28 if rank < len(away) else 0.0
