"""Files that the application ships: icons and examples."""
