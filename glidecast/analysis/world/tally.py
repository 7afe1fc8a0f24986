"""The work of a GBAS world run: the same airport at each place, and its epochs summed by satellites in view."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glidecast.analysis.world.stretches import Stretch
from glidecast.gbas.epochs_kernel import Epochs, fly, new_workspace, point_problem
from glidecast.gbas.levels_kernel import Multipliers, Parameters
from glidecast.gbas.problem import Geometry, kernel_parameters, kernel_places
from glidecast.gbas.screening import IonosphericScreening, kernel_threat
from glidecast.gbas.service_types import ServiceModel
from glidecast.gbas.solving import new_epochs
from glidecast.gbas.status import Status
from glidecast.geo.frames import FOOT_M, approach_axes
from glidecast.orbits.sky_kernel import Observers, Sky, observers
from glidecast.runtime.arrays import Floats, Records
from glidecast.study.tables.world import World

# The aircraft's height over the threshold as each phase begins.
_HEIGHT_M = {"approach": 200 * FOOT_M, "rollout": 0.0}

# Sums over epochs. `levels` and `vdops` count the epochs that have a VPL and a VDOP.
SUMS = np.dtype(
    [(name, "i4") for name in ("samples", "available", "levels", "vdops", "vertical", "lateral")]
    + [("vpl_m", "f8"), ("vdop", "f8")]
)


class Task(NamedTuple):
    """What all the chunks of a stretch share."""

    stretch: Stretch
    model: ServiceModel
    world: World
    mask_deg: float
    with_critical: bool
    screening: IonosphericScreening | None


def airport_geometry(world: World) -> Geometry:
    """Return the airport that is assumed at every place, in the approach frame.

    It follows Table 2 of Sensors 2023, 23(19), 8273. The alert limits are those at the threshold, which are the
    tightest.
    """
    height_m = _HEIGHT_M[world.phase]
    to_station_m = height_m / math.tan(math.radians(world.gpa_deg)) + world.station_distance_m
    return Geometry(np.eye(3), world.gpa_deg, np.array([to_station_m]), np.array([height_m]), *np.zeros((3, 1)))


def tally_places(task: Task, places_deg: tuple[Floats, Floats]) -> dict[int, Records]:
    """Return the SUMS for each of these latitudes and longitudes, by the number of satellites in view."""
    lat_deg, lon_deg = places_deg
    pieces, times_s = task.stretch
    sites = observers(lat_deg, lon_deg, np.zeros(len(lat_deg)), np.full((len(lat_deg), 1), -90.0))
    sin_mask = np.full(len(pieces.system), math.sin(math.radians(task.mask_deg)))
    parameters = kernel_parameters(task.model)
    unit_parameters = _with_unit_errors(parameters)

    axes = np.array([approach_axes(*place, task.world.course_deg) for place in zip(lat_deg, lon_deg, strict=True)])
    airports = kernel_places(task.model, airport_geometry(task.world)).repeat(len(lat_deg))
    for axis in ("vertical", "lateral"):
        airports[axis] = np.einsum("pa,pax->px", airports[axis], axes)
    uprights = np.zeros_like(airports)
    uprights["vertical"] = axes[:, 2]

    solved = new_epochs(len(lat_deg) * len(times_s), 1, task.with_critical, task.screening is not None)
    dilutions = new_epochs(len(lat_deg) * len(times_s), 1)
    for index in range(len(lat_deg)):
        this_place, part = slice(index, index + 1), slice(index * len(times_s), (index + 1) * len(times_s))
        site = Observers._make(array[this_place] for array in sites)
        sky = Sky(pieces, sin_mask, site, site)
        threat = task.screening and kernel_threat(
            task.screening, sky, site.places, airports[this_place], parameters, memo_words=8
        )
        for problem, out in (
            (point_problem(sky, airports[this_place], parameters, threat), solved),
            (point_problem(sky, uprights[this_place], unit_parameters), dilutions),
        ):
            fly(problem, *new_workspace(problem), times_s, out.flights(part))
    return _sums(solved, dilutions.vpl_m.ravel(), len(lat_deg))


def _with_unit_errors(parameters: Parameters) -> Parameters:
    """Return parameters under which the VPL equals the vertical dilution of precision (VDOP).

    Every range error is then 1 m, and the level is the bare standard deviation.
    """
    curves = np.zeros_like(parameters.curves)
    curves["air_m2"][..., 0] = 1.0
    return parameters._replace(
        curves=curves, multipliers=Multipliers(1.0, 0.0, 0.0, 0.0), k_ephemeris=0.0, k_d=0.0, tests_geometry=False,
        max_critical_vertical=-1, max_critical_lateral=-1,
    )  # fmt: skip


def _sums(solved: Epochs, vdop: Floats, places: int) -> dict[int, Records]:
    in_view, vpl_m = solved.satellites.reshape(places, -1).astype(np.int64), solved.vpl_m.ravel()
    has_level, has_vdop = ~np.isnan(vpl_m), ~np.isnan(vdop)
    terms = {
        "samples": None,
        "available": solved.status.ravel() == Status.AVAILABLE,
        "levels": has_level,
        "vdops": has_vdop,
        "vpl_m": np.where(has_level, vpl_m, 0.0),
        "vdop": np.where(has_vdop, vdop, 0.0),
    }
    if len(solved.critical):
        terms["vertical"], terms["lateral"] = solved.critical[:, 0, 0], solved.critical[:, 0, 1]
    bins = (in_view * places + np.arange(places)[:, None]).ravel()
    sums = np.zeros((in_view.max() + 1) * places, SUMS)
    for name, weights in terms.items():
        sums[name] = np.bincount(bins, weights, len(sums))
    return {count: row for count, row in enumerate(sums.reshape(-1, places)) if row["samples"].any()}
