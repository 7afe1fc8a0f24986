"""The parts of messages that name a study's keys or a command's options, each with its wording for the window.

A message is a plain string, written for someone who edits the study file or types a command. The window has no keys
and no options, so it replaces each phrase that is declared here, and nothing else (ui/wording/messages.py). Since a
phrase is found by its whole text, it may be put into an f-string, joined to others, pickled or stored as JSON.

To name a setting in a message, declare the phrase here and use its constant. A phrase must be several words long, so
that it cannot be mistaken for a name that the user chose. These marks can be used in it:

| Mark                       | In the message               | In the window                        |
|----------------------------|------------------------------|--------------------------------------|
| `{terrain.crs}`            | terrain.crs                  | “CRS” (under Terrain)                |
| `{(approach.)height_m}`    | height_m                     | “Height”                             |
| `{terrain.height_unit=ft}` | terrain.height_unit = "ft"   | “Height unit” (under Terrain) to ft  |
| `%s`                       | Text that is given with `%`  | The same text                        |
| `{%s}`                     | A key that is given with `%` | The label of that key                |

The last two must not stand at either end of a phrase.
"""

from __future__ import annotations

import re

MARK = re.compile(r"\{(?:\((?P<table>[a-z_.]+)\))?(?P<key>[a-z_.]+|%s)(?:=(?P<value>\w+))?\}|%s")
# For the text of each phrase, its wording for the window, which still has its marks.
WINDOW_WORDING: dict[str, str] = {}


def _phrase(wording: str, in_window: str | None = None) -> str:
    """Declare a phrase and return its text. `in_window` is needed only where more than the marks differs there."""
    text = MARK.sub(_as_in_the_file, wording)
    WINDOW_WORDING[text] = wording if in_window is None else in_window
    return text


def _as_in_the_file(mark: re.Match[str]) -> str:
    return f'{mark["key"]} = "{mark["value"]}"' if mark["value"] else mark["key"] or mark[0]


# What a study lacks.
ADD_APPROACH = _phrase("Add an [[approach]] with lat_deg, lon_deg and course_deg", "Add an approach")
ADD_BROADCAST = _phrase("Add a [[broadcast]] with lat_deg and lon_deg", "Add a broadcast antenna")
ADD_POINT = _phrase("Add a [[point]] with lat_deg, lon_deg and height_m", "Add a point")
PLACE_STATION = _phrase("Give lat_deg and lon_deg under [station]", "Place the station on the map")
GIVE_IN_RECORDING = _phrase("Give them in the study's [[recording]]", "Give them in the recording's properties")

# Settings that do not agree with each other.
SAME_NAME = {
    key: _phrase(f" [[{key}]] tables are named ", f" {plural} are named ")
    for key, plural in (
        ("approach", "approaches"), ("point", "points"), ("obstacle", "obstacles"), ("scenario", "scenarios"),
        ("broadcast", "broadcast antennas"), ("recording", "recordings"),
    )
}  # fmt: skip
SPAN_GIVES = _phrase("{(time.)duration_s} and {(time.)step_s} give %s epochs")
GIVE_BOTH_COORDINATES = _phrase("Give both {(station.)lat_deg} and {(station.)lon_deg}")
TWO_HEIGHTS = _phrase("{(station.)height_m} and {(station.)above_ground_m} are both given")
LIST_ANTENNAS = _phrase("Give two to four [[station.antenna]] tables, or none", "Give two to four, or none")
GIVE_LINE_WIDTH = _phrase("If it is the centre of a line, give its {(siting.area.)width_m}")
EDGES_SWAPPED = _phrase("{(world.)south_deg} lies north of {(world.)north_deg}")
WIDEN_GRID = _phrase("Increase {(world.)grid_deg}, or make the region smaller")

# Heights and paths.
GIVE_HEIGHT = _phrase("Move it onto the terrain, add terrain there, or give its {(station.)height_m}")
GIVE_TOP = _phrase("Add terrain there, give its {(obstacle.)top_m}, or remove the obstacle")
LENGTHEN_PATH = _phrase("Lengthen the path, or lower {(approach.)decision_height_m}")
LENGTHEN_STEP = _phrase("Lengthen {time.step_s}")
NO_RUNWAY_LENGTH = _phrase("has no {(approach.)runway_length_m}, so its strip")
SET_AIRPORT = _phrase("Set {(approach.)airport}, such as LOWI")
SET_RUNWAY = _phrase("Set {(approach.)runway}, such as 08 or 17R")
SET_THRESHOLD_HEIGHT = _phrase("Set {(approach.)height_m}, or add terrain")

# Terrain files.
STATE_UNIT = _phrase("shows that it is metres. Set {terrain.height_unit}")
MAY_BE_FEET = _phrase("so its heights may be too: set {terrain.height_unit}")
IF_IN_FEET = _phrase("If the heights are in feet, set {terrain.height_unit=ft}")
PROBABLY_FEET = _phrase("The file's heights are probably in feet: set {terrain.height_unit=ft}")
PROBABLY_METRES = _phrase("The file's heights are probably in metres: check {terrain.height_unit}")
PROBABLY_ELLIPSOID = _phrase("The file probably holds ellipsoid heights: set {terrain.height_datum=ellipsoid}")
PROBABLY_SEA_LEVEL = _phrase(
    "The file's heights are probably above sea level, not the ellipsoid: check {terrain.height_datum}"
)
OWN_UNIT = _phrase(
    "states its own height unit, so height_unit = '%s' does not apply",
    "states its own height unit, so the {(terrain.)height_unit} of %s does not apply",
)
OWN_DATUM = _phrase(
    "states its own height datum, so height_datum = '%s' does not apply",
    "states its own height datum, so the {(terrain.)height_datum} of %s does not apply",
)
USE_AS_OVERLAY = _phrase("Use it as {terrain.overlay}, and add a DEM")
SET_CRS = _phrase(
    'Ask its publisher, and set terrain.crs, such as crs = "%s"', "Ask its publisher, and set {terrain.crs}, such as %s"
)
CHECK_CRS = _phrase("Check the file's CRS, or {terrain.crs}")

# Choices about a file that is imported. The window asks for them in its preview, and a command takes them as options.
CHOOSE_CRS = _phrase("in the preview, or as in --crs EPSG:32632", "in the preview")
CHOOSE_DATUM = _phrase("in the preview, or as in --height-datum sea_level", "in the preview")
CHOOSE_ELLIPSOID = _phrase("in the preview or by --height-datum", "in the preview")
CHOOSE_COLUMN = _phrase('in the preview, or as in --column "%s=ignore"', "in the preview")
CHOOSE_UNIT = _phrase('in the heading, in the preview, or as in --unit "%s=m"', "in the heading or in the preview")

# Satellites.
OUTAGES_UNUSED = _phrase(
    "{orbits.outages} is not used, because the probabilities come from the outage file. To use it, clear "
    "{orbits.outage_file}."
)
NAME_SYSTEMS = _phrase("Add such orbits, choose another service type, or name the systems in {service.systems}")

# RAIM.
USE_ONE_FREQUENCY = _phrase("Add such orbits, or set {raim.frequencies=single}")
COVER_ALL_FAULTS = _phrase("Use ARAIM, or set {raim.faults=all}")
COVER_DUAL_FAULTS = _phrase("To cover them, set {raim.faults=dual}")
MISSED_DETECTION_TOO_LARGE = _phrase("{raim.p_md} is too large for the integrity risk")
METHOD_UNUSED = _phrase("{raim.method} and {raim.exclusion} are not used")

# Siting, world runs and sweeps.
TURN_GRID_ON = _phrase("Turn {siting.grid} on, or export another format")
GRID_OR_SITES = _phrase("Turn the grid on, or give {siting.candidates_file}")
SHORTEST_STEP = _phrase("the shortest that {world.min_step_s} allows")
LOWER_SHORTEST_STEP = _phrase("For a finer step, lower {world.min_step_s}")
TAKE_FEWER_SAMPLES = _phrase("Increase {world.grid_deg}, lengthen {time.step_s} or shorten {time.duration_s}")
GIVE_VALUES = _phrase("Write it like terrain.mask_deg=2,5,10", "Give the values like 2, 5, 10")
NAME_A_SETTING = _phrase("Name a setting and its values, like terrain.mask_deg=2,5", "Choose a setting and its values")
VARIED_TWICE = _phrase("The axes {%s} and {%s} vary the same setting")
# A row of a sweep is labelled like "terrain.mask_deg = 2; station.gad = B", and a message about it starts with "With".
ROW_LABELS = tuple(_phrase(start + " {%s} = ") for start in ("With", "with", ";"))
CHANGES_NOTHING = _phrase("No figure changes with {%s}. Check that it applies")
