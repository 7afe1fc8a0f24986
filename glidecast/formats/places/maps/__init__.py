"""Readers and writers of map files: GeoJSON, KML, GPX, shapefiles, GeoPackages and drawings."""
