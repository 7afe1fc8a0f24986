"""Whether an approach can be flown, and how low. It needs the ground, but no station and no orbits."""
