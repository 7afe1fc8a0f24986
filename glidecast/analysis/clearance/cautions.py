"""What a user should be told before relying on an OCH."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from glidecast.analysis.clearance.posts import Posts, edge_without_terrain_m
from glidecast.analysis.clearance.procedure import LARGEST_CATEGORY, Procedure
from glidecast.clearance.planes import HIGHEST_STANDARD_ANGLE_DEG, LOWEST_ANGLE_DEG, Operation
from glidecast.clearance.words import place_text
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.warning_codes import Code, Severity
from glidecast.scene.ground import Ground
from glidecast.scene.ground_checks import ground_warnings, threshold_warnings
from glidecast.study.schema import Study
from glidecast.study.tables.places import approach_key

_COARSE_CELL_M = 120.0
_MOST_OFFSET_DEG = 5.0
# Typed constants suit an approach if the slopes of W and Z are this near to the standard ones.
_SAME_SLOPE = 4e-4


def data_warnings(study: Study, ground: Ground) -> list[Doubt]:
    """Return the warnings about the terrain and the obstacle data, which hold for every approach."""
    # Voids matter only under the surfaces, where they get a warning of their own.
    warnings = [warning for warning in ground_warnings(study, ground) if warning.code != Code.TERRAIN_VOIDS]
    if ground.surface is None:
        sentence = "The study has no terrain, so no hill is counted in the OCH. Download or import the terrain."
        warnings.append(Doubt(Code.NO_TERRAIN, sentence, severity=Severity.VOID))
    if not ground.obstacles:
        sentence = (
            "The study has no obstacle data, so masts, buildings and trees count only as far as the terrain holds them."
        )
        warnings.append(Doubt(Code.NO_OBSTACLE_DATA, sentence))
    return warnings


def procedure_warnings(procedure: Procedure, ground: Ground) -> Iterator[Doubt]:
    """Yield the warnings about the approach's own settings."""
    approach, runway = procedure.approach, procedure.runway

    def warning(code: Code, key: str, sentence: str, severity: Severity | None = None) -> Doubt:
        return Doubt(code, sentence, approach_key(approach, key), severity)

    yield from threshold_warnings(ground, procedure.path)
    name, angle_deg = approach.name, approach.gpa_deg
    if approach.doubts:
        yield warning(Code.APPROACH_CAUTION, "caution", f"Approach {name!r}: {approach.doubts}")
    if not procedure.has_surfaces:
        yield warning(
            Code.NO_SURFACES, "gpa_deg",
            f"Approach {name} has a glide path of {angle_deg:g}°. There are no obstacle assessment surfaces under "
            f"{LOWEST_ANGLE_DEG:g}°, so it has no OCH.",
        )  # fmt: skip
        return
    if angle_deg > HIGHEST_STANDARD_ANGLE_DEG:
        yield warning(
            Code.STEEP_PATH, "gpa_deg",
            f"Approach {name} has a glide path of {angle_deg:g}°. A path steeper than {HIGHEST_STANDARD_ANGLE_DEG:g}° "
            "needs special approval.",
        )  # fmt: skip
    if runway.offset_deg:
        sentence = (
            f"The final of approach {name} is offset by {runway.offset_deg:.1f}° from the runway. It is assessed along "
            "its own line, without the higher minima that an offset needs."
        )
        if runway.offset_deg > _MOST_OFFSET_DEG:
            sentence += f" A precision approach is usually offset by no more than {_MOST_OFFSET_DEG:g}°."
        yield warning(Code.OFFSET_FINAL, "course_deg", sentence)
    if approach.missed_turn_m is not None:
        yield warning(
            Code.MISSED_TURN, "missed_turn_m",
            f"The missed approach of {name} turns {place_text(-approach.missed_turn_m)}. The turn, and all that lies "
            "beyond it, is not assessed.",
        )  # fmt: skip
    if runway.is_assumed:
        yield warning(
            Code.RUNWAY_ASSUMED, "runway_length_m",
            f"The runway length of approach {name} is not known, so its surfaces and its strip are those of a runway "
            f"{runway.length_m:,.0f} m long.",
        )  # fmt: skip
    if approach.oas_constants or approach.oas_constants_cat2:
        sentence = f"The surfaces of approach {name} come from its own constants, for every aircraft category."
        key = "oas_constants" if approach.oas_constants else "oas_constants_cat2"
        if _constants_suit(procedure):
            yield warning(Code.OWN_SURFACES, key, sentence)
        else:
            sentence += " They seem to be for another glide path angle or missed approach climb. Enter them again."
            yield warning(Code.OWN_SURFACES, key, sentence, Severity.CAUTION)


def terrain_warnings(procedure: Procedure, ground: Ground, posts: Posts) -> Iterator[Doubt]:
    """Yield the warnings about the terrain under the surfaces of any aircraft category."""
    if ground.surface is None:
        return
    surfaces, name = procedure.surfaces(Operation.CATEGORY_1, LARGEST_CATEGORY), procedure.approach.name

    def x_inside_m(chosen: np.ndarray) -> np.ndarray:
        x_m = posts.x_m[chosen]
        return np.asarray(x_m[~np.isnan(surfaces.heights_m(x_m, posts.y_m[chosen]))])

    off_edge_m = edge_without_terrain_m(ground, procedure.frame, surfaces.outline_m)[:, 0]
    if len(gaps_m := np.append(off_edge_m, x_inside_m(np.isnan(posts.height_m)))):
        yield Doubt(
            Code.SURFACES_OFF_TERRAIN,
            f"The terrain is missing under part of the surfaces of approach {name}. The nearest gap is "
            f"{place_text(gaps_m[np.abs(gaps_m).argmin()])}, and ground in it could raise the OCH.",
        )
    if len(voids_m := x_inside_m(posts.was_void)):
        yield Doubt(
            Code.SURFACES_OVER_VOIDS,
            f"The terrain under the surfaces of approach {name} has voids, which were filled by interpolation. The "
            f"nearest is {place_text(voids_m[np.abs(voids_m).argmin()])}, and a summit in a void could raise the OCH.",
        )
    if (cell_m := ground.surface.detail_m[int(posts.grid.max(initial=0))]) > _COARSE_CELL_M:
        yield Doubt(
            Code.TERRAIN_COARSE,
            f"The terrain under the surfaces has cells of about {cell_m:.0f} m. Real summits are higher than such "
            "cells show, so the real OCH may be higher.",
        )


def _constants_suit(procedure: Procedure) -> bool:
    """Return whether the typed planes W and Z slope as the approach's angle and climb would have them."""
    standard = procedure.changed(oas_constants=(), oas_constants_cat2=())
    if not standard.has_surfaces:
        return True
    typed, computed = (either.surfaces(Operation.CATEGORY_2) for either in (procedure, standard))
    return all(
        abs(own.planes.W.a - usual.planes.W.a) < _SAME_SLOPE and abs(own.planes.Z.a - usual.planes.Z.a) < _SAME_SLOPE
        for own, usual in ((typed, computed), (typed.inner or typed, computed.inner or computed))
    )
