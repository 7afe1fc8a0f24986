"""Predictions: pure functions from a study to a result."""
