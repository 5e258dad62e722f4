import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from coordination.interference.runs import highest_first

# Ties, and neighbours that differ only in the bits which the first sort leaves out.
CLOSE = st.sampled_from([0.0, -0.0, 5e-324, 1.0, math.nextafter(1, 2), math.nextafter(1, 0)])


@given(st.lists(CLOSE | st.floats(min_value=0), max_size=70))
def test_rows_come_highest_first_and_ties_keep_their_order(levels):
    expected = sorted(range(len(levels)), key=lambda row: -levels[row])
    assert highest_first(np.array(levels, dtype=float)).tolist() == expected
