"""Protection levels against alert limits, at a point and along a path."""
