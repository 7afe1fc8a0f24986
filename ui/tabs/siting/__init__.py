"""The Siting tab: where the station should go."""

from ui.tabs.siting.tab import SitingTab

__all__ = ["SitingTab"]
