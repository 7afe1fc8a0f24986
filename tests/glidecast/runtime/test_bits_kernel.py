import math

import pytest

from glidecast.runtime.bits_kernel import combination


@pytest.mark.parametrize(("size", "chosen"), [(0, 0), (5, 0), (5, 5), (9, 3), (62, 2)])
def test_combinations_are_numbered_without_gap_or_repeat(size, chosen):
    found = {combination.py_func(size, chosen, number) for number in range(math.comb(size, chosen))}
    assert len(found) == math.comb(size, chosen)
    assert all(bits.bit_count() == chosen and bits < 1 << size for bits in found)
