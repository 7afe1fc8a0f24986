"""The RAIM tab: what the aircraft can do with no ground station."""

from ui.tabs.raim.tab import RaimTab

__all__ = ["RaimTab"]
