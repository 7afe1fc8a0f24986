"""Elevation files as one surface, and the horizons that it makes."""
