"""Almanacs, ephemerides, element sets, and notices of satellite outages."""
