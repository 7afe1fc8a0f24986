"""The broadcast and the rover of the lesson on inspecting a station. The broadcast has one planted mistake."""

from __future__ import annotations

import tempfile
import tomllib
from pathlib import Path

from glidecast.analysis.replay.writing import write_broadcast
from glidecast.formats.recordings.simulated_files import write_navigation, write_observations
from glidecast.geo.frames import Position, travel
from glidecast.geo.geoid import undulation_m
from glidecast.receiver.simulator import Simulated
from glidecast.study.edits import with_values
from glidecast.study.schema import Study
from glidecast.study.validation import validate
from resources import resource

_DURATION_S, _STEP_S = 3600.0, 5.0
_ANTENNA_OUT_M = 70.0


def write_simulated_rover(file: Path) -> None:
    """Write the recording of a receiver that stands on the threshold."""
    approach = _planned().approaches[0]
    assert approach.height_m is not None
    antenna = Position(approach.lat_deg, approach.lon_deg, approach.height_m + 2.0)
    write_observations(file, Simulated(antenna, _DURATION_S, _STEP_S, seed=10))


def write_simulated_broadcast(file: Path) -> None:
    """Write what the station sends if its threshold's height above sea level was entered as an ellipsoid height."""
    study = _planned()
    station, approach = study.station, study.approaches[0]
    assert station.place and station.height_m is not None and approach.height_m is not None
    mistaken_m = approach.height_m - float(undulation_m(approach.lat_deg, approach.lon_deg))
    # The antennas stand in a square around the reference point.
    places = [
        Position(float(lat_deg), float(lon_deg), station.height_m)
        for lat_deg, lon_deg in zip(*travel(*station.place, [0, 90, 180, 270], _ANTENNA_OUT_M), strict=True)
    ]
    with tempfile.TemporaryDirectory() as scratch:
        orbits, *bases = (Path(scratch, name) for name in ("orbits.rnx", "1.rnx", "2.rnx", "3.rnx", "4.rnx"))
        write_navigation(orbits, _DURATION_S)
        for seed, (base, place) in enumerate(zip(bases, places, strict=True)):
            write_observations(base, Simulated(place, _DURATION_S, _STEP_S, seed=seed))
        write_broadcast(
            bases, file, orbits, with_values(study, {("approach", 0, "height_m"): mistaken_m}), base_at=places
        )


def _planned() -> Study:
    """Return the lesson's study without its files."""
    content = tomllib.loads(resource("lessons/10-inspection.toml").read_text(encoding="utf-8"))["study"]
    return validate(
        {key: value for key, value in content.items() if key not in ("terrain", "recording", "commissioning")}
    )
