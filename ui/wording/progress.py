"""The progress of long work, in words."""

from __future__ import annotations

import math

from services.progress import Progress

COMPILING = "Glidecast is compiling its calculations for this computer. That takes about a minute, and is done once."
COMPILING_SCREENING = (
    "The first study with an ionospheric threat has to be compiled too. That takes about another minute, and is done "
    "once."
)


def time_left(progress: Progress) -> str:
    """Return the estimate, rounded up so that it does not look exact. It is empty while there is none."""
    if progress.left_s is None:
        return ""
    seconds = 5 * max(math.ceil(progress.left_s / 5), 1)
    span = f"{seconds} s" if seconds < 60 else f"{math.ceil(seconds / 60):,} min"
    return f"about {span} left{' in this step' if progress.is_of_step else ''}"


def activity(progress: Progress) -> str:
    """Return the estimate first, because a narrow label cuts off the end."""
    left = time_left(progress)
    return f"{left.capitalize()}. {progress.stage}…" if left else f"{progress.stage}…"
