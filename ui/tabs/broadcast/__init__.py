"""The Broadcast tab: where the data broadcast reaches."""

from ui.tabs.broadcast.tab import BroadcastTab

__all__ = ["BroadcastTab"]
