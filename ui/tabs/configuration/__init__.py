"""The Configuration tab: the station's frequency, its channels, and every field of its messages."""

from ui.tabs.configuration.tab import ConfigurationTab

__all__ = ["ConfigurationTab"]
