"""The tabs under the map: one a question."""
