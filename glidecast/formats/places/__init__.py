"""Points, lines, areas and surveyed horizons, from map files and tables."""
