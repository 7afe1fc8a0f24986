"""What every part of the core stands on: errors, warnings, caches, compiling, progress, chunks and safe files."""
