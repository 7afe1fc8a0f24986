"""The tables of the study file, each with its settings."""
