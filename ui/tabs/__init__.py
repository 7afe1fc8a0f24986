"""The tabs under the map. Each of them answers one question."""
