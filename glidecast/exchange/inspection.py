"""What a file holds, in figures and in a sentence."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np

from glidecast.data.openstreetmap import OSM_NOTICE
from glidecast.exchange.commissioning_files import commissioning_facts
from glidecast.formats.places.airfield_map import AirfieldMap
from glidecast.formats.places.place_set import Places
from glidecast.formats.recognise import Contents
from glidecast.geo.frames import FOOT_M, Position
from glidecast.geo.notation import format_position
from glidecast.geo.time_scales import DAY_S, format_utc, gps_s_to_utc
from glidecast.orbits.built_in import BUILT_IN_NAMES, GPS_FLOWN, dated_name
from glidecast.orbits.notices import NoticeSet
from glidecast.orbits.outage_record import outage_shares
from glidecast.orbits.source import MAX_AGE_DAYS, SYSTEM_NAMES, OrbitSource
from glidecast.receiver.measurement import Measurement
from glidecast.receiver.recording import Recording
from glidecast.runtime.doubts import Doubt, warnings_summary
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.scene.ground_checks import MODELLED_TERRAIN
from glidecast.study.fields import Table
from glidecast.terrain.gdal import open_dataset
from glidecast.terrain.mosaic import extent
from glidecast.terrain.obstacles import resampled_horizon_deg
from glidecast.terrain.raster import Raster

# Larger rasters are sampled, in this many cells.
_MAX_SURVEYED_CELLS = 30_000_000
_MAPPED = {"water": "body of water", "apron": "apron or stand", "runway": "piece of runway"}


def describe(contents: Contents, monitor: Monitor | None = None) -> dict[str, Any]:
    """What a file holds, in figures and in a sentence.

    - `contents`: from read_any.
    - `monitor`: a Monitor, for progress and cancelling.

    Returns the JSON of `inspect` as a dict: `kind`, `format`, `description`, `warnings` and what was read. Raises
    InputError for a raster that is cut off or holds no heights, since it is read through here.
    """
    facts, doubts = facts_and_doubts(contents, monitor or Monitor())
    return facts | warnings_summary(doubts)


def facts_and_doubts(contents: Contents, monitor: Monitor) -> tuple[dict[str, Any], list[Doubt]]:
    facts: dict[str, Any] = {"description": contents.format, "warnings": []}
    if contents.orbits:
        facts = _orbits(contents.orbits)
    elif contents.rasters:
        facts = _terrain(contents.rasters, monitor)
    elif contents.places:
        facts = _places(contents.places)
    elif contents.recording:
        facts = _recording(contents.recording)
    elif contents.commissioning:
        facts = commissioning_facts(contents.commissioning)
    elif contents.notices:
        facts = _notices(contents.notices)
    elif study := contents.study:
        facts |= {"name": study.name, "approaches": _tables(study.approaches), "points": _tables(study.points)}
        flown = dated_name(GPS_FLOWN) if GPS_FLOWN in study.orbits.sources else ""
        facts["description"] = ", ".join(
            filter(None, (f"GAST {study.service.type}", _counts(approach=study.approaches, point=study.points), flown))
        )
    warnings = [*contents.warnings, *facts.pop("warnings")]
    return {"kind": contents.kind, "file": str(contents.file), "format": contents.format, **facts}, warnings


def _counts(**items: Sequence[object]) -> str:
    plural = {"approach": "approaches", "boundary": "boundaries", "body of water": "bodies of water"}
    plural |= {"apron or stand": "aprons and stands", "piece of runway": "pieces of runway"}
    return ", ".join(
        f"{len(found):,} {noun if len(found) == 1 else plural.get(noun, noun + 's')}"
        for noun, found in items.items()
        if found
    )


def _tables(tables: Sequence[Table]) -> list[dict[str, Any]]:
    return [table.model_dump(mode="json", by_alias=True, exclude_none=True) for table in tables]


def _notices(notices: NoticeSet) -> dict[str, Any]:
    counts = _counts(notice=notices.notices, outage=notices.outages)
    facts: dict[str, Any] = {
        "description": counts if notices.outages else f"{counts}, no outage",
        "outages": [
            {"satellite": outage.satellite, "start": format_utc(outage.start),
             "end": outage.end and format_utc(outage.end), "source": outage.source}
            for outage in notices.outages
        ],
        "notices": [notice.name for notice in notices.notices],
        "warnings": [],
    }  # fmt: skip
    if not notices.outage_files:
        return facts
    newest = max(notices.outage_files, key=lambda file: file.issued)
    facts["description"] += f", as of {newest.issued:%Y-%m-%d}"
    try:
        shares = outage_shares(newest)
    except InputError as error:
        return facts | {"outage_probabilities": None, "warnings": [Doubt(Code.INPUT_DOUBTFUL, str(error))]}
    percentages = ", ".join(f"{out} for {100 * share:.2f} %" for out, share in enumerate(shares.probabilities))
    facts["description"] += f"; satellites out from {shares.period}: {percentages} of the time"
    return facts | {"outage_probabilities": list(shares.probabilities), "warnings": list(shares.warnings)}


def _orbits(source: OrbitSource) -> dict[str, Any]:
    epoch = gps_s_to_utc(source.epoch_gps_s)
    unhealthy = []
    if source.satellites:
        states = source.states(np.array([source.epoch_gps_s]))
        marked = ~states.healthy[:, 0] & np.isfinite(states.ecef_m[:, 0, 0])
        unhealthy = sorted(np.array(source.satellites)[marked].tolist())
    held = _systems_text(source.satellites)
    age_days = (datetime.now(UTC) - epoch).total_seconds() / DAY_S
    old = Doubt(
        Code.ORBITS_AGEING,
        (
            f"These orbits are {age_days:,.0f} days old. "
            f"They are suitable for studies near {epoch:%Y-%m-%d}, but not for today."
        ),
    )
    return {
        "description": f"{held} satellites, dated {epoch:%Y-%m-%d %H:%M} UTC",
        "epoch": format_utc(epoch),
        "satellites": sorted(source.satellites),
        "unhealthy": unhealthy,
        "warnings": [old] if age_days > MAX_AGE_DAYS and source.name not in BUILT_IN_NAMES else [],
    }


def _terrain(rasters: Sequence[Raster], monitor: Monitor) -> dict[str, Any]:
    low_m, high_m, voids, sampled = np.nan, np.nan, 0, False
    for raster in rasters:
        monitor.report("Reading terrain")
        stride = int(np.ceil(np.sqrt(raster.rows * raster.columns / _MAX_SURVEYED_CELLS)))
        with open_dataset(raster.gdal_path, raster.file) as dataset:
            heights_m = raster.read(dataset, range(0, raster.rows, stride), range(0, raster.columns, stride), monitor)
        low_m = np.fmin(low_m, np.fmin.reduce(heights_m, axis=None))
        high_m = np.fmax(high_m, np.fmax.reduce(heights_m, axis=None))
        voids, sampled = voids + int(np.isnan(heights_m).sum()) * stride**2, sampled or stride > 1
    first, box = rasters[0], extent(rasters).near(0)
    if np.isnan(low_m):
        raise InputError("The raster holds no plausible height", file=first.file, mend="Check that it is a DEM")
    warnings = ([MODELLED_TERRAIN] if first.modelled else []) + list(first.warnings)
    if voids:
        warnings.append(
            Doubt(
                Code.TERRAIN_VOIDS,
                f"{'About ' if sampled else ''}{voids:,} cells are voids. They will be filled by interpolation.",
            )
        )
    if lacking := [what for what, known in (("unit", first.unit_known), ("datum", first.datum_known)) if not known]:
        assumed = " ".join({"unit": "in metres", "datum": "above sea level"}[what] for what in lacking)
        warnings.append(
            Doubt(
                Code.TERRAIN_UNSTATED,
                f"The file does not state its height {' or '.join(lacking)}; heights are taken to be {assumed}.",
            )
        )
    size = f"{len(rasters)} tiles" if len(rasters) > 1 else f"{first.columns:,} × {first.rows:,} cells"
    return {
        "description": f"{size} of about {first.lattice.cell_m:.3g} m around {format_position(*box.centre)}, "
        f"{low_m:,.0f} to {high_m:,.0f} m high",
        "crs": first.crs_name,
        "rows": first.rows,
        "columns": first.columns,
        "cell_m": round(first.lattice.cell_m, 2),
        "bounds_deg": box._asdict(),
        "height_m": {"min": round(float(low_m), 2), "max": round(float(high_m), 2)},
        "height_unit": "ft" if first.unit_m == FOOT_M else "m",
        "height_datum": "ellipsoid" if first.ellipsoid_heights else "sea_level",
        "void_cells": voids,
        "warnings": warnings,
    }


def _recording(found: Recording | Measurement) -> dict[str, Any]:
    if isinstance(found, Recording):
        epochs, span_gps_s = len(found.gps_s), found.gps_s[[0, -1]].tolist()
    else:
        epochs, span_gps_s = found.epochs, [found.first_gps_s, found.last_gps_s]
    start, end = map(gps_s_to_utc, span_gps_s)
    held = _systems_text(found.satellites)
    where = f", at {format_position(*found.position[:2])}" if found.position else ""
    return {
        "description": f"{epochs:,} epochs {found.interval_s:g} s apart from {start:%Y-%m-%d %H:%M} UTC, "
        f"{held} satellites{where}",
        "epochs": epochs,
        "interval_s": found.interval_s,
        "start": format_utc(start),
        "end": format_utc(end),
        **(found.position._asdict() if found.position else dict.fromkeys(Position._fields)),
        "satellites": list(found.satellites),
        "warnings": [],
    }


def _systems_text(satellites: Sequence[str]) -> str:
    systems = Counter(SYSTEM_NAMES[name[0]] for name in satellites)
    return ", ".join(f"{count} {system}" for system, count in systems.items()) or "no"


def _airfield(airfield: AirfieldMap) -> dict[str, Any]:
    return {"features": airfield.counts, "estimated_heights": airfield.estimated_heights, "credit": OSM_NOTICE}


def _places(places: Places) -> dict[str, Any]:
    if places.kind == "horizon":
        elevation_deg = resampled_horizon_deg(places.horizon, 360)
        return {
            "description": f"a horizon of {len(places.horizon):,} readings, up to {elevation_deg.max():.1f}°",
            "azimuth_deg": list(range(360)),
            "elevation_deg": elevation_deg.round(4).tolist(),
            "warnings": [],
        }
    airports = places.catalogue.airports() if places.catalogue else ()
    stations = [places.station] if places.station else []
    airfield = places.airfield
    has_areas = places.kind != "obstacles" and not airfield
    mapped = {_MAPPED.get(use, use): range(count) for use, count in airfield.counts.items()} if airfield else {}
    description = _counts(
        **dict(sorted(mapped.items(), key=lambda pair: pair[0] != "boundary")),
        airport=airports,
        approach=places.approaches,
        point=() if places.sites else places.points,
        site=places.sites,
        area=places.areas if has_areas else (),
        obstacle=() if has_areas else range(places.obstacle_count),
        station=stations,
        runway=places.runways,
        broadcast=places.broadcasts,
    )
    if places.obstacle_count > len(places.areas):
        description += f", of which {len(places.areas):,} were kept"
    obstacles = _tables(places.areas)
    for obstacle, table in zip(places.areas, obstacles, strict=True):
        if obstacle.top_m is not None and "above_ground_m" not in obstacle.model_fields_set:
            del table["above_ground_m"]
    return {
        "description": description,
        "approaches": _tables(places.approaches),
        "points": _tables(places.points),
        "obstacles": obstacles,
        "obstacle_count": places.obstacle_count,
        "station": next(iter(_tables(stations)), None),
        "airports": [airport.code for airport in airports],
        **(_airfield(airfield) if airfield else {}),
        "warnings": [],
    }
