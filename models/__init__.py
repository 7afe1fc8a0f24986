"""Qt models: the open document, its undo commands, and tree and table models."""
