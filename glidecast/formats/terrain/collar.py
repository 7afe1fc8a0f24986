"""A collar: a constant, such as 0, that pads a clipped raster to its rectangle and is not flagged as no data."""

from __future__ import annotations

import statistics
from collections import Counter
from typing import Any

import numpy as np

_Cell = tuple[int, int]
_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)


def collar_value(dataset: Any, cliff: float) -> float | None:
    """Return the constant value with which the raster is padded, or None.

    The sea is constant too, but it meets the land gently, while padding meets it in a step higher than `cliff`.
    """

    def value(cell: _Cell) -> float:
        return float(dataset.read(1, window=((cell[0], cell[0] + 1), (cell[1], cell[1] + 1)))[0, 0])

    def cells(shares: Any) -> list[_Cell]:
        return [(round(y * (dataset.height - 1)), round(x * (dataset.width - 1))) for y in shares for x in shares]

    if min(dataset.shape) < len(_SHARES) - 1:
        return None
    edge = {cell: value(cell) for cell in cells(_SHARES) if cell not in cells(_SHARES[1:-1])}
    flat, count = Counter(edge.values()).most_common(1)[0]
    if count < 3 or not flat <= 0 or flat == dataset.nodata:
        return None
    inner = [cell for cell in cells(np.linspace(0.1, 0.9, 9)) if value(cell) != flat]
    steps = []
    for outside in (cell for cell, height in edge.items() if height == flat and inner):
        inside = inner[int(np.abs(np.subtract(inner, outside)).sum(axis=1).argmin())]
        while (middle := ((outside[0] + inside[0]) // 2, (outside[1] + inside[1]) // 2)) not in (outside, inside):
            outside, inside = (middle, inside) if value(middle) == flat else (outside, middle)
        if value(inside) != dataset.nodata:
            steps.append(value(inside) - flat)
    return flat if len(steps) >= 3 and statistics.median(steps) > cliff else None
