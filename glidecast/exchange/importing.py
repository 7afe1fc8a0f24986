"""Files that have been read, put into a study."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from glidecast.data.openstreetmap import OSM_CREDIT
from glidecast.exchange.commissioning_files import places_of, with_commissioning_file
from glidecast.exchange.mapped_runways import with_mapped_runways
from glidecast.exchange.procedure_origins import with_origins
from glidecast.formats.orbits.files import read_orbits
from glidecast.formats.places.airfield_map import box_of
from glidecast.formats.places.place_set import Places
from glidecast.formats.recognise import Contents
from glidecast.formats.tables.choices import pair_texts
from glidecast.formats.terrain.rasters import Facts, facts_for, open_rasters
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.ground import obstacle_box
from glidecast.scene.recordings import by_site, site_name
from glidecast.study.airport.airports import named_for_its_airport
from glidecast.study.changes.gestures import with_station_beside
from glidecast.study.edits import with_item, with_values
from glidecast.study.schema import Study
from glidecast.study.validation import Key
from glidecast.terrain.grid import Box

# Farther than this from all that a study holds, a file is of another airport.
_SAME_AIRPORT_M = 150_000.0
MAX_COPIED_OBSTACLES = 200
_PUBLISHED_FORMATS = ("ARINC 424", "FAS data block", "X-Plane navaids")


def with_choice(contents: Contents, airport: str | None, procedures: Sequence[str], transition: str | None) -> Contents:
    """Return the contents with only the chosen procedures. If the file has one airport, that need not be named."""
    assert contents.places
    catalogue = contents.places.catalogue
    if catalogue is None:
        raise InputError(
            "The file has no procedures to choose among",
            file=contents.file,
            mend="Do not name an airport or a procedure",
        )
    codes = [entry.code for entry in catalogue.airports()]
    if airport is None and len(codes) != 1:
        raise InputError(
            f"The file holds {len(codes):,} airports", file=contents.file, mend="Name the airport that you want"
        )
    airport = airport or codes[0]
    names = procedures or [entry.id for entry in catalogue.procedures(airport)]
    approaches, warnings = [], []
    for name in names:
        try:
            approaches.append(catalogue.approach(airport, name, transition))
        except InputError as error:
            if procedures:
                raise
            warnings.append(Doubt(Code.INPUT_LEFT_OUT, f"{name} is left out: {error}"))
    places = replace(
        contents.places,
        approaches=tuple(approaches),
        station=catalogue.station(airport),
        runways=catalogue.runways(airport),
    )
    return replace(contents, places=places, warnings=(*catalogue.warnings, *warnings))


def is_elsewhere(study: Study, files: Sequence[Contents]) -> bool:
    """Return whether the files have a position that is far from everything in the study."""
    theirs = [raster.box for contents in files for raster in contents.rasters]
    for places in (contents.places for contents in files if contents.places):
        theirs += [Box.around(approach.lat_deg, approach.lon_deg) for approach in places.approaches]
        features = places.airfield.features if places.airfield else ()
        theirs += [box_of(feature.shape) for feature in features[:: len(features) // 20 + 1]]
    theirs += [
        Box.around(*contents.recording.position[:2])
        for contents in files
        if contents.recording and contents.recording.position
    ]
    for found in (contents.commissioning for contents in files if contents.commissioning):
        theirs += [Box.around(*place) for place in places_of(found)]
    ours = [Box.around(approach.lat_deg, approach.lon_deg) for approach in study.approaches]
    ours += [Box.around(*study.station.place)] if study.station.place else []
    for file in study.terrain.files if not ours else ():
        with suppress(InputError):
            ours += [raster.box for raster in open_rasters(file, facts_for(study.terrain, file))]
    near = (
        not own.grown(_SAME_AIRPORT_M).cut(box.near(own.centre[1]).grown(1)).is_empty for own in ours for box in theirs
    )
    return bool(ours and theirs) and not any(near)


def with_files(
    study: Study, files: Sequence[Contents], facts: Facts | None = None, mast: Key = ("station",)
) -> tuple[Study, list[str]]:
    """Return the study with all the files added, and notes on what was decided.

    `facts` is what the user said about their rasters. `mast` is the station or antenna to which a horizon belongs.
    """
    notes: list[str] = []
    orbits = [contents for contents in files if contents.orbits]
    if recordings := [str(full_path(contents.file)) for contents in files if contents.recording]:
        study = _with_recordings(study, recordings, [str(full_path(contents.file)) for contents in orbits], notes)
    else:
        study = _with_orbits(study, orbits, notes)
    for contents in files:
        name = str(full_path(contents.file))
        if contents.kind == "terrain":
            study = _with_terrain(study, name, facts, notes)
        elif contents.kind == "overlay":
            study = with_values(study, {("terrain", "background" if contents.format == "MBTiles" else "overlay"): name})
        elif contents.kind == "notices":
            study = with_values(study, {("orbits", "notices"): list(dict.fromkeys([*study.orbits.notices, name]))})
        elif contents.kind == "horizon":
            # A study names a file with no choices, so one that needed some is written out.
            pairs = contents.places.horizon if contents.places and any(contents.choices) else None
            study = with_values(study, {(*mast, "horizon_file"): None if pairs else name, (*mast, "horizon"): pairs})
            if mast == ("station",) and study.station.antennas:
                notes.append(
                    "The antennas do not use the station's horizon. Assign the horizon to the antenna at "
                    "which it was surveyed."
                )
        elif contents.commissioning:
            study = with_commissioning_file(study, contents.file, contents.commissioning, notes)
        elif contents.places:
            study = with_places(study, _without_a_list(contents.places), notes)
            study = with_origins(study, contents)
            study = _with_list(study, contents, notes) if is_list(contents.places) else study
            study = _with_map(study, contents, notes)
    return study, notes


def with_facts(study: Study, files: Sequence[str], facts: Facts) -> Study:
    """Return the study with the facts that these terrain files do not state themselves."""
    kept = [entry for entry in study.terrain.file_facts if entry.file not in files]
    told = [{"file": file, **facts._asdict()} for file in files if any(facts)]
    return with_values(study, {("terrain", "file_facts"): [*kept, *told]})


def with_places(study: Study, places: Places, notes: list[str]) -> Study:
    """Return the study with the places of a file added. What was decided on the way is added to `notes`."""
    for add in (_with_approaches_and_points, _with_obstacles, _with_sites, _with_airfield, _with_limits, _with_station):
        study = add(study, places, notes)
    if places.approaches and not study.name:
        study = with_values(study, {("name",): places.approaches[0].airport})
    return named_for_its_airport(study)


def _with_approaches_and_points(study: Study, places: Places, notes: list[str]) -> Study:
    names = {}
    for approach in places.approaches:
        marked = approach.as_published() if places.format in _PUBLISHED_FORMATS else approach
        if approach not in study.approaches and marked not in study.approaches:
            study = with_item(study, ("approach",), marked)
            names[approach.name] = study.approaches[-1].name
    known = {approach.name: approach.name for approach in study.approaches} | names
    for point in () if places.sites else places.points:
        study = with_item(study, ("point",), point.model_copy(update={"approach": known.get(point.approach or "")}))
    return study


def _with_obstacles(study: Study, places: Places, notes: list[str]) -> Study:
    for area in places.areas:
        study = study if area in study.obstacles else with_item(study, ("obstacle",), area)
    if places.areas and places.kind != "obstacles" and not places.airfield:
        notes.append("Areas were added as obstacles; check their heights.")
    if places.obstacle_count > len(places.areas):
        notes.append(f"{places.obstacle_count - len(places.areas):,} obstacles are out of range, and were left out.")
    return study


def _with_limits(study: Study, places: Places, notes: list[str]) -> Study:
    for block in places.blocks[:1]:
        limits_m: dict[Key, float] = {
            ("service", key): getattr(block, key) for key in ("fasval_m", "faslal_m") if getattr(block, key)
        }
        study = with_values(study, limits_m)
        if limits_m:
            notes.append("The block's FASVAL and FASLAL now apply to the whole study.")
    return study


def _with_station(study: Study, places: Places, notes: list[str]) -> Study:
    if places.station and not study.station.placed:
        study = with_values(study, {("station",): places.station})
    elif places.station:
        notes.append("The file places a station, but the study's own was kept.")
    elif places.approaches and not study.station.placed:
        study = with_station_beside(study, 0)
        notes.append("The station was put beside the runway as a first guess.")
    return study


def is_list(places: Places) -> bool:
    """Return whether the study names the file of these obstacles, instead of copying them.

    It does so if they are many, if they belong to the map of a whole airfield, or if some heights are only estimates.
    """
    airfield = places.airfield
    if airfield and places.obstacle_count and (airfield.estimated_heights or "boundary" in airfield.counts):
        return True
    return places.obstacle_count > MAX_COPIED_OBSTACLES


def obstacle_range(study: Study) -> Box | None:
    """Return the box to which a list of obstacles is cut as it is read, or None while the study has no position."""
    try:
        return obstacle_box(study)
    except InputError:
        return None


def _without_a_list(places: Places) -> Places:
    return replace(places, areas=(), obstacle_count=0) if is_list(places) else places


def _with_list(study: Study, contents: Contents, notes: list[str]) -> Study:
    assert contents.places
    choices, file = contents.choices, str(full_path(contents.file))
    table = {
        "file": file, "mixed": contents.places.kind != "obstacles" and not contents.places.airfield, "crs": choices.crs,
        "height_unit": choices.height_unit, "height_datum": choices.height_datum,
        "columns": pair_texts(choices.columns), "units": pair_texts(choices.units),
    }  # fmt: skip
    if not contents.places.airfield:
        notes.append(f"The study names {contents.file.name} as a list of obstacles: keep that file with it.")
    return with_values(
        study, {("obstacle_list",): [*(entry for entry in study.obstacle_lists if entry.file != file), table]}
    )


def _with_map(study: Study, contents: Contents, notes: list[str]) -> Study:
    """Return the study with the file among its airfield maps, if it is OpenStreetMap data that the study must name."""
    places = contents.places
    if not (places and places.airfield and (places.airfield.features or is_list(places))):
        return study
    notes.append(f"The study names {contents.file.name} as a map ({OSM_CREDIT}): keep that file with it.")
    if "boundary" in places.airfield.counts:
        notes.append("A search for sites now stays inside the airport's boundary, and off all that the map shows.")
    maps = list(dict.fromkeys([*study.siting.maps, str(full_path(contents.file))]))
    return with_mapped_runways(with_values(study, {("siting", "maps"): maps}), places.airfield, notes)


def _with_sites(study: Study, places: Places, notes: list[str]) -> Study:
    if not (sites := places.sites):
        return study
    tables = [
        {**site._asdict(), "horizon_file": site.horizon_file and str(full_path(site.horizon_file))} for site in sites
    ]
    kept = [known for known in study.siting.sites if known.name not in {site.name for site in sites}]
    notes.append("The sites are ranked in the Siting tab.")
    return with_values(study, {("siting", "site"): [*kept, *tables]})


def _with_airfield(study: Study, places: Places, notes: list[str]) -> Study:
    for runway in places.runways:
        if runway.name not in (known.name for known in study.runways):
            study = with_item(study, ("runway",), runway)
    for antenna in places.broadcasts:
        study = study if antenna in study.broadcasts else with_item(study, ("broadcast",), antenna)
    return study


def _with_terrain(study: Study, name: str, facts: Facts | None, notes: list[str]) -> Study:
    """Return the study with a terrain file added.

    Modelled terrain is removed, since it might be finer than the surveyed terrain and would then be used instead.
    """
    kept = []
    for file in study.terrain.files:
        with suppress(InputError):
            if file != name and open_rasters(file, facts_for(study.terrain, file))[0].modelled:
                notes.append("The modelled terrain was taken out of the study.")
                continue
        kept.append(file)
    study = with_values(study, {("terrain", "files"): list(dict.fromkeys([*kept, name]))})
    return with_facts(study, [name], facts) if facts else study


def _with_recordings(study: Study, names: list[str], orbits: list[str], notes: list[str]) -> Study:
    """Return the study with the recordings added.

    Orbits that come with them are used for the recordings and not for the study, even for a recording that the study
    already has.
    """
    for files in by_site(names, Monitor()):
        same = [index for index, recording in enumerate(study.recordings) if set(recording.files) == set(files)]
        if not same:
            study = with_item(study, ("recording",), {"name": site_name(files), "files": files, "orbits": orbits})
        elif orbits:
            study = with_values(study, {("recording", same[0], "orbits"): orbits})
    if orbits:
        notes.append("The orbits will be used for the recordings, not for the study's predictions.")
    return study


def _with_orbits(study: Study, files: Sequence[Contents], notes: list[str]) -> Study:
    """Return the study with the new orbits first. They replace the sources that hold no other system."""
    if not files:
        return study
    systems = {name[0] for contents in files if contents.orbits for name in contents.orbits.satellites}
    if not systems:
        raise InputError("The file has no navigation satellite", file=files[0].file, mend="Choose another file")
    names = list(dict.fromkeys(str(full_path(contents.file)) for contents in files))
    for old in study.orbits.sources:
        with suppress(InputError):
            if old not in names and {name[0] for name in read_orbits(old).satellites} <= systems:
                notes.append(f"{Path(old).name} was replaced.")
                continue
        if old not in names:
            names.append(old)
    return with_values(study, {("orbits", "sources"): names})
