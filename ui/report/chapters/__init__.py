"""The chapters of the report that belong to an analysis. Each is named in services/analyses.py."""
