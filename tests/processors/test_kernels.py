import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from zencho.processors.kernels import at_rank


@settings(deadline=None)
@given(st.lists(st.floats(allow_nan=False) | st.sampled_from([0.0, 1.0]), min_size=1))
def test_each_rank_is_that_of_the_sorted_values(values):
    assert [at_rank(np.array(values), rank) for rank in range(len(values))] == sorted(values)
