"""Sweeps and comparisons: a study predicted for many values of its settings."""

from glidecast.runtime.old_paths import old_names

__getattr__ = old_names(__name__)
