"""Where satellites are, and whether they are in service."""
