"""Sets of satellites as the bits of one integer, for kernels."""

from __future__ import annotations

import math

import numpy as np

from glidecast.runtime.compiling import inlined

MAX_BITS = 62
MAX_CHOSEN = 12
# C(n, k)
BINOMIALS = np.array([[math.comb(n, k) for k in range(MAX_CHOSEN + 1)] for n in range(MAX_BITS + 1)], np.int64)


@inlined
def count_bits(bits: int) -> int:
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


@inlined
def lowest_bit(bits: int) -> int:
    """Return the position of the lowest bit that is set, counted from 0."""
    return count_bits((bits & -bits) - 1)


@inlined
def combination(size: int, chosen: int, number: int) -> int:
    """One of the C(size, chosen) ways to choose among the lowest `size` bits. They are numbered from 0."""
    bits = 0
    while chosen:
        size -= 1
        if number >= BINOMIALS[size, chosen]:
            number -= BINOMIALS[size, chosen]
            bits |= 1 << size
            chosen -= 1
    return bits


@inlined
def scrambled(number: int) -> int:
    """A number that looks random, but is the same on every run and machine (SplitMix64). It is never negative."""
    bits = (np.uint64(number) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(1))  # type: ignore[return-value]
