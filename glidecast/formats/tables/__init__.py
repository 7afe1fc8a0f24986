"""CSV files and workbooks, whatever they list."""

from glidecast.runtime.old_paths import old_names

__getattr__ = old_names(__name__)
