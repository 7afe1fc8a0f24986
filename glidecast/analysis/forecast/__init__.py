"""When each approach will be out."""
