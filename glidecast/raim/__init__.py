"""Integrity with no ground station: error budgets, slopes, integrity risk, critical bias and ARAIM."""
