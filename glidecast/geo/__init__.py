"""Frames, heights and time scales."""
