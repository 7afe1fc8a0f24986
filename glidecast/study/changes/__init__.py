"""Changes that a user makes to a study in one step: gestures on the map, scenarios and waivers."""
