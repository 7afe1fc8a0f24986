"""What people call the columns of a surveyed horizon."""

from __future__ import annotations

from glidecast.formats.tables.titles import Column
from glidecast.formats.tables.unused_columns import Telling

HORIZON_HEADER = "A horizon needs the columns azimuth and elevation, in degrees from true north and above level"
_AZIMUTH = "azimuth az azi azim azimut acimut azimute bearing direction richtung"


def _with(*words: str) -> str:
    return " ".join(f"{word} {name}{word} {word}{name}" for word in words for name in _AZIMUTH.split())


HORIZON_COLUMNS = {
    "azimuth": Column("angle", f"{_AZIMUTH} hz ha horizontal horizontalwinkel", "Azimuth"),
    "from": Column("angle", _with("from", "start", "von"), "Azimuth from"),
    "to": Column("angle", _with("to", "end", "bis"), "Azimuth to"),
    "magnetic": Column("angle", _with("magnetic", "mag"), "Magnetic azimuth"),
    "from_south": Column("angle", f"a {_with('fromsouth')}", "Azimuth from south"),
    "elevation": Column(
        "angle",
        "elevation el elev ele elv altitude alt horizon horizonelevation horizonheight hhor mask elevationmask "
        "maskelevation inclination slope hohenwinkel hoehenwinkel elevacion elevazione",
        "Elevation",
    ),
    "zenith": Column("angle", "zenith zenithdistance zenit zenitwinkel za", "Zenith angle"),
    "vertical": Column("angle", "vertical v va vz vertikal vertikalwinkel", "Elevation or zenith angle"),
}
HORIZON_NEEDS = [
    {*azimuth.split(), elevation}
    for azimuth in ("azimuth", "magnetic", "from_south", "from to")
    for elevation in ("elevation", "zenith", "vertical")
]
HORIZON_TELLING = Telling(
    f"{_AZIMUTH} elevation elev el zenith vertical horizon mask min sec minutes seconds declination offset",
    "sun lat lon latitude longitude",
)
