"""The one way in for files of procedures, points, paths and horizons. It knows them by content."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from glidecast.formats.checked import uniquely_named
from glidecast.formats.places.aixm.reader import is_aixm, parse_aixm
from glidecast.formats.places.columns.horizon_columns import HORIZON_COLUMNS, HORIZON_HEADER
from glidecast.formats.places.columns.table_kinds import kind_of, place_header
from glidecast.formats.places.columns.vocabulary import COLUMNS, GRID, LAT_LON, NEEDS, POSITION_HEADER
from glidecast.formats.places.horizons import find_survey
from glidecast.formats.places.maps.dxf import is_dxf, parse_dxf
from glidecast.formats.places.maps.features import MAX_MAP_BYTES, Gather
from glidecast.formats.places.maps.geojson import is_geojson, parse_geojson
from glidecast.formats.places.maps.geopackage import SQLITE_START, parse_geopackage
from glidecast.formats.places.maps.gpx import parse_gpx
from glidecast.formats.places.maps.ground import map_places
from glidecast.formats.places.maps.kml import parse_kml
from glidecast.formats.places.maps.osm.limits import is_overpass_json
from glidecast.formats.places.maps.shapefiles import SHAPEFILE_START, layers_beside, layers_within, parse_shapefiles
from glidecast.formats.places.obstacles.tables import is_faa_listing, parse_faa_listing
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.point_tables import table_places
from glidecast.formats.places.request import PlacesRequest
from glidecast.formats.procedures.arinc import ArincCatalogue, is_arinc
from glidecast.formats.procedures.catalogue import Catalogue
from glidecast.formats.procedures.fas import block_approach
from glidecast.formats.procedures.fas_text import is_fas, parse_fas
from glidecast.formats.procedures.runway_table import find_runways
from glidecast.formats.procedures.xplane import is_xplane_navaids, parse_xplane
from glidecast.formats.tables.cells import OLD_OFFICE, Sheet, is_workbook, sheets_of, text_sheets
from glidecast.formats.tables.columns import explain_missing_column, likely_header
from glidecast.formats.xml_tree import root_name
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import is_zip, member_sizes, read_member, unpack
from glidecast.runtime.text_files import decode, read_bytes
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor

__all__ = ["Places", "parse_pasted_fas", "parse_places", "read_places"]

MAX_BUILT_PROCEDURES = 200  # A catalogue with more is left to a chooser.

_FORMATS = "a table with a header, a map, a drawing, AIXM, ARINC 424 or FAS data blocks; the manual lists the formats"
_PAPERS = re.compile(r"(?i).*(\.(pdf|html?|md|docx?|rtf|xsd|prj|cpg|qmd|qml)|(read_?me|licen[cs]e|metadata)[^/]*)")


def read_places(
    path: str | Path, monitor: Monitor | None = None, gather: Gather = map_places, request: PlacesRequest | None = None
) -> Places:
    places = parse_places(read_bytes(path), path, monitor, gather, request)
    if places is None:
        problem = "This is not a file of procedures, points, obstacles or a horizon"
        raise InputError(problem, file=path, place="line 1", mend=f"Give {_FORMATS}")
    return places


def parse_places(
    content: bytes, file: str | Path, monitor: Monitor | None = None, gather: Gather = map_places,
    request: PlacesRequest | None = None,
) -> Places | None:  # fmt: skip
    """Return the places in a file's content, which may be packed. Return None if it is of no kind read here."""
    request = request or PlacesRequest(monitor=monitor or Monitor())
    if not is_zip(content):
        content = unpack(content, file)
    if is_zip(content) and not is_workbook(content, file):
        if layers := layers_within(content, file):
            request.is_table = True
            return parse_shapefiles(layers, file, gather, request)
        inner = _main_member(content, file)
        if inner is None or (is_zip(inner) and not is_workbook(inner, file)):
            return None
        content = inner
    if is_workbook(content, file) or content.startswith(OLD_OFFICE):
        return _from_table(sheets_of(content, file), file, request)
    if content.startswith((SHAPEFILE_START, SQLITE_START)) or is_dxf(content):
        request.is_table = True
        if content.startswith(SQLITE_START):
            return parse_geopackage(content, file, gather, request)
        if content.startswith(SHAPEFILE_START):
            is_index = Path(file).suffix.lower() == ".shx"
            return None if is_index else parse_shapefiles(layers_beside(content, file), file, gather, request)
        return parse_dxf(content, file, gather, request)
    text = decode(content)
    return None if text[:2000].count("\0") > 1 else _from_text(text, file, gather, request)


def _from_text(text: str, file: str | Path, gather: Gather, request: PlacesRequest) -> Places | None:
    if root_name(text) == "osm" or is_overpass_json(text):
        from glidecast.formats.places.maps.osm.reader import parse_osm  # It needs shapely, which is slow to import.

        return parse_osm(text, file, request)
    if root := root_name(text):
        if is_aixm(text):
            places = parse_aixm(text, file, request)
            return _with_approaches(places) if places.catalogue else places
        if root in ("kml", "document", "placemark"):
            return parse_kml(text, file, gather, request)
        return parse_gpx(text, file, request) if root == "gpx" else None
    if is_geojson(text):
        return parse_geojson(text, file, gather, request)
    if is_arinc(text):
        return _from_catalogue(ArincCatalogue(text, file, request.monitor), "ARINC 424")
    if is_faa_listing(text):
        return parse_faa_listing(text, file, request)
    if is_xplane_navaids(text):
        return _from_catalogue(parse_xplane(text, file), "X-Plane navaids")
    if re.match(r'\s*(\{\s*"|\[\s*[{"])', text):
        return _from_json(text, file)
    return parse_pasted_fas(text, file) if is_fas(text) else _from_table(text_sheets(text, file), file, request)


def parse_pasted_fas(text: str, file: str | Path | None = None) -> Places:
    found = parse_fas(text, file)
    approaches = uniquely_named(block_approach(block, file, place) for place, block in found)
    warnings = [
        Doubt(Code.FAS_CHECK_FAILED, f"{approach.name}, {place}: {fault}")
        for approach, (place, block) in zip(approaches, found, strict=True)
        for fault in block.faults
    ]
    blocks = tuple(block for _, block in found)
    return Places("procedures", "FAS data block", approaches, blocks=blocks, warnings=tuple(warnings))


def _from_json(text: str, file: str | Path) -> Places | None:
    if not is_fas(text):
        return None
    try:
        json.loads(text)
    except json.JSONDecodeError as error:
        place, mend = f"line {error.lineno}", "Copy it again, or paste the hex digits alone"
        raise InputError("The JSON is damaged or cut off", file=file, place=place, mend=mend) from None
    except (ValueError, RecursionError):
        return None
    return parse_pasted_fas(text, file)


def _main_member(content: bytes, file: str | Path) -> bytes | None:
    """Return the content of an archive's only file, of a KMZ's document, or of the data file among the FAA's notes."""
    names = list(member_sizes(content, file))
    documents = sorted((name for name in names if name.lower().endswith(".kml")), key=lambda name: "/" in name)
    if documents:
        return read_member(content, documents[0], file, MAX_MAP_BYTES)
    names = [name for name in names if not _PAPERS.fullmatch(name)] or names[: int(len(names) == 1)]
    if len(names) > 1:
        names = [name for name in names if re.fullmatch(r"(?i)(.*/)?(FAACIFP\d+|DOF\.(dat|csv))", name)]
    return read_member(content, names[0], file) if names else None


def _from_table(sheets: Sequence[Sheet], file: str | Path, request: PlacesRequest) -> Places | None:
    choices = request.choices
    if not choices.kind and (runways := find_runways(sheets, file)):
        return _from_catalogue(runways, "OurAirports runways")
    request.is_table = True
    header = place_header(sheets, choices) if choices.kind != "horizon" else None
    by_number = {key for label, key in choices.columns if label.isdigit()}
    if not header and choices.kind != "horizon" and any(need & by_number for need in NEEDS):
        header = likely_header(sheets)
    if header and kind_of(header, choices, file) != "horizon":
        return table_places(header, file, request)
    try:
        if choices.kind in (None, "horizon") and (survey := find_survey(sheets, file, request)):
            return Places("horizon", survey.format, horizon=survey.horizon, warnings=survey.warnings)
        explain_missing_column(sheets, file, LAT_LON | GRID, POSITION_HEADER)
        explain_missing_column(sheets, file, {"azimuth": HORIZON_COLUMNS["azimuth"]}, HORIZON_HEADER)
    finally:
        # A layout is made even on failure, so that a preview can ask what the columns are.
        if request.layout is None and (header := likely_header(sheets)):
            kind = request.kind = choices.kind or request.kind or "points"
            request.layout = header.layout(HORIZON_COLUMNS if kind == "horizon" else COLUMNS[kind], choices, None)
    return None


def _from_catalogue(catalogue: Catalogue, format: str) -> Places:
    return _with_approaches(Places("procedures", format, catalogue=catalogue, warnings=tuple(catalogue.warnings)))


def _with_approaches(places: Places) -> Places:
    """Return the places with all the approaches of their catalogue added, unless there are too many."""
    catalogue = places.catalogue
    assert catalogue
    codes = [airport.code for airport in catalogue.airports()]
    if len(codes) > MAX_BUILT_PROCEDURES:
        return places
    entries = [(code, entry) for code in codes for entry in catalogue.procedures(code)]
    if len(entries) > MAX_BUILT_PROCEDURES:
        return places
    approaches, warnings = [], list(places.warnings)
    for code, entry in entries:
        try:
            approach = catalogue.approach(code, entry.id)
        except InputError as error:
            warnings.append(
                Doubt(Code.INPUT_LEFT_OUT, f"{code} {entry.id} cannot be built ({error.place}): {error.problem}.")
            )
        else:
            approaches.append(approach.model_copy(update={"name": f"{code} {entry.id}"}) if codes[1:] else approach)
    station = None if codes[1:] else catalogue.station(codes[0])
    runways = () if codes[1:] else catalogue.runways(codes[0])
    return replace(places, approaches=tuple(approaches), station=station, runways=runways, warnings=tuple(warnings))
