"""Views: the window and the command line."""
