"""The Inspection tab: what a station really broadcasts, and the field that a flight measured."""

from ui.tabs.inspection.tab import InspectionTab

__all__ = ["InspectionTab"]
