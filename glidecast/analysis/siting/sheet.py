"""The siting sheet: what a surveyor needs to stake a station out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.siting.areas import circle_deg
from glidecast.analysis.siting.rules import NEEDS_STUDY, Rules
from glidecast.exchange.credits import credited
from glidecast.exchange.map_export import area_feature, point_feature, write_features
from glidecast.geo.frames import Position
from glidecast.geo.notation import format_dms
from glidecast.geo.utm import to_utm
from glidecast.runtime.arrays import Floats
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, merged, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import load_ground
from glidecast.scene.ground_checks import ground_warnings
from glidecast.study.flight_path import Positions
from glidecast.study.schema import Study
from glidecast.study.tables.siting import ADVISORY, Rule

# For new buildings, as commonly quoted from ICAO EUR Doc 015. By role: a cylinder's radius, and a cone's angle past it.
KEEP_CLEAR = {"reference": (400.0, 3.0), "broadcast": (300.0, 0.9)}
CONE_RADIUS_M = 3000.0


class Stake(NamedTuple):
    name: str
    role: str  # "reference" or "broadcast".
    lat_deg: float
    lon_deg: float
    lat_dms: str
    lon_dms: str
    utm_zone: str
    easting_m: float
    northing_m: float
    ground_m: float  # Above sea level.
    above_ground_m: float
    height_m: float
    runway: str  # The nearest.
    along_m: float  # From its first end.
    right_of_centreline_m: float
    surface: str  # The lowest that binds; or else the horizontal or conical one.
    clearance_m: float | None  # Under that surface. None where there is none, or where nothing may stand.
    reasons: str  # The rules that it breaks.


class Zone(NamedTuple):
    name: str
    radius_m: float
    cone_deg: float | None  # None for a cylinder.
    corners_deg: Floats


@dataclass(frozen=True, eq=False)
class SitingSheet(Warned):
    """What siting_sheet returns.

    - `stakes`: each antenna, with its position in degrees, DMS and UTM, its mast, its place from the nearest runway,
      and its clearance under the surfaces. `zones`: the keep-clear zones around them.
    - `export(path)`: writes CSV, GeoJSON, KML or KMZ, by the ending, and raises InputError for another.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts; `summary()`: the command's JSON, as a dict.
    """

    study: Study
    stakes: tuple[Stake, ...]
    zones: tuple[Zone, ...]
    surfaces: tuple[tuple[str, Floats], ...]  # Names and corners.
    warnings: list[Doubt]

    def summary(self) -> dict[str, Any]:
        return {
            "antennas": [stake._asdict() for stake in self.stakes],
            "keep_clear": [
                {"name": zone.name, "radius_m": zone.radius_m, "cone_deg": zone.cone_deg} for zone in self.zones
            ],
            **warnings_summary(self.warnings),
        }

    def export(self, path: str | Path) -> None:
        if sheet_ending(path) == ".csv":
            columns = (*Stake._fields, "keep_clear_radius_m", "keep_clear_cone_deg")
            write_csv(path, columns, ([*stake, *KEEP_CLEAR[stake.role]] for stake in self.stakes))
            return
        outline = {"fill": "#00000000"}
        features = [
            point_feature(stake.name, Position(stake.lat_deg, stake.lon_deg, stake.height_m), stake._asdict())
            for stake in self.stakes
        ]
        for name, radius_m, cone_deg, corners_deg in self.zones:
            features.append(area_feature(name, corners_deg, {"radius_m": radius_m, "cone_deg": cone_deg, **outline}))
        features += [area_feature(name, corners_deg, outline) for name, corners_deg in self.surfaces]
        write_features(path, credited(features, self.study), f"Siting sheet of {self.study.name or 'the station'}")


def sheet_ending(path: str | Path) -> str:
    ending = Path(path).suffix.lower()
    if ending not in (".csv", ".geojson", ".json", ".kml", ".kmz"):
        raise InputError(
            "The file's ending is not that of a known format",
            file=path,
            mend="End the name with .csv, .geojson, .kml or .kmz",
        )
    return ending


def siting_sheet(study: Study, *, monitor: Monitor | None = None) -> SitingSheet:
    """Where each antenna of the `study` stands, for staking out. For a design, give `design.applied_to(study)`.

    - `monitor`: a Monitor, for progress and cancelling.

    Returns a SitingSheet. Raises InputError if the station has no place, or the study cannot be used.
    """
    ground = load_ground(study, monitor or Monitor())
    rules = Rules(study, ground)
    ground.antenna(study.station)
    stakes = []
    for mast in study.station.masts:
        top = ground.top_of(mast)
        broken = Rule(int(rules.broken(Positions.of(top), with_sight=False)[0]))
        stakes.append(_stake(getattr(mast, "name", "Station"), "reference", top, broken, rules))
    for antenna in study.broadcasts:
        top = Position(*antenna.place, ground.height_under_m(antenna.name, *antenna.place) + antenna.above_ground_m)
        stakes.append(_stake(antenna.name, "broadcast", top, rules.broken_by_broadcast(antenna), rules))
    zones = [
        Zone(f"{stake.name}: {words}", radius_m, cone_deg, circle_deg(stake.lat_deg, stake.lon_deg, radius_m))
        for stake in stakes
        for words, radius_m, cone_deg in (
            ("no new building", KEEP_CLEAR[stake.role][0], None),
            (f"none above {KEEP_CLEAR[stake.role][1]:g}°", CONE_RADIUS_M, KEEP_CLEAR[stake.role][1]),
        )
    ]
    warnings = [
        Doubt(Code.RULE_BROKEN, f"{stake.name} breaks a siting rule: {stake.reasons}.")
        for stake in stakes
        if stake.reasons
    ]
    if ground.surface is None:
        warnings.append(
            Doubt(Code.NO_TERRAIN, "There is no terrain, so the ground is taken as level with the threshold.")
        )
    if rules.station_needs_study():
        warnings.append(NEEDS_STUDY)
    warnings += [
        *ground_warnings(study, ground),
        *rules.warnings(),
        ADVISORY,
    ]
    surfaces = tuple((f"{surface.title} of {name}", corners) for surface, name, corners in rules.airfield.outlines())
    return SitingSheet(study, tuple(stakes), tuple(zones), surfaces, merged(warnings))


def _stake(name: str, role: str, top: Position, broken: Rule, rules: Rules) -> Stake:
    airfield, place = rules.airfield, top[:2]
    runway = min(airfield.runways, key=lambda runway: float(runway.distance_m(*place)))
    along_m, right_m = map(float, runway.offsets_m(*place))
    ground_m = float(rules.ground_m(*np.array([place]).T)[0])
    lowest = airfield.lowest(*place, binding=True) or airfield.lowest(*place)
    clearance_m = round(lowest[0] - top.height_m, 2) if lowest and math.isfinite(lowest[0]) else None
    if math.isnan(ground_m):
        raise InputError(f"There is no terrain under {name}", mend="Move it onto the terrain, or add terrain there")
    zone, easting_m, northing_m = to_utm(*place)
    return Stake(
        name, role, *place, format_dms(top.lat_deg, "lat"), format_dms(top.lon_deg, "lon"), zone, easting_m, northing_m,
        round(ground_m, 2), round(top.height_m - ground_m, 2), round(top.height_m, 2), runway.pavement.name,
        round(along_m, 1), round(right_m, 1), lowest[1].title if lowest else "", clearance_m, broken.phrase,
    )  # fmt: skip
