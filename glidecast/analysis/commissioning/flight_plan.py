"""The plan for a flight inspection: each approach, the edge of its coverage, and the places that are marginal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from glidecast.analysis.commissioning.flight import as_flown
from glidecast.analysis.coverage.reach import (
    Strongest,
    bulge_m,
    check_antennas,
    limits_dbuv_m,
    strongest_along,
    strongest_at,
    targets_of,
)
from glidecast.exchange.map_export import line_feature, point_feature, write_features
from glidecast.geo.frames import travel
from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, merged, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.runs import true_runs
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor, Part, shares_of
from glidecast.scene.airfield import Airfield
from glidecast.scene.graded_ground import graded_ground
from glidecast.scene.ground import Ground, load_ground
from glidecast.scene.radio_paths import level_m
from glidecast.study.flight_path import FlightPath, Positions
from glidecast.study.schema import Study

RunKind = Literal["approach", "runway", "arc", "marginal"]

ENDINGS = (".kml", ".kmz", ".geojson", ".csv")
# The half-angle and the range of each sector of the standard's coverage volume.
_EDGES = ((35.0, 28_000.0), (10.0, 37_000.0))
_LOWEST_SHARE_OF_GPA = 0.45
_OVER_TERRAIN_M = 300.0
_ARC_STEP_M = 100.0
# A run is exported with every tenth of the places at which the terrain and the field are sampled.
_THINNING = 10
_ADVISORY = Doubt(
    Code.FLIGHT_PLAN_ADVISORY,
    "The plan says where to measure. It gives no obstacle clearance, so the flight inspection unit must set safe "
    "heights.",
)


class PlannedRun(NamedTuple):
    """A line to fly, or one place to watch. Heights are above sea level."""

    name: str
    kind: RunKind
    places: Positions
    predicted_dbuv_m: Floats  # NaN where the terrain on the way is not known.
    is_marginal: Bools
    remark: str = ""

    @property
    def weakest_dbuv_m(self) -> float | None:
        weakest = float(np.fmin.reduce(self.predicted_dbuv_m))
        return None if math.isnan(weakest) else weakest


@dataclass(frozen=True, eq=False, repr=False)
class FlightPlan(Warned):
    """What inspection_plan returns.

    - `runs`: each with its `name`, its `kind` ("approach", "runway", "arc" or "marginal"), its `places`, the
      `predicted_dbuv_m` there, and a `remark`.
    - `warnings`: a list of strings; `warning_details`: the same, as Doubts.
    - `summary()`: the plan as a dict; `export(path)`: as KML, KMZ, GeoJSON or CSV, by the ending.
    """

    runs: tuple[PlannedRun, ...]
    warnings: list[Doubt]

    def __repr__(self) -> str:
        return f"<FlightPlan of {len(self.runs)} runs and places>"

    def summary(self) -> dict[str, Any]:
        runs = [
            {"name": run.name, "kind": run.kind, "start": run.places.at(0)._asdict(),
             "end": run.places.at(-1)._asdict(), "min_dbuv_m": run.weakest_dbuv_m, "remark": run.remark}
            for run in self.runs
        ]  # fmt: skip
        return {"runs": runs, **warnings_summary(self.warnings)}

    def export(self, path: str | Path) -> None:
        if require_plan_ending(path) == ".csv":
            rows = (
                (run.name, run.kind, number, round(lat_deg, 7), round(lon_deg, 7), round(height_m, 1),
                 round(float(run.predicted_dbuv_m[number - 1]), 1), run.remark if number == 1 else "")
                for run in self.runs
                for number, (lat_deg, lon_deg, height_m) in enumerate(run.places.each(), 1)
            )  # fmt: skip
            header = ("run", "kind", "sequence", "lat_deg", "lon_deg", "height_m", "predicted_dbuv_m", "remark")
            write_csv(path, header, rows)
            return
        features = []
        for run in self.runs:
            weakest, places = run.weakest_dbuv_m, run.places.each()
            facts = {"kind": run.kind, "min_dbuv_m": weakest and round(weakest, 1), "remark": run.remark}
            features.append(
                line_feature(run.name, places, facts) if places[1:] else point_feature(run.name, places[0], facts)
            )
        write_features(path, features, "Flight inspection plan")


def require_plan_ending(path: str | Path) -> str:
    if (ending := Path(path).suffix.lower()) not in ENDINGS:
        raise InputError("The file's ending does not name a form of the plan", file=path, mend="Use .kml or .csv")
    return ending


def inspection_plan(study: Study, *, monitor: Monitor | None = None) -> FlightPlan:
    """Plan the flight inspection of the `study`'s data broadcast.

    - `monitor`: a Monitor, for progress and cancelling.

    Returns a FlightPlan. Raises InputError if the study has no approach or no broadcast antenna.
    """
    monitor = monitor or Monitor()
    study.approach_named()
    ground = load_ground(study, monitor)
    check_antennas(study, ground)
    airfield, runs, served = Airfield(study, ground), list[PlannedRun](), set[object]()
    graded = graded_ground(airfield)
    for approach, part_monitor in shares_of(monitor, "Planning the flight", study.approaches):
        path = ground.path(approach)
        targets = targets_of(study, path, airfield)
        found = strongest_along(graded, study.broadcasts, targets, part_monitor, targets.required)
        whole = _run(study, f"Approach {approach.name}", "approach", as_flown(targets, path).places, found)
        runs.append(_part(whole, ~targets.on_runway))
        if (on_runway := targets.on_runway & targets.required).any():
            runs.append(_part(whole, on_runway)._replace(name=f"Runway of {approach.name}", kind="runway"))
        # Approaches to one runway end share their arcs.
        if (end := (round(approach.lat_deg, 3), round(approach.lon_deg, 3), round(approach.course_deg))) not in served:
            served.add(end)
            runs += _arcs(study, graded, path, Part(part_monitor, "", 1, 1))
    marginal = [place for run in runs for place in _marginal_places(study, run)]
    warnings = [_ADVISORY]
    if ground.surface is None or any(np.isnan(run.predicted_dbuv_m).any() for run in runs):
        sentence = "Part of the plan lies where the terrain is not known. Marginal places there may be missing from it."
        warnings.append(Doubt(Code.FLIGHT_PLAN_ADVISORY, sentence, "terrain.files"))
    return FlightPlan((*map(_thinned, runs), *marginal), merged(warnings))


def _arcs(study: Study, ground: Ground, path: FlightPath, monitor: Monitor) -> Iterator[PlannedRun]:
    """Yield a level arc along the far edge of each sector: at the volume's floor, or higher where the terrain is."""
    approach, threshold = path.approach, path.threshold
    for half_deg, range_m in _EDGES:
        count = _THINNING * math.ceil(2 * math.radians(half_deg) * range_m / _ARC_STEP_M / _THINNING) + 1
        bearing_deg = approach.course_deg + 180 + np.linspace(-half_deg, half_deg, count)
        lat_deg, lon_deg = travel(*threshold[:2], bearing_deg, range_m)
        rise_m = (range_m - path.to_go_at_height_m(0.0)) * math.tan(
            math.radians(_LOWEST_SHARE_OF_GPA * approach.gpa_deg)
        )
        floor_m = threshold.height_m + rise_m + float(bulge_m(np.array(range_m)))
        terrain_m = level_m(ground, lat_deg, lon_deg)
        height_m = float(np.fmax(floor_m, np.fmax.reduce(terrain_m) + _OVER_TERRAIN_M))
        remark = "At the floor of the coverage volume."
        if height_m > floor_m:
            remark = f"Raised by {height_m - floor_m:,.0f} m, to {_OVER_TERRAIN_M:g} m above the highest terrain."
        if ground.surface is None or np.isnan(terrain_m).any():
            remark += " The terrain under it is not all known."
        places = Positions(lat_deg, lon_deg, np.full(count, float(math.ceil(height_m))))
        name = f"Arc of {approach.name}, ±{half_deg:g}° at {range_m / 1000:g} km"
        found = strongest_at(ground, study.broadcasts, places, monitor)
        yield _run(study, name, "arc", places, found)._replace(remark=remark)


def _run(study: Study, name: str, kind: RunKind, places: Positions, found: Strongest) -> PlannedRun:
    shortfall_db = found.shortfall_db(limits_dbuv_m(study.requirement)[0], study.requirement.field_margin_db)
    field_dbuv_m = np.where(found.known, found.field.dbuv_m, np.nan)
    return PlannedRun(name, kind, places, field_dbuv_m, found.known & (shortfall_db > 0))


def _marginal_places(study: Study, run: PlannedRun) -> Iterator[PlannedRun]:
    """Yield the weakest place of each stretch on which the predicted field is too near its limit to be relied on."""
    for number, (first, end) in enumerate(true_runs(run.is_marginal).tolist(), 1):
        weakest = first + int(run.predicted_dbuv_m[first:end].argmin())
        margin_db = float(run.predicted_dbuv_m[weakest]) - limits_dbuv_m(study.requirement)[0]
        remark = f"The prediction is {abs(margin_db):.1f} dB {'above' if margin_db >= 0 else 'under'} the limit."
        yield _part(run, [weakest])._replace(name=f"{run.name}: weak place {number}", kind="marginal", remark=remark)


def _thinned(run: PlannedRun) -> PlannedRun:
    """Return the run with fewer places. Its ends and its weakest place stay."""
    kept = np.arange(len(run.predicted_dbuv_m)) % _THINNING == 0
    kept[[-1, np.nan_to_num(run.predicted_dbuv_m, nan=np.inf).argmin()]] = True
    return _part(run, kept)


def _part(run: PlannedRun, index: Any) -> PlannedRun:
    places = Positions(*(values[index] for values in run.places))
    return run._replace(places=places, predicted_dbuv_m=run.predicted_dbuv_m[index], is_marginal=run.is_marginal[index])
