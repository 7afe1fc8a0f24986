"""What people call the columns of their tables of places."""

from __future__ import annotations

import re

from glidecast.formats.tables.choices import TableKind
from glidecast.formats.tables.titles import Column
from glidecast.formats.tables.unused_columns import Telling

Columns = dict[str, Column]

POSITION_HEADER = "Positions need the columns lat and lon; or easting and northing, with their coordinate system"


def _of(owners: str, names: str) -> str:
    """Return the names alone, and with each owner before or after them: "lat", "thrlat" and "latthr"."""
    joined = (f"{owner}{name} {name}{owner}" for name in names.split() for owner in owners.split())
    return " ".join([names, *joined])


_OWNERS = "ltp thr threshold geo obstacle obst obs point site gps"
LAT_LON: Columns = {
    "lat": Column(
        "angle", _of(_OWNERS, "lat latitude") + " latitud latitudine breite breitengrad latdec dlat latd", "Latitude"
    ),
    "lon": Column(
        "angle",
        _of(_OWNERS, "lon longitude long")
        + " lng longitud longitudine lange laenge langengrad laengengrad londec dlon lond longd",
        "Longitude",
    ),
}
GRID: Columns = {
    "easting": Column("coordinate", _of("utm", "easting east e") + " eastings rechtswert ost ostwert este", "Easting"),
    "northing": Column(
        "coordinate", _of("utm", "northing north n") + " northings hochwert nord nordwert norte", "Northing"
    ),
}
_NAME = Column(
    "text",
    "name txtname pointname sitename obstaclename nom nombre bezeichnung fix waypoint point site candidate obstacle "
    "title label designation designator identifier ident obstacleid obstid obstacleidentifier idnumber id",
    "Name",
)
_PLACE: Columns = {
    **LAT_LON,
    **GRID,
    "x": Column("coordinate", _of("coord coordinate point utm", "x"), "X"),
    "y": Column("coordinate", _of("coord coordinate point utm", "y"), "Y"),
    "position": Column(
        "text",
        _of("thr threshold obstacle obst", "position coordinates coords coord")
        + " latlon latlong latlng latitudelongitude koordinaten",
        "Latitude and longitude",
    ),
    "wkt": Column("text", "wkt wktgeom geometry geom shape", "Geometry (WKT)"),
    "name": _NAME,
    "crs": Column(
        "text", "crs epsg srid srs coordinatesystem referencesystem datum horizontaldatum geodeticdatum codedatum",
        "Coordinate system",
    ),
    "zone": Column("text", "zone utmzone", "Zone"),
    "vertical_datum": Column(
        "text", "verticaldatum vertdatum vdatum txtverdatum heightdatum heightreference heightref heighttype",
        "Height datum",
    ),
}  # fmt: skip
NEEDS = [{"lat", "lon"}, {"position"}, {"x", "y"}, {"easting", "northing"}, {"wkt"}]

_ELEVATION = "elevation elev ele altitude alt z level altitud quota cota valelev"
_HEIGHT = "height hgt ht h hohe hoehe altura hauteur"
_ELLIPSOID = Column("length", "hell ellh", "Height above the ellipsoid", "ellipsoid")
_PLACE_AND_HEIGHT: Columns = {
    **_PLACE,
    "height": Column(
        "length", f"{_HEIGHT} {_of('thr threshold ltp point', _ELEVATION)}", "Height above sea level", "sea_level"
    ),
    "ellipsoid": _ELLIPSOID._replace(names=_of("thr threshold ltp", "hell ellh")),
}
_GROUND = Column(
    "length", _of("elevation elev level height altitude alt", "ground base terrain foot") + " gelandehohe",
    "Ground above sea level", "sea_level",
)  # fmt: skip
OBSTACLE_HEIGHTS: Columns = {
    "top": Column(
        "length", _of("top obstacle obst obs max", _ELEVATION) + " top topheight heighttop elevationattop",
        "Top above sea level", "sea_level",
    ),
    "above_ground": Column(
        "length", _of("obstacle obst obs structure building bldg tree object", _HEIGHT) + " valhgt verticalextent",
        "Height above the ground", "ground",
    ),
    "ellipsoid": _ELLIPSOID._replace(title="Top above the ellipsoid"),
    "ground": _GROUND,
    "radius": Column("length", "radius valradius horizontalextent", "Radius"),
    "width": Column("length", "diameter width", "Width"),
    "type": Column("text", _of("obstacle obst obs structure code txt", "type") + " typ kind manmade", "Type"),
}  # fmt: skip
COURSE_NAMES = "course landingcourse finalcourse approachcourse finalapproachcourse"
BEARING_NAMES = "brg bearing heading hdg track runwaybearing rwybrg geobrg brggeo"  # A course only beside a runway.
_MAGNETIC = " ".join(name for name in _of("mag magnetic", f"{COURSE_NAMES} {BEARING_NAMES}").split() if "mag" in name)

COLUMNS: dict[TableKind, Columns] = {
    "points": {**_PLACE_AND_HEIGHT, "approach": Column("text", "approach", "Approach")},
    "paths": {
        **_PLACE_AND_HEIGHT,
        "path": Column("text", "path pathname route procedure approach", "Path"),
        "order": Column("text", "sequence seq order leg", "Sequence"),
        "turn": Column("angle", "turn", "Turn"),
    },
    "approaches": {
        "course": Column("angle", f"{COURSE_NAMES} {BEARING_NAMES}", "True course"),
        "magnetic": Column("angle", _MAGNETIC, "Magnetic course"),
        **_PLACE_AND_HEIGHT,
        "gpa": Column("angle", "gpa gp glidepath glideslope gs vpa vda verticalpath descent", "Glide path angle"),
        "tch": Column(
            "length", "tch rdh crossingheight thresholdcrossingheight referencedatumheight", "Crossing height"
        ),
        "length": Column("length", "length finallength", "Final length"),
        "decision": Column("length", "decisionheight dh", "Decision height"),
        "runway_length": Column("length", "runwaylength rwylength lda", "Runway length"),
        "airport": Column("text", "airport icao", "Airport"),
        "runway": Column("text", "runway rwy rwynr designationsrwynr rwydesignator runwaydesignator", "Runway"),
    },
    "sites": {
        **_PLACE_AND_HEIGHT,
        "ground": _GROUND,
        "above_ground": Column("length", "antennaheight antheight mast mastheight poleheight", "Mast", "ground"),
        "horizon_file": Column("text", "horizonfile horizon", "Horizon file"),
    },
    "obstacles": {**_PLACE, **OBSTACLE_HEIGHTS},
}
# These are the attributes of a map's features, whose places are in their geometry.
ATTRIBUTES: dict[TableKind, Columns] = {
    "points": {key: COLUMNS["points"][key] for key in ("name", "height", "ellipsoid")},
    "obstacles": {"name": _NAME, "vertical_datum": _PLACE["vertical_datum"], **OBSTACLE_HEIGHTS},
}

_HEIGHT_WORDS = f"{_ELEVATION} {_HEIGHT} top agl"
_TELLING = f"{_HEIGHT_WORDS} lat latitude lon long longitude lng easting northing x y offset min sec minutes seconds"
TELLING: dict[TableKind, Telling] = {
    "points": Telling(_TELLING),
    "paths": Telling(f"{_TELLING} radius arc"),
    "approaches": Telling(
        f"{_TELLING} glide slope gradient tch rdh displaced displacement", "tdz tdze oca och da mda rwyend"
    ),
    "sites": Telling(f"{_TELLING} mast antenna"),
    "obstacles": Telling(f"{_TELLING} radius", "distance dist bearing penetration surface ols"),
}
ATTRIBUTE_TELLING = Telling(_HEIGHT_WORDS, "min mode lat lon latitude longitude x y", refuses=False)

SAYS_OBSTACLE = re.compile(r"(?i)obst(?!e)|hindernis|ostacol|\betod\b|vertical ?structure")
OBSTACLE_TYPES = re.compile(
    r"(?i)(?<![a-z])(building|bldg|tower|twr|mast|crane|chimney|stack|pylon|pole|trees?|antenna|silo|tank|hangar|"
    r"church|spire|windmill|turbine|bridge|fence|vegetation|gebäude|baum|turm|kran)(?![a-z])"
)
