"""The immutable description of a study, and its file."""
