"""What the aircraft can do with no ground station."""
