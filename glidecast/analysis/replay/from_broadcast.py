"""A replay against what a station has broadcast, in one call."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from glidecast.analysis.replay.result import ReplayResult
from glidecast.analysis.replay.run import FOR_SURVEYORS, Place, rover_and_track, solve_replay
from glidecast.exchange.messages.adopting import with_station_log
from glidecast.runtime.doubts import Doubt, merged
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.commissioning import chosen_station, read_broadcast
from glidecast.scene.heard_replay import load_heard_replay
from glidecast.scene.recordings import Files
from glidecast.study.schema import Study
from glidecast.study.tables.recordings import SiteRecording


def replay_broadcast(
    broadcast: str | Path,
    rover: str | Path,
    orbits: Files = (),
    study: Study | None = None,
    *,
    station: str | None = None,
    truth: Place | str | Path | None = None,
    approach: str | None = None,
    monitor: Monitor | None = None,
) -> ReplayResult:
    """Replay a rover against a station's own corrections, σ values and B values.

    - `broadcast`: a recording of its Type 1 and Type 2 messages; `station`: its GBAS ID, if the file has several.
    - `rover`, `orbits`, `truth`, `approach`, `monitor`: as for replay.
    - `study`: gives the aircraft's error models, the approach, and the prediction. Without one, the aircraft has AAD B
      and AMD A, and the rest is taken from the broadcast.

    Returns a ReplayResult. Raises InputError if a file cannot be used or no epoch can be solved.
    """
    moving, track = rover_and_track(rover, orbits, truth)
    return replay_heard(broadcast, station, moving, track, study, approach, monitor or Monitor())


def replay_heard(
    file: str | Path, gbas_id: str | None, rover: SiteRecording, track: str | Path | None, study: Study | None,
    approach: str | None, monitor: Monitor,
) -> ReplayResult:  # fmt: skip
    log = read_broadcast(file, monitor)
    station = chosen_station(study or FOR_SURVEYORS, log, gbas_id)
    replayed = load_heard_replay(log, station, rover, track, (study or FOR_SURVEYORS).orbits.sources, monitor)
    study = study or with_station_log(FOR_SURVEYORS, station, [])
    result, position_m = solve_replay(replayed, rover.files[0], study, approach, monitor)
    assert replayed.heard and station.nominal
    warnings, limit_km = list(result.warnings), replayed.heard.constant("max_use_km", replayed.seconds)
    if beyond := int(np.count_nonzero(np.linalg.norm(position_m - replayed.antennas_m[0], axis=1) > 1000 * limit_km)):
        sentence = f"At {beyond:,} epochs the rover is beyond the maximum use distance, where no aircraft would use it."
        warnings.append(Doubt(Code.BROADCAST_NOT_USABLE, sentence))
    if log.stations[1:]:
        warnings.append(Doubt(Code.IMPORT_CHOICE, f"Of the recording's stations, {station.gbas_id} was replayed."))
    sent = {key: station.nominal.value(key) for key in ("gad", "sigma_vig_mm_km")} | {"gbas_id": station.gbas_id}
    return replace(result, assumptions=result.assumptions | sent, warnings=merged(warnings))
