"""The Obstacles tab: whether the approach in focus can be flown, and how low."""

from ui.tabs.obstacles.tab import ObstaclesTab

__all__ = ["ObstaclesTab"]
