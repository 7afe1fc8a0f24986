"""Runs over a grid of latitude and longitude."""
