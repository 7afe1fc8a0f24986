"""Protection levels against alert limits, at a point and along a path."""

from glidecast.runtime.old_paths import old_names

__getattr__ = old_names(__name__)
