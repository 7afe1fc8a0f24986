"""One reader a file format. Readers return the core's own types or raise InputError."""
