"""The Compare tab, which shows scenarios side by side and sweeps of settings."""

from ui.tabs.sweep.tab import SweepTab

__all__ = ["SweepTab"]
