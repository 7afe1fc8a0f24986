"""One airport's ARINC 424 records, and the fixes that a procedure's legs lead through."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from glidecast.formats.procedures.arinc_records import Record, fix_position_deg, least_altitude_m
from glidecast.geo.frames import bearing_and_distance
from glidecast.runtime.errors import InputError

FixKey = tuple[str, str, str, str]  # Section, name, ICAO region, and the airport of a terminal NDB.

_TO_A_FIX = {"IF", "TF", "CF", "DF", "RF", "AF"}
_REVERSALS = {"HF", "HA", "HM", "PI"}
# These are the aircraft categories in column 26. Any other letter stands for itself.
_CATEGORIES = {"F": "A/B", "G": "C/D", "I": "A/B/C", "J": "A/B/C/D", "K": "A/B/C/D/E", "L": "D/E"}
_SAME_PLACE_M = 20.0
_RADIUS_TOLERANCE_M = 200.0


class Waypoint(NamedTuple):
    name: str
    lat_deg: float
    lon_deg: float
    least_height_m: float | None = None
    turn_deg: float = 0.0  # This is the turn of the leg that ends here.
    is_final_fix: bool = False


class AirportRecords:
    def __init__(
        self, code: str, file: str | Path, records: Sequence[Record], find_fix: Callable[[FixKey], Record | None]
    ) -> None:
        def named(subsections: str, first: int, last: int) -> dict[str, Record]:
            return {record.field(first, last): record for record in records if record.text[12] in subsections}

        self.code, self.file = code, file
        self.airport = named("A", 7, 10).get(code)
        self.runways = {name.removeprefix("RW"): record for name, record in named("G", 14, 18).items()}
        self.localizers = named("I", 14, 17)
        self.gls = named("T", 14, 17)
        self.path_points = named("PQ", 14, 19)
        # The keys are procedure and transition; "" is the common route and final. A repeated record counts once.
        self.routes: dict[str, dict[str, dict[str, Record]]] = {}
        self._split_finals: set[str] = set()
        legs = [leg for leg in records if leg.text[12] == "F" and leg.field(20) != "Z"]
        # Route type Y repeats a transition with its arcs as straight legs. In older editions it was an MLS final.
        has_final = {leg.field(14, 19) for leg in legs if leg.field(20) not in ("A", "Y")}
        for leg in legs:
            if leg.field(20) == "Y" and leg.field(14, 19) in has_final:
                continue
            route = leg.field(21, 25) if leg.field(20) == "A" else ""
            if route and leg.field(26):
                route += f" CAT {_CATEGORIES.get(leg.field(26), leg.field(26))}"
            self.routes.setdefault(leg.field(14, 19), {}).setdefault(route, {})
            first = next(iter(self.routes[leg.field(14, 19)][route].values()), leg)
            if leg.field(26) == first.field(26) or "" in (leg.field(26), first.field(26)):
                self.routes[leg.field(14, 19)][route][leg.field(27, 29)] = leg
            else:
                self._split_finals.add(leg.field(14, 19))
        self._local = {
            "PC": named("C", 14, 18),
            "PG": named("G", 14, 18),
            "PA": named("A", 7, 10),
            "PI": self.localizers,
        }
        self._find_fix = find_fix

    def flown(self, procedure: str, route: str = "") -> list[Record]:
        """Return the legs of one route, up to the missed approach point."""
        legs = []
        for _, leg in sorted(self.routes.get(procedure, {}).get(route, {}).items()):
            if leg.field(42) == "M":
                break
            legs.append(leg)
            if leg.field(43) == "M":
                break
        return legs

    def reaches_its_end(self, procedure: str) -> bool:
        legs = self.routes[procedure].get("", {}).values()
        return any("M" in leg.field(42, 43) or leg.field(37, 38) == "PG" for leg in legs)

    def gls_path(self, procedure: str) -> str:
        """Return the name of the GLS record that the procedure cites, or that the procedure consists of."""
        cited = [leg.field(51, 54) for leg in self.flown(procedure) if leg.field(79, 80) == "PT"]
        path_point = self.path_points.get(procedure)
        return cited[-1] if cited else path_point.field(33, 36) if path_point else procedure

    def waypoints(self, procedure: str, transition: str, cautions: list[str]) -> list[Waypoint]:
        """Return the waypoints in the order flown. Whatever is not followed as coded is added to `cautions`."""
        legs = self.flown(procedure)
        if procedure in self._split_finals:
            category = next((leg.field(26) for leg in legs if leg.field(26)), "")
            cautions.append(
                f"The final differs by aircraft category; this is for {_CATEGORIES.get(category, category)}."
            )
        if " CAT " in transition:
            fix, _, category = transition.partition(" CAT ")
            cautions.append(f"The transition from {fix} is the one for aircraft of category {category}.")
        if transition:
            first = self.flown(procedure, transition)
            names = [leg.field(30, 34) for leg in legs[:-1]]
            joint = first[-1].field(30, 34) if first else None
            legs = first + legs[names.index(joint) if joint in names else 0 :]
        waypoints: list[Waypoint] = []
        for leg in legs:
            kind, name = leg.field(48, 49), leg.field(30, 34)
            if kind in _REVERSALS:
                cautions.append(f"The course reversal{f' at {name}' if name else ''} is left out.")
            elif kind not in _TO_A_FIX:
                cautions.append(f"A leg of type {kind} has no fixed end, and is flown straight to the next fix.")
            if not name:
                continue
            try:
                self._add(waypoints, leg)
            except LookupError as missing:
                cautions.append(f"The file lacks the fix {missing.args[0]}, so the path before it is left out.")
                waypoints.clear()
                if missing.args[0] != name:
                    self._add(waypoints, leg)
        return waypoints

    def _add(self, waypoints: list[Waypoint], leg: Record) -> None:
        name = leg.field(30, 34)
        lat_deg, lon_deg = self._position_deg(name, leg.field(35, 36), leg.field(37, 38))
        # The altitude of a procedure turn, or of a leg from a fix, does not apply at the fix.
        at_fix = leg.field(48, 49) in _TO_A_FIX | {"HF"}
        waypoint = Waypoint(
            name, lat_deg, lon_deg, least_altitude_m(leg) if at_fix else None, 0.0, leg.field(43) == "F"
        )
        if waypoints:
            last = waypoints[-1]
            if bearing_and_distance(last.lat_deg, last.lon_deg, lat_deg, lon_deg)[1] < _SAME_PLACE_M:
                least_m = last.least_height_m if waypoint.least_height_m is None else waypoint.least_height_m
                waypoints[-1] = last._replace(
                    least_height_m=least_m, is_final_fix=last.is_final_fix or waypoint.is_final_fix
                )
                return
            if leg.field(48, 49) in ("RF", "AF"):
                waypoint = waypoint._replace(turn_deg=self._turn_deg(last, waypoint, leg))
        waypoints.append(waypoint)

    def _turn_deg(self, start: Waypoint, end: Waypoint, leg: Record) -> float:
        """Return the angle in degrees that the arc spans about its centre, positive to the right."""
        if leg.field(48, 49) == "RF":
            centre = self._position_deg(leg.field(107, 111), leg.field(113, 114), leg.field(115, 116))
        else:
            centre = self._position_deg(leg.field(51, 54), leg.field(55, 56), leg.field(79, 80))
        bearings_deg, radii_m = bearing_and_distance(
            *centre, [start.lat_deg, end.lat_deg], [start.lon_deg, end.lon_deg]
        )
        if leg.field(44) not in ("L", "R"):
            raise leg.refusal(44, 44, "direction of turn")
        if leg.field(48, 49) == "RF" and abs(radii_m[1] - radii_m[0]) > _RADIUS_TOLERANCE_M:
            raise InputError(
                f"The arc from {start.name} to {end.name} has radii of {radii_m[0]:.0f} m and {radii_m[1]:.0f} m",
                file=leg.file, place=leg.place, mend="Check its fixes and its centre, and that no leg is missing",
            )  # fmt: skip
        sign = 1 if leg.field(44) == "R" else -1
        return sign * float(sign * (bearings_deg[1] - bearings_deg[0]) % 360)

    def _position_deg(self, name: str, region: str, section: str) -> tuple[float, float]:
        if section in self._local:
            record = self._local[section].get(name)
        else:
            record = self._find_fix((section, name, region, self.code if section == "PN" else ""))
        if record is None:
            raise LookupError(name)
        return fix_position_deg(record)
