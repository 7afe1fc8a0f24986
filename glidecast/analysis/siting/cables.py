"""The cables of a design, from a shelter at the centre of its reference antennas to each antenna."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from glidecast.analysis.siting.areas import Plane
from glidecast.geo.frames import bearing_and_distance
from glidecast.study.runways import runways_of
from glidecast.study.schema import Study


class Cable(NamedTuple):
    """A straight run, which is the least that a real trench can be."""

    antenna: str
    role: str  # This is "reference" or "broadcast".
    length_m: float
    crosses: tuple[str, ...]  # These are the names of the runways that it would have to pass under.


def cables_of(study: Study) -> Sequence[Cable]:
    """Return the cable to each of the study's reference and broadcast antennas."""
    plane, shelter = Plane.of(study), study.station.place
    assert shelter
    ends = [(antenna.name, "reference", antenna.lat_deg, antenna.lon_deg) for antenna in study.station.antennas]
    ends += [(antenna.name, "broadcast", *antenna.place) for antenna in study.broadcasts]

    def line(*places: Sequence[float]) -> shapely.LineString:
        return shapely.LineString(np.column_stack(plane.metres(*np.transpose(places))))

    runways = [(runway.name, line(*(end[:2] for end in runway.ends))) for runway in runways_of(study).pavements]
    return tuple(
        Cable(
            name,
            role,
            round(float(bearing_and_distance(*shelter, lat_deg, lon_deg)[1]), 1),
            tuple(runway for runway, centreline in runways if centreline.intersects(line(shelter, (lat_deg, lon_deg)))),
        )
        for name, role, lat_deg, lon_deg in ends
    )
