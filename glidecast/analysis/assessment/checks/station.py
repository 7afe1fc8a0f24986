"""The checks of where the station's antennas stand: by the siting rules, and on ground that can be built on."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np
import shapely

from glidecast.analysis.assessment.evidence import Evidence
from glidecast.analysis.assessment.outcome import CheckOutcome, Finding, Lead
from glidecast.analysis.siting.areas import Plane
from glidecast.analysis.siting.rules import Rules
from glidecast.geo.frames import bearing_and_distance
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.warning_codes import Code
from glidecast.scene.ground_checks import capital, height_error_m
from glidecast.scene.land import RULES_BY_USE, Land
from glidecast.study.runway_list import runways_near
from glidecast.study.runways import LISTED_WITHIN_M, runways_of
from glidecast.study.schema import Study
from glidecast.study.tables.pavement import Pavement
from glidecast.study.tables.siting import GROUND_RULES, Rule

_SEARCH = "Search for a site and adopt a design, or move the antenna yourself."
# Whether these are broken depends on heights, which the warnings below make uncertain.
_BY_HEIGHT = Rule.APPROACH_SURFACE | Rule.SIDE_SURFACE | Rule.TAKEOFF_SURFACE | Rule.SLOPE | Rule.BROADCAST
_WRONG_HEIGHTS = (Code.THRESHOLD_HEIGHT, Code.STATION_ELLIPSOID, Code.STATION_HIGH, Code.UNDER_TERRAIN)
_OCCUPIED_GROUPS = {
    "taxiway": "on a mapped taxiway or its strip", "apron": "on a mapped apron", "road": "on a mapped road",
    "building": "on a mapped building",
}  # fmt: skip
# A runway of the study that lies this close to one of the bundled list is that runway.
_SAME_RUNWAY_M, _SAME_RUNWAY_DEG = 100.0, 10.0


def siting(evidence: Evidence) -> Finding:
    """Check that no antenna breaks a siting rule."""
    breaches = [(title, broken & ~GROUND_RULES) for title, broken in evidence.rules.breaches()]
    if breaches := [(title, broken) for title, broken in breaches if broken]:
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
    for misfit in (warning for warning in evidence.rules.land.warnings if warning.code == Code.RUNWAY_ASSUMED):
        next_step = "Enter the published runways. If it is the map that is wrong, record that as a waiver."
        yield Finding(CheckOutcome.MARGINAL, misfit.sentence, next_step, setting=misfit.setting)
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
    """Check that every antenna stands inside the airport's boundary, on dry ground that is free."""
    study, land = evidence.study, evidence.rules.land
    places = [(mast.title, mast.place) for mast in study.station.masts]
    places += [(f"broadcast antenna {vdb.name!r}", vdb.place) for vdb in study.broadcasts]
    lat_deg, lon_deg = np.array([place for _, place in places]).T
    is_inside, is_guessed = _is_inside(study, land, lat_deg, lon_deg), land.in_probable_water(lat_deg, lon_deg)
    faults = {"outside the airport's boundary": ~is_inside} if is_inside is not None else {}
    occupied = land.occupied(lat_deg, lon_deg)
    is_wet = occupied & Rule.WATER.value != 0
    faults |= {"in water": is_wet & ~is_guessed, "in what the terrain shows as water": is_wet & is_guessed}
    plane = Plane.of(study)
    for group, words in _OCCUPIED_GROUPS.items():
        drawn = plane.ground_of([area for area in study.siting.areas if area.group == group])
        is_on_drawn = shapely.intersects_xy(drawn, *plane.metres(lat_deg, lon_deg))
        faults[words] = is_on_drawn | (occupied & RULES_BY_USE[group].value != 0)
    sentences = [
        f"{capital(title)} stands {' and '.join(found)}."
        for index, (title, _) in enumerate(places)
        if (found := [words for words, applies in faults.items() if applies[index]])
    ]
    if sentences:
        if_dry = " If that ground is dry, mark it as dry land under Places, in the Siting tab."
        next_step = _SEARCH + if_dry * bool((is_wet & is_guessed).any())
        return Finding(CheckOutcome.FAIL, " ".join(sentences), next_step, Lead.SITING)
    if is_inside is None:
        text = "The airport's boundary is not known, so the antennas may stand on land that cannot be built on."
        next_step = "Download or import the airfield's map, or draw the boundary as an allowed area."
        return Finding(CheckOutcome.NOT_CHECKED, " ".join([text, *land.warnings]), next_step, Lead.BOUNDARY)
    return Finding(CheckOutcome.PASS, _what_is_clear(evidence), lead=Lead.BOUNDARY)


def _is_inside(study: Study, land: Land, lat_deg: Floats, lon_deg: Floats) -> Bools | None:
    """Return whether each place is inside the boundary or an allowed area, or None if the study has neither."""
    plane = Plane.of(study)
    own = [
        area
        for area in study.siting.areas
        if area.kind == "allowed" or (area.group == "boundary" and area.kind == "shown" and not area.width_m)
    ]
    if not (own or land.boundary):
        return None
    is_inside: Bools = shapely.intersects_xy(plane.ground_of(own), *plane.metres(lat_deg, lon_deg))
    return is_inside | land.boundary.covers(lat_deg, lon_deg) if land.boundary else is_inside


def _what_is_clear(evidence: Evidence) -> str:
    """Return what the antennas were checked against, and what the study does not show."""
    land, groups = evidence.rules.land, {area.group for area in evidence.study.siting.areas}
    known = {use: land.has(use) or use in groups for use in ("water", *_OCCUPIED_GROUPS)}
    known["water"] |= land.probable_water is not None
    shown, absent = (
        [use + "s" * (use != "water") for use in known if known[use] == wanted] for wanted in (True, False)
    )
    text = "Every antenna stands on allowed ground"
    text += f", and off the {_listed(shown, 'and')} that the study shows." if shown else "."
    return f"{text} The study shows no {_listed(absent, 'or')}, so look for those on site." if absent else text


def _listed(words: list[str], conjunction: str) -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if words[1:] else words[0]
