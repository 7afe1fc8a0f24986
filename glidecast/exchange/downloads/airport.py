"""Everything that a study of an airport can download, put into the study."""

from __future__ import annotations

from collections.abc import Collection
from datetime import UTC, datetime
from pathlib import Path

from glidecast.exchange.downloads.airfield import download_airfield, with_downloaded_map
from glidecast.exchange.downloads.gps_status import download_almanac, download_notices, download_outage_file
from glidecast.exchange.downloads.settings import DownloadError, DownloadSettings, load_download_settings
from glidecast.exchange.downloads.terrain import download_terrain
from glidecast.runtime.work import Monitor
from glidecast.study.edits import with_values
from glidecast.study.schema import Study

PARTS = ("terrain", "almanac", "notices")
ALL_PARTS = ("terrain", "airfield", "almanac", "notices", "outages")
_PART_NAMES = {"outages": "outage file", "airfield": "map of the airfield"}
_GPS_DOWNLOADS = {"almanac": download_almanac, "notices": download_notices, "outages": download_outage_file}


def with_downloads(
    study: Study,
    parts: Collection[str] = PARTS,
    settings: DownloadSettings | None = None,
    monitor: Monitor | None = None,
) -> tuple[Study, list[str], list[str]]:
    """Fetch what the `study`'s airport needs. It uses the network, and one failure does not undo the other parts.

    - `parts`: any of "terrain", "airfield", "almanac", "notices" and "outages". The airfield is its map, from
      OpenStreetMap. The last is the Satellite Outage File, which joins the study's notices.
    - `settings`: the addresses; by default the user's own.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns the study with the files, sentences about them, and sentences about what failed. Raises InputError if
    terrain or the airfield is asked for and the study has no approach.
    """
    settings = settings or load_download_settings()
    notes: list[str] = []
    failures: list[str] = []
    for part in (part for part in ALL_PARTS if part in parts):
        try:
            if part == "terrain":
                approach = study.approach_named()
                radius_m = study.terrain.range_m + approach.length_m
                got = download_terrain(approach.lat_deg, approach.lon_deg, radius_m, settings, monitor)
            elif part == "airfield":
                got = download_airfield(study, settings, monitor)
            else:
                got = _GPS_DOWNLOADS[part](settings, monitor)
        except DownloadError as error:
            failures.append(f"No {_PART_NAMES.get(part, part)}: {error}")
            continue
        if part == "airfield":
            study = with_downloaded_map(study, got.paths[0], notes, monitor or Monitor())
        else:
            study = _with_files(study, part, [str(path) for path in got.paths])
        notes += filter(None, (*got.messages, got.credit))
    return study, list(dict.fromkeys(notes)), failures


def _with_files(study: Study, part: str, files: list[str]) -> Study:
    if part == "terrain":
        return with_values(study, {("terrain", "files"): list(dict.fromkeys([*study.terrain.files, *files]))})
    if part == "notices":
        return with_values(study, {("orbits", "notices"): list(dict.fromkeys([*study.orbits.notices, *files]))})
    if part == "outages":
        # Each file holds the whole history, so it replaces one that was downloaded before.
        kept = [name for name in study.orbits.notices if Path(name).parent != Path(files[0]).parent]
        return with_values(study, {("orbits", "notices"): kept + files})
    # Whoever asks for the current almanac wants to know about today.
    today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    others = [name for name in study.orbits.sources if name.startswith(("galileo-", "glonass-"))]
    return with_values(study, {("orbits", "sources"): files + others, ("time", "start"): today})
