"""From a design to a station on the air: its configuration, and the inspection of what it broadcasts."""
