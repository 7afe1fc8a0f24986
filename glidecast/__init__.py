"""Glidecast's computation core."""

__version__ = "0.1.0"
