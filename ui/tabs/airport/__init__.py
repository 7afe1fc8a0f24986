"""The Airport tab."""

from ui.tabs.airport.tab import AirportTab

__all__ = ["AirportTab"]
