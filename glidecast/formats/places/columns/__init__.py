"""The names that people give to columns, and the kind of table that those names show."""
