"""The checks of where the station's antennas stand: by the siting rules, and on ground that can be built on."""

from __future__ import annotations

import math

import shapely

from glidecast.analysis.assessment.evidence import Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead
from glidecast.analysis.siting.areas import Plane
from glidecast.geo.frames import Position
from glidecast.runtime.warning_codes import Code
from glidecast.scene.ground_checks import capital, height_error_m
from glidecast.study.siting import Rule

_SEARCH = "Search for a site and adopt a design, or move the antenna yourself."
# Whether these are broken depends on heights, which the warnings below put in doubt.
_BY_HEIGHT = Rule.APPROACH_SURFACE | Rule.SIDE_SURFACE | Rule.TAKEOFF_SURFACE | Rule.SLOPE | Rule.BROADCAST
_WRONG_HEIGHTS = (Code.THRESHOLD_HEIGHT, Code.STATION_ELLIPSOID, Code.STATION_HIGH, Code.UNDER_TERRAIN)
_OCCUPIED_GROUPS = ("taxiway", "apron", "road", "building")


def siting(evidence: Evidence) -> Finding:
    study, rules = evidence.study, evidence.rules
    if breaches := rules.breaches():
        text = " ".join(f"{capital(title)} breaks a siting rule: {broken.phrase}." for title, broken in breaches)
        doubt = evidence.warning(*_WRONG_HEIGHTS)
        if doubt and doubt.voids and not any(broken & ~_BY_HEIGHT for _, broken in breaches):
            text = f"{text} That rests on heights which cannot be trusted."
            return Finding(CheckOutcome.INVALID, text, doubt.sentence, setting=doubt.setting)
        return Finding(CheckOutcome.FAIL, text, _SEARCH, Lead.SITING)
    for key, subject in (("check_runway", "runway"), ("check_distance", "distance"), ("check_slope", "slope")):
        if not getattr(study.siting, key):
            text = f"The {subject} rule is switched off, so the antennas were not checked against it."
            return Finding(CheckOutcome.NOT_CHECKED, text, "Switch it on.", setting=f"siting.{key}")
    if assumed := evidence.warning(Code.RUNWAY_ASSUMED):
        return Finding(
            CheckOutcome.NOT_CHECKED, assumed.sentence, "Give the study its runway.", setting=assumed.setting
        )
    if study.station.first_guess:
        text = "The station breaks no siting rule, but its place is only a first guess."
        return Finding(CheckOutcome.MARGINAL, text, _SEARCH, Lead.SITING)
    if study_needed := evidence.warning(Code.AERONAUTICAL_STUDY):
        next_step = "Move it to lower ground, or record the result of that study as a waiver."
        return Finding(CheckOutcome.MARGINAL, study_needed.sentence, next_step, Lead.SITING)
    return _least_clearance(evidence) or Finding(
        CheckOutcome.PASS, "No antenna breaks a siting rule.", lead=Lead.SITING
    )


def _least_clearance(evidence: Evidence) -> Finding | None:
    """Return a finding if an antenna whose height follows the terrain clears a surface by less than its error."""
    ground, station = evidence.scene.ground, evidence.study.station
    tops = [(mast.title, ground.top_of(mast)) for mast in station.masts if mast.height_m is None]
    for antenna in evidence.study.broadcasts:
        tops.append((f"broadcast antenna {antenna.name!r}", evidence.rules.tops_of([antenna]).at(0)))
    for title, top in tops:
        lowest = evidence.rules.airfield.lowest(top.lat_deg, top.lon_deg, binding=True)
        error_m = height_error_m(ground, top)
        if lowest and not math.isnan(error_m) and (clearance_m := lowest[0] - top.height_m) < error_m:
            return Finding(
                CheckOutcome.MARGINAL,
                f"{capital(title)} is {clearance_m:.1f} m under the {lowest[1].title} of runway {lowest[2]}, and the "
                f"terrain's heights may be {error_m:.0f} m off.",
                "Move it further from the runway, or have its height surveyed. Type a reference antenna's surveyed "
                "height; record a broadcast antenna's as a waiver.",
                Lead.SITING,
                value=clearance_m,
                limit=error_m,
                unit="m",
            )
    return None


def ground(evidence: Evidence) -> Finding:
    study, plane = evidence.study, Plane.of(evidence.study)
    areas = study.siting.areas
    own = [area for area in areas if area.kind == "allowed" or (area.group == "boundary" and area.kind == "shown")]
    own = [area for area in own if area.kind == "allowed" or not area.width_m]
    if not own:
        return Finding(
            CheckOutcome.NOT_CHECKED,
            "The airport's boundary is not known, so the antennas may stand on land that cannot be built on.",
            "Draw or import the boundary as an allowed area.",
            Lead.BOUNDARY,
        )
    places = [(mast.title, evidence.scene.ground.top_of(mast)) for mast in study.station.masts]
    places += [(f"broadcast antenna {one.name!r}", Position(*one.place, 0.0)) for one in study.broadcasts]
    allowed = plane.ground_of(own)
    occupied = {group: plane.ground_of([area for area in areas if area.group == group]) for group in _OCCUPIED_GROUPS}
    for title, place in places:
        x_m, y_m = plane.metres(place.lat_deg, place.lon_deg)
        faults = [] if shapely.intersects_xy(allowed, x_m, y_m) else ["outside the airport's boundary"]
        faults += [
            f"on a mapped {group}" for group, shape in occupied.items() if shapely.intersects_xy(shape, x_m, y_m)
        ]
        if faults:
            return Finding(CheckOutcome.FAIL, f"{capital(title)} stands {' and '.join(faults)}.", _SEARCH, Lead.SITING)
    text = (
        "Every antenna stands on allowed ground, and off the taxiways, aprons, roads and buildings that the study has."
    )
    return Finding(CheckOutcome.PASS, text, lead=Lead.BOUNDARY)
