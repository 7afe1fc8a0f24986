"""The reader of obstacles and runways in AIXM 5.1."""
