"""The checks of where the station's antennas stand: by the siting rules, and on ground that can be built on."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import shapely

from glidecast.analysis.assessment.evidence import Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead
from glidecast.analysis.siting.areas import Plane
from glidecast.analysis.siting.rules import Rules
from glidecast.geo.frames import Position, bearing_and_distance
from glidecast.runtime.warning_codes import Code
from glidecast.scene.ground_checks import capital, height_error_m
from glidecast.study.runway_list import runways_near
from glidecast.study.runways import LISTED_WITHIN_M, runways_of
from glidecast.study.tables.pavement import Pavement
from glidecast.study.tables.siting import Rule

_SEARCH = "Search for a site and adopt a design, or move the antenna yourself."
# Whether these are broken depends on heights, which the warnings below make uncertain.
_BY_HEIGHT = Rule.APPROACH_SURFACE | Rule.SIDE_SURFACE | Rule.TAKEOFF_SURFACE | Rule.SLOPE | Rule.BROADCAST
_WRONG_HEIGHTS = (Code.THRESHOLD_HEIGHT, Code.STATION_ELLIPSOID, Code.STATION_HIGH, Code.UNDER_TERRAIN)
_OCCUPIED_GROUPS = ("taxiway", "apron", "road", "building")
# A runway of the study that lies this close to one of the bundled list is that runway.
_SAME_RUNWAY_M, _SAME_RUNWAY_DEG = 100.0, 10.0


def siting(evidence: Evidence) -> Finding:
    """Check that no antenna breaks a siting rule."""
    if breaches := evidence.rules.breaches():
        text = " ".join(f"{capital(title)} breaks a siting rule: {broken.phrase}." for title, broken in breaches)
        warning = evidence.warning(*_WRONG_HEIGHTS)
        if warning and warning.voids and not any(broken & ~_BY_HEIGHT for _, broken in breaches):
            text = f"{text} That rests on heights which cannot be trusted."
            return Finding(CheckOutcome.INVALID, text, warning.sentence, setting=warning.setting)
        return Finding(CheckOutcome.FAIL, text, _SEARCH, Lead.SITING)
    if reservations := list(_reservations(evidence)):
        # The first says what to do next. All are given, since a waiver of this check accepts them all.
        return reservations[0]._replace(text=" ".join(finding.text for finding in reservations))
    return Finding(CheckOutcome.PASS, "No antenna breaks a siting rule.", lead=Lead.SITING)


def _reservations(evidence: Evidence) -> Iterator[Finding]:
    """Yield the reasons why a station that breaks no rule still does not pass. Unchecked subjects come first."""
    study = evidence.study
    for key, subject in (("check_runway", "runway"), ("check_distance", "distance"), ("check_slope", "slope")):
        if not getattr(study.siting, key):
            text = f"The {subject} rule is switched off, so the antennas were not checked against it."
            yield Finding(CheckOutcome.NOT_CHECKED, text, "Switch it on.", setting=f"siting.{key}")
    if assumed := evidence.warning(Code.RUNWAY_ASSUMED):
        yield Finding(CheckOutcome.NOT_CHECKED, assumed.sentence, "Give the study its runway.", setting=assumed.setting)
    if study.siting.check_runway and (missing := _missing_runway(evidence)):
        next_step = "Add it to the study's runways. If it is closed, record that as a waiver."
        yield Finding(CheckOutcome.NOT_CHECKED, missing, next_step, setting="runway")
    if study.station.first_guess:
        text = "The station breaks no siting rule, but its place is only a first guess."
        yield Finding(CheckOutcome.MARGINAL, text, _SEARCH, Lead.SITING)
    if study_needed := evidence.warning(Code.AERONAUTICAL_STUDY):
        next_step = "Move it to lower ground, or record the result of that study as a waiver."
        yield Finding(CheckOutcome.MARGINAL, study_needed.sentence, next_step, Lead.SITING)
    if close := _least_clearance(evidence):
        yield close


def _missing_runway(evidence: Evidence) -> str | None:
    """Return a sentence if the bundled list has a runway that the siting rules did not count, and that may matter."""
    study = evidence.study
    if not study.runways:
        airports = {approach.airport for approach in study.approaches}
        thresholds = [(approach.lat_deg, approach.lon_deg) for approach in study.approaches]
        for code, runway in runways_near(thresholds, LISTED_WITHIN_M):
            if code in airports and runway.doubt == "estimated" and not _is_counted(evidence, runway.name):
                return f"The position of runway {runway.name} is not known, so an antenna may stand in its way."
        return None
    for listed in runways_of(study.model_copy(update={"runways": ()})).pavements:
        if not any(_is_same_runway(listed, own) for own in study.runways):
            rules = Rules(study.model_copy(update={"runways": (listed,)}), evidence.scene.ground)
            for title, broken in rules.breaches():
                return (
                    f"The study leaves out runway {listed.name} of the bundled list. With that runway, {title} would "
                    f"break a siting rule: {broken.phrase}."
                )
    return None


def _is_counted(evidence: Evidence, direction: str) -> bool:
    """Return whether the siting rules count a runway with this landing direction, or with the opposite one."""
    names = {name for pavement in runways_of(evidence.study).pavements for name in pavement.name.split("/")}
    number = re.fullmatch(r"(\d\d)([LCR]?)", direction)
    opposite = number and f"{(int(number[1]) + 17) % 36 + 1:02d}{number[2].translate(str.maketrans('LR', 'RL'))}"
    return direction in names or opposite in names


def _is_same_runway(listed: Pavement, own: Pavement) -> bool:
    bearing_deg, distance_m = bearing_and_distance(*listed.ends[0][:2], *own.ends[0][:2])
    aside_m = distance_m * abs(math.sin(math.radians(bearing_deg - listed.course_deg)))
    turn_deg = abs((own.course_deg - listed.course_deg + 90) % 180 - 90)
    return bool(turn_deg < _SAME_RUNWAY_DEG and aside_m < _SAME_RUNWAY_M + listed.doubt_m)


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
    """Check that every antenna stands inside the airport's boundary, on ground that is free."""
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
    places += [(f"broadcast antenna {vdb.name!r}", Position(*vdb.place, 0.0)) for vdb in study.broadcasts]
    allowed = plane.ground_of(own)
    occupied = {group: plane.ground_of([area for area in areas if area.group == group]) for group in _OCCUPIED_GROUPS}
    sentences = []
    for title, place in places:
        x_m, y_m = plane.metres(place.lat_deg, place.lon_deg)
        faults = [] if shapely.intersects_xy(allowed, x_m, y_m) else ["outside the airport's boundary"]
        faults += [
            f"on a mapped {group}" for group, shape in occupied.items() if shapely.intersects_xy(shape, x_m, y_m)
        ]
        if faults:
            sentences.append(f"{capital(title)} stands {' and '.join(faults)}.")
    if sentences:
        return Finding(CheckOutcome.FAIL, " ".join(sentences), _SEARCH, Lead.SITING)
    text = (
        "Every antenna stands on allowed ground, and off the taxiways, aprons, roads and buildings that the study has."
    )
    return Finding(CheckOutcome.PASS, text, lead=Lead.BOUNDARY)
