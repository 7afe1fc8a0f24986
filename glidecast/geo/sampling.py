"""Values between the posts of a regular grid."""

from glidecast.runtime.arrays import Floats, Ints


def bilinear(posts: Floats | Ints, top: Ints, left: Ints, down: Floats, across: Floats) -> Floats:
    """Return values that are interpolated bilinearly in the cells whose upper left posts are (top, left).

    `down` and `across` are shares of a cell, from 0 to 1.
    """
    upper = posts[top, left] * (1 - across) + posts[top, left + 1] * across
    lower = posts[top + 1, left] * (1 - across) + posts[top + 1, left + 1] * across
    return upper * (1 - down) + lower * down
