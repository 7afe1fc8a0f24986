"""The World tab: GBAS and RAIM over a grid of latitude and longitude."""

from ui.tabs.world.tab import WorldTab

__all__ = ["WorldTab"]
