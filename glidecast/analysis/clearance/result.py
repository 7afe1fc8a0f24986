"""The obstacle clearance of one approach, and of a whole study."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.analysis.clearance.options import Option
from glidecast.analysis.clearance.path import PathFindings, Stretch, stretches_of
from glidecast.analysis.clearance.penetrations import DepthMap, Penetration, Penetrations
from glidecast.analysis.clearance.procedure import Procedure
from glidecast.analysis.clearance.sections import CrossSection, Profile, make_cross_section
from glidecast.analysis.clearance.shapes import Exported, SurfaceShape, surface_shape, write_surfaces
from glidecast.clearance.heights import ClearanceHeights, highest_och_m, operation_for
from glidecast.clearance.planes import Operation
from glidecast.clearance.surfaces import Surfaces
from glidecast.clearance.words import PLANNING_ESTIMATE
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.doubts import Doubt, Warned, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.scene.ground import Ground

MOST_LISTED = 100


class Assessed(NamedTuple):
    """What the surfaces of one operation find."""

    surfaces: Surfaces
    heights: ClearanceHeights  # For the study's aircraft category.
    och_by_category_m: dict[str, float]
    penetrations: Penetrations
    depth_map: DepthMap | None


@dataclass(frozen=True, eq=False, repr=False)
class ApproachClearance(Warned):
    """What approach_clearance returns. Heights are in metres above the threshold, unless it is said otherwise.

    - `name`; `category`: the aircraft's; `decision_height_m`; `elevation_m`: the threshold's height above sea level.
    - `operation`: Category I or II, as the decision height asks. It has a `title` and an `altimeter`.
    - `och_m`: the obstacle clearance height, or None for an angle that has no surfaces; `och_by_category_m`: the same
      for each aircraft category; `approach_och_m`: from the approach obstacles alone.
    - `allows_decision_height`; `allowed_decision_height_m`: the lowest that the obstacles and the service type allow,
      rounded up to 10 ft.
    - `controlling`: the hill or obstacle that decides the OCH, or None. It has `kind` ("approach" or "missed"), `name`,
      `lat_deg`, `lon_deg`, `x_m` before the threshold, `y_m` to its `side`, `z_m`, `above_surface_m` and `och_m`.
    - `penetrations`: the worst 100 of the `penetration_count`, in the same form; `all_penetrations()`: every one.
    - `least_clearance_m`, `max_bank_deg`, `can_be_flown`: of the path; `path`: the findings behind these.
    - `options`: changes that lower the OCH, each with `title`, `set` and `och_m`; None unless they were asked for.
    - `profile`, `cross_section(to_go_m)`, `shapes`, `depth_map`: for plots and maps, in metres above sea level.
    - `warnings`: a list of strings; `warning_details`: the same, with their codes.
    """

    procedure: Procedure
    ground: Ground
    decision_height_m: float
    service_decision_height_m: float  # The default of the service type.
    path: PathFindings
    profile: Profile
    assessed: Assessed | None
    warnings: list[Doubt]
    options: tuple[Option, ...] | None = None

    def __repr__(self) -> str:
        return f"ApproachClearance(name={self.name!r}, och_m={self.och_m})"

    @property
    def name(self) -> str:
        return self.procedure.approach.name

    @property
    def category(self) -> str:
        return self.procedure.settings.category

    @property
    def elevation_m(self) -> float:
        return self.procedure.path.threshold_height_m

    @property
    def operation(self) -> Operation:
        return operation_for(self.decision_height_m)

    @property
    def och_m(self) -> float | None:
        return self.assessed.heights.of(self.operation) if self.assessed else None

    @property
    def och_by_category_m(self) -> dict[str, float]:
        return dict(self.assessed.och_by_category_m) if self.assessed else {}

    @property
    def approach_och_m(self) -> float | None:
        return self.assessed.penetrations.approach_och_m if self.assessed else None

    @property
    def height_loss_m(self) -> float:
        return self.procedure.height_loss_m(self.operation)

    @property
    def highest_och_m(self) -> float:
        """Return the highest OCH that would allow the decision height."""
        return highest_och_m(self.decision_height_m)

    @property
    def allows_decision_height(self) -> bool | None:
        return self.assessed.heights.allows(self.decision_height_m) if self.assessed else None

    @property
    def allowed_decision_height_m(self) -> float | None:
        if self.assessed is None:
            return None
        return self.assessed.heights.lowest_decision_height_m(self.service_decision_height_m)

    @cached_property
    def penetrations(self) -> tuple[Penetration, ...]:
        return self.assessed.penetrations.listed(MOST_LISTED) if self.assessed else ()

    @property
    def penetration_count(self) -> int:
        return len(self.assessed.penetrations) if self.assessed else 0

    def all_penetrations(self) -> tuple[Penetration, ...]:
        return self.assessed.penetrations.listed() if self.assessed else ()

    @property
    def controlling(self) -> Penetration | None:
        return self.penetrations[0] if self.penetrations else None

    @property
    def depth_map(self) -> DepthMap | None:
        return self.assessed.depth_map if self.assessed else None

    @property
    def least_clearance_m(self) -> float | None:
        return self.path.least.clearance_m if self.path.least else None

    @property
    def max_bank_deg(self) -> float:
        return self.path.max_bank_deg

    @property
    def can_be_flown(self) -> bool:
        return self.path.can_be_flown

    @cached_property
    def shapes(self) -> tuple[SurfaceShape, ...]:
        """Return the Category I surfaces, and then those of Category II if the decision height calls for them."""
        if self.assessed is None:
            return ()
        outer = self.assessed.surfaces
        pairs = zip(Operation, (outer, outer.inner), strict=True)
        return tuple(surface_shape(self.procedure, operation, surfaces) for operation, surfaces in pairs if surfaces)

    @property
    def telling_to_go_m(self) -> float:
        """Return the distance before the threshold at which a cross-section shows what matters most."""
        if worst := self.path.blocked or (self.path.beside_legs if self.path.is_low else None):
            return worst.to_go_m
        return self.controlling.x_m if self.controlling else self.procedure.approach.length_m / 4

    def cross_section(self, to_go_m: float) -> CrossSection:
        """Return the section across the approach at this distance before the threshold, which is negative past it."""
        surfaces = self.assessed.surfaces if self.assessed else None
        return make_cross_section(self.procedure, self.ground, self._stretches, surfaces, self.profile, to_go_m)

    def warning(self, *codes: str) -> Doubt | None:
        """Return the most serious warning that has one of these codes."""
        return next((warning for warning in self.warnings if warning.code in codes), None)

    def summary(self) -> dict[str, Any]:
        names = (
            "name", "category", "och_m", "och_by_category_m", "approach_och_m", "elevation_m", "height_loss_m",
            "decision_height_m", "allows_decision_height", "allowed_decision_height_m", "penetration_count",
        )  # fmt: skip
        planes = self.assessed and (self.assessed.surfaces.inner or self.assessed.surfaces).planes
        return {
            **{name: getattr(self, name) for name in names},
            "operation": self.operation.title,
            "altimeter": self.operation.altimeter,
            "planes": planes and {name: list(plane) for name, plane in planes._asdict().items()},
            "controlling": self.controlling and self.controlling.summary(),
            "penetrations": [penetration.summary() for penetration in self.penetrations],
            **self.path.summary(),
            "options": None if self.options is None else [option.summary() for option in self.options],
        }

    @cached_property
    def _stretches(self) -> list[Stretch]:
        return stretches_of(self.procedure)


@dataclass(frozen=True, eq=False)
class ClearanceResult(Warned):
    """What assess_clearance returns.

    - `approaches`: an ApproachClearance for each, in the study's order; `approach_named(name)`: one of them.
    - `caveat`: the sentences that must go with any OCH. They say that it is a planning estimate.
    - `warnings`: a list of strings; `warning_details`: the same, with their codes.
    - `summary()`: the command's JSON, as a dict; `write_csv(path)`: a row for each penetration.
    - `export(path)`: the surfaces and the penetrations as KML, KMZ, GeoJSON or CSV, by the file's extension.
    """

    approaches: tuple[ApproachClearance, ...]
    warnings: list[Doubt]
    caveat: str = PLANNING_ESTIMATE

    def approach_named(self, name: str | None = None) -> ApproachClearance:
        for approach in self.approaches:
            if name in (None, approach.name):
                return approach
        names = ", ".join(approach.name for approach in self.approaches)
        raise InputError(f"The result has no approach named {name!r}", mend=f"Use one of: {names}")

    def summary(self) -> dict[str, Any]:
        approaches = [approach.summary() for approach in self.approaches]
        return {"approaches": approaches, "caveat": self.caveat, **warnings_summary(self.warnings)}

    def write_csv(self, path: str | Path) -> None:
        rows = (
            [approach.name, *penetration, self.caveat]
            for approach in self.approaches
            for penetration in approach.all_penetrations()
        )
        write_csv(path, ["approach", *Penetration._fields, "caveat"], rows)

    def export(self, path: str | Path) -> None:
        exported = [
            Exported(approach.name, approach.och_m, approach.shapes, approach.all_penetrations(), approach.depth_map)
            for approach in self.approaches
        ]
        write_surfaces(path, exported)
