"""Ionospheric threat models: the largest slant gradient that a front can have, by a satellite's elevation."""

# Each pair is an elevation in degrees and a gradient in mm/km. The gradient is interpolated linearly between the pairs,
# and is constant beyond the first and the last.
Gradients = tuple[tuple[float, float], ...]

THREATS: dict[str, Gradients] = {
    "none": (),
    "germany": ((0.0, 140.0),),
    "korea": ((0.0, 160.0),),
    "conus": ((15.0, 375.0), (65.0, 425.0)),
    "asia_pacific": ((0.0, 600.0),),
    "brazil": ((0.0, 860.0),),
}
# The gradients of these are commonly quoted, and have not been checked against a published source.
UNCHECKED_THREATS = ("germany", "asia_pacific")
# Nearer than this to the magnetic equator, the threat decides a GAST C station's availability.
EQUATORIAL_BELT_DEG = 25.0

THREAT_TITLES = {
    "germany": "Germany", "korea": "Korea", "conus": "CONUS", "asia_pacific": "Asia-Pacific", "brazil": "Brazil",
}  # fmt: skip
