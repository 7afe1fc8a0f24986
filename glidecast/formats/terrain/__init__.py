"""Elevation rasters, and images to lay over the map."""
