"""Do the protection levels bound real errors? Recordings, run through GAST C processing."""
