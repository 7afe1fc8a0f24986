"""CSV files and workbooks, whatever they list."""
