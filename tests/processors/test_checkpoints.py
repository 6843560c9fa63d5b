import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from zencho.core.hours import Hours
from zencho.processors.checkpoints import Checkpoints, carried


def running_total(checkpoints, hours, blocks):
    def advance(state, block):
        blocks.append(block)
        total = state["total"] + np.cumsum(block.numbers * (block.numbers >= 25))
        state["total"] = total[-1:]
        return {"total": total}

    initial = {"total": np.zeros(1)}
    return carried(checkpoints, "total", 25, hours, initial, advance, block_hours=10)["total"]


@given(st.lists(st.tuples(st.integers(0, 99), st.integers(0, 40)), min_size=1, max_size=5))
def test_a_carried_filter_gives_the_same_values_whatever_was_asked_before(asked):
    truth = np.cumsum(np.arange(140) * (np.arange(140) >= 25))
    checkpoints = Checkpoints()
    for first, more in asked:
        hours = Hours(first, first + more)
        np.testing.assert_array_equal(running_total(checkpoints, hours, []), truth[hours.numbers])


def test_the_next_hour_starts_from_the_last_checkpoint():
    checkpoints, blocks = Checkpoints(), []
    running_total(checkpoints, Hours(30, 1003), [])
    running_total(checkpoints, Hours(1004, 1004), blocks)
    assert blocks == [Hours(1000, 1004)]
