"""Whether the airport meets its requirement, and if not, what would mend it."""
