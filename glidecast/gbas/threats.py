"""Ionospheric threat models: the largest slant gradient that a front can have, by a satellite's elevation."""

Gradients = tuple[tuple[float, float], ...]  # Pairs of degrees and mm/km; linear between, and level beyond the ends.

THREATS: dict[str, Gradients] = {
    "none": (),
    "korea": ((0.0, 160.0),),
    "conus": ((15.0, 375.0), (65.0, 425.0)),
    "brazil": ((0.0, 860.0),),
}
# Nearer than this to the magnetic equator, the threat decides a GAST C station's availability.
EQUATORIAL_BELT_DEG = 25.0
