"""The map of an airfield, from an Overpass server of OpenStreetMap."""

from __future__ import annotations

import gzip
import hashlib
import json
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

from glidecast.data.openstreetmap import OSM_NOTICE
from glidecast.exchange.downloads.settings import Download, DownloadError, DownloadSettings, download_folder
from glidecast.exchange.downloads.transfer import Fetcher
from glidecast.exchange.mapped_runways import with_mapped_runways
from glidecast.formats.places.maps.osm.limits import MAX_OSM_BYTES, is_overpass_json
from glidecast.geo.frames import wrap_lon_deg
from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import replacing
from glidecast.runtime.text_files import decode
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.mapped_ground import read_map
from glidecast.study.edits import with_values
from glidecast.study.runways import runways_of
from glidecast.study.schema import Study
from glidecast.study.tables.pavement import Pavement
from glidecast.terrain.grid import Box

STAGE = "Downloading the airfield"
# Water, masts and tall buildings are fetched this far around the runways, and all buildings and roads this far.
WIDE_M, NEAR_M = 3000.0, 1000.0
CACHED_DAYS = 30
_QUERY_S = 90  # The server may work on the query for so long, and it is silent meanwhile.
_MOST_RUNWAYS = 10  # More would make the address too long for a server.
_SAME_AIRPORT_M = 3000.0
_BUSY_WAITS = 5  # A busy Overpass server needs so many times longer between attempts than a file server.
_WIDE = (
    'nwr["aeroway"]', 'way["natural"="coastline"]', 'nwr["natural"="water"]', 'nwr["landuse"~"^(reservoir|basin)$"]',
    'way["waterway"~"^(river|canal|stream|drain|ditch|riverbank|dock)$"]', 'node["power"="tower"]',
    'nwr["man_made"~"^(mast|tower|communications_tower|water_tower|chimney|crane|silo|storage_tank|lighthouse)$"]',
    'nwr["generator:source"="wind"]', 'nwr["building"]["height"~"^([3-9][0-9]|[0-9][0-9][0-9])"]',
    'nwr["building"]["building:levels"~"^[1-9][0-9]"]',
)  # fmt: skip
_NEAR = ('nwr["building"]', 'way["highway"]')
_INSIDE = (*_NEAR, 'way["railway"]', 'nwr["amenity"="parking"]')


def download_airfield(
    study: Study, settings: DownloadSettings | None = None, monitor: Monitor | None = None
) -> Download:
    """Return the map of the study's airport. A copy from the last 30 days is used without asking the server.

    An older copy is used, with a message, if the server fails. Raises DownloadError if there is no map to be had.
    """
    settings, monitor = settings or DownloadSettings(), monitor or Monitor()
    runways = _own_runways(study)
    box = Box.around(*zip(*(end[:2] for runway in runways for end in runway.ends), strict=True))
    box = Box(*(round(side_deg, 3) for side_deg in box.grown(WIDE_M).snapped(0.005)))
    query = overpass_query(box, runways)
    code = re.sub(r"[^A-Za-z0-9]", "", study.approaches[0].airport or "")[:8] or "airfield"
    folder, stem = download_folder("airfields"), f"{code}_map_{_digest(query.encode())}"
    cached = max(folder.glob(f"{stem}_*.json.gz"), key=lambda path: path.stat().st_mtime, default=None)
    if cached and time.time() - cached.stat().st_mtime < CACHED_DAYS * 86_400 and (found := _if_whole(cached, monitor)):
        return found
    try:
        content = _fetch(query, box, settings, monitor)
    except DownloadError as error:
        if not (cached and (found := _if_whole(cached, monitor))):
            raise
        day = datetime.fromtimestamp(cached.stat().st_mtime, UTC)
        message = f"The airfield's map of {day:%Y-%m-%d} is used, because no newer one could be downloaded. {error}"
        return replace(found, messages=(message, *found.messages))
    path = folder / f"{stem}_{_digest(content)}.json.gz"
    with replacing(path) as scratch:
        scratch.write_bytes(gzip.compress(content, 6, mtime=0))
    try:
        return _described(path, monitor)
    except InputError as error:
        path.unlink()
        problem = f"The server's answer cannot be used. {error.problem}"
        raise DownloadError(problem, file=settings.airfield_url, mend="Import a map of your own") from None


def with_downloaded_map(study: Study, path: Path, notes: list[str], monitor: Monitor) -> Study:
    """Return the study with this map and its obstacles, in place of any map that was downloaded before.

    What else was changed is added to `notes`.
    """
    mapped = read_map(str(path), monitor)
    maps = [file for file in study.siting.maps if Path(file).parent != path.parent]
    lists: list[object] = [table for table in study.obstacle_lists if Path(table.file).parent != path.parent]
    lists += [{"file": str(path)}] if mapped.obstacle_count else []
    study = with_values(study, {("siting", "maps"): [*maps, str(path)], ("obstacle_list",): lists})
    return with_mapped_runways(study, mapped.airfield, notes)


def overpass_query(box: Box, runways: Sequence[Pavement]) -> str:
    """Return the query, in Overpass QL, for the airfield that has these runways and lies in this box."""
    within = f"({box.south:.3f},{wrap_lon_deg(box.west):.3f},{box.north:.3f},{wrap_lon_deg(box.east):.3f})"
    lines = [",".join(f"{degrees:.3f}" for end in runway.ends for degrees in end[:2]) for runway in runways]
    clauses = [selector + within for selector in _WIDE]
    clauses += [f"{selector}(area.inside){within}" for selector in _INSIDE]
    clauses += [f"{selector}(around:{NEAR_M:.0f},{line})" for line in lines[:_MOST_RUNWAYS] for selector in _NEAR]
    aerodrome = f'nwr["aeroway"="aerodrome"]{within};map_to_area->.inside;'
    return f"[out:json][timeout:{_QUERY_S}];{aerodrome}({';'.join(clauses)};);out geom;"


def _own_runways(study: Study) -> list[Pavement]:
    """Return the runways near the study's thresholds, the longest first, without those of neighbouring airports."""
    study.approach_named()  # This refuses a study that has no approach.
    thresholds = [(approach.lat_deg, approach.lon_deg) for approach in study.approaches]
    near = Box.around(*zip(*thresholds, strict=True)).grown(_SAME_AIRPORT_M)
    every = sorted(runways_of(study).pavements, key=lambda runway: -runway.length_m)
    boxes = (Box.around(*zip(*(end[:2] for end in runway.ends), strict=True)).grown(1.0) for runway in every)
    own = [runway for runway, box in zip(every, boxes, strict=True) if not box.near(near.centre[1]).cut(near).is_empty]
    return own or every


def _fetch(query: str, box: Box, settings: DownloadSettings, monitor: Monitor) -> bytes:
    """Return the server's answer, with the box added that it is an extract of."""
    from glidecast.formats.places.maps.osm.elements import IncompleteAnswerError, parse_json

    address = settings.airfield_url
    patient = replace(
        settings,
        timeout_s=settings.timeout_s * (1 + _QUERY_S / DownloadSettings.timeout_s),
        retry_wait_s=settings.retry_wait_s * _BUSY_WAITS,
    )
    url = f"{address}{'&' if '?' in address else '?'}data={quote(query, safe='(),:;')}"
    try:
        text = decode(Fetcher(patient, monitor).fetch(url, MAX_OSM_BYTES, STAGE))
        if not is_overpass_json(text):
            raise InputError("The server's answer is not Overpass JSON", mend="Check the address in the settings")
        records = parse_json(text, address).records
    except IncompleteAnswerError as error:
        raise DownloadError(error.problem, file=address, mend=error.mend) from None
    except InputError as error:
        is_busy = any(f"answered {status} " in error.problem for status in (429, 503, 504))
        mend = "The server is busy. Try again in a few minutes" if is_busy else error.mend
        raise DownloadError(error.problem, file=address, mend=mend) from None
    if not records:
        mend = "Draw the boundary in the Siting tab, or import a map of your own"
        raise DownloadError("The server's answer is empty: it has nothing mapped here", file=address, mend=mend)
    bounds = dict(zip(("minlat", "minlon", "maxlat", "maxlon"), box, strict=True))
    return json.dumps({"version": 0.6, "copyright": OSM_NOTICE, "bounds": bounds, "elements": records}).encode()


def _described(path: Path, monitor: Monitor) -> Download:
    mapped = read_map(str(path), monitor)
    messages = [str(warning) for warning in mapped.warnings if warning.code != Code.INPUT_LEFT_OUT]
    if "boundary" not in mapped.uses:
        messages.append("The map has no boundary of the airport. Draw one as an allowed area in the Siting tab.")
    return Download((path,), tuple(messages), f"Airfield: {OSM_NOTICE}")


def _if_whole(path: Path, monitor: Monitor) -> Download | None:
    try:
        return _described(path, monitor)
    except InputError:
        return None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]
