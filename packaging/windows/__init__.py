"""Building and running the Windows version on Debian."""
