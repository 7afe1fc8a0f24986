"""Positions in any of the usual notations and coordinate systems, read as latitude and longitude."""
