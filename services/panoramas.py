"""The panoramas of a study."""

from __future__ import annotations

from glidecast.analysis.prediction.panorama import Panorama, panorama
from glidecast.geo.frames import Position
from glidecast.runtime.work import Monitor
from glidecast.scene.gbas import load_scene
from glidecast.study.schema import Study
from glidecast.study.tables.station import Mast, Station


def eyes_of(study: Study) -> dict[str, Mast]:
    """Return every mast that has a position, by its title."""
    masts: dict[str, Mast] = {mast.title: mast for mast in (*study.station.masts, *study.siting.sites) if mast.place}
    for antenna in study.broadcasts:
        place = Station(lat_deg=antenna.lat_deg, lon_deg=antenna.lon_deg, above_ground_m=antenna.above_ground_m)
        masts[f"broadcast antenna {antenna.name!r}"] = place
    return masts


def view_from(study: Study, eye: Mast | Position, monitor: Monitor) -> Panorama:
    scene = load_scene(study, monitor)
    mast, position = (None, eye) if isinstance(eye, Position) else (eye, scene.ground.top_of(eye))
    return panorama(scene.ground, position, mast, scene.constellation.tracks, study.time.duration_s, monitor)
