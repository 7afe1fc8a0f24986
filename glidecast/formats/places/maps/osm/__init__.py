"""OpenStreetMap data, in any of the forms in which it is distributed."""
