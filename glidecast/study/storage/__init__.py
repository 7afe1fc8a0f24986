"""A study on the disk: its file, the names of the files that it uses, and field packs."""
