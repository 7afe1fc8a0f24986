"""Check a station that is only a first guess against the ground, and say whether it had to move."""

from __future__ import annotations

from glidecast.geo.frames import bearing_and_distance
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study


def first_guess_on_terrain(study: Study, monitor: Monitor) -> tuple[Study, str]:
    """Return the study, and a sentence if its station was moved. If the terrain cannot be used, the station stays."""
    if not ((study.terrain.files or study.siting.maps) and study.station.first_guess):
        return study, ""
    from glidecast.analysis.siting.first_guess import with_first_guess_on_terrain

    try:
        moved = with_first_guess_on_terrain(study, monitor)
    except InputError:  # The verdict says what is wrong with the terrain.
        return study, ""
    before, after = study.station.place, moved.station.place
    if not (before and after) or before == after:
        return study, ""
    distance_m = float(bearing_and_distance(*before, *after)[1])
    return moved, (
        f"The station's place was a first guess that broke a siting rule on this ground, so it was moved by "
        f"{distance_m:,.0f} m."
    )
