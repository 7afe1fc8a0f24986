"""The report: what it says, its figures, and its two forms."""
