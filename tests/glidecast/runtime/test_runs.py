from itertools import groupby

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from glidecast.runtime.runs import true_runs


@given(st.lists(st.booleans()))
def test_the_runs_are_those_that_a_plain_loop_finds(flags):
    groups = [list(group) for is_true, group in groupby(range(len(flags)), flags.__getitem__) if is_true]
    assert true_runs(np.array(flags)).tolist() == [[group[0], group[-1] + 1] for group in groups]
