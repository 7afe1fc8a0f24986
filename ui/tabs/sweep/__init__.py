"""The tab What matters: scenarios side by side, and sweeps."""

from ui.tabs.sweep.tab import SweepTab

__all__ = ["SweepTab"]
