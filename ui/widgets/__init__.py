"""Small parts that the panels, tabs and dialogs share."""
