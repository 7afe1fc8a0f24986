"""What matters: a study predicted for many values of its settings."""
