"""The map and its mouse tools."""
