"""The Help menu: the manual, offline, and About."""
