"""Areas with many corners."""

import numpy as np


def rings(count, corners, kind="forbidden"):
    """Small circles in a row, east of the airfield of tests/support/sites.py."""
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    circle_deg = 0.002 * np.column_stack([np.cos(angles), np.sin(angles)])
    return [
        {"name": f"ring {number}", "kind": kind, "outline": np.add(circle_deg, (47.01, 11 + number / 200)).tolist()}
        for number in range(count)
    ]
