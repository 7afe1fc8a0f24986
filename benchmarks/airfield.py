"""The real map of Toulouse: importing it, dragging the station on it, and searching it. Also a made-up city."""

import gzip
import json
import tempfile
from pathlib import Path

import numpy as np

import glidecast
from benchmarks.measuring import Row, best_s
from benchmarks.window import probe
from glidecast.analysis.siting.first_guess import with_first_guess_on_terrain
from glidecast.analysis.siting.rules import Rules
from glidecast.exchange.importing import with_files
from glidecast.runtime.caching import clear_caches
from glidecast.scene.ground import load_ground
from tests.support.osm import AIRFIELDS

TOULOUSE = AIRFIELDS / "LFBO_overpass.json.gz"


def write_city(file, buildings, roads):
    """Write the map of Toulouse with made-up houses and streets on both sides of the airport."""
    content, random = json.loads(gzip.decompress(TOULOUSE.read_bytes())), np.random.default_rng(0)
    house = np.array([(0, 0), (0, 2), (1, 2), (1, 1), (1.5, 1), (1.5, 0), (0, 0)]) * 1e-4
    for number in range(buildings + roads):
        along, aside = random.uniform(-0.025, 0.025), random.uniform(0.018, 0.04) * random.choice((-1, 1))
        is_house = number < buildings
        corners = (43.63 + along, 1.365 - along + aside) + (
            house if is_house else random.normal(0, 3e-4, (8, 2)).cumsum(0)
        )
        geometry = [{"lat": lat, "lon": lon} for lat, lon in corners.round(7).tolist()]
        tags = {"building": "house"} if is_house else {"highway": "residential"}
        content["elements"].append({"type": "way", "id": -number, "geometry": geometry, "tags": tags})
    file.write_text(json.dumps(content), encoding="utf-8")
    return file


def imported(study, file):
    """Return the study with the map, once all that the first verdict needs of it has been prepared."""
    mapped = with_first_guess_on_terrain(with_files(study, [glidecast.read_any(file)])[0])
    Rules(mapped, load_ground(mapped, glidecast.Monitor())).broken_by(mapped.station)
    return mapped


def measure():
    bare = glidecast.new_airport_study(glidecast.find_airport("LFBO"), "14R")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {"Toulouse": TOULOUSE, "Toulouse among 20,000 houses": write_city(folder / "city.json", 20_000, 5000)}
        rows, studies = [], {"bare": bare}
        for title, file in files.items():
            import_s = best_s(lambda file=file: imported(bare, file), 1, before=clear_caches)
            rows.append(Row(f"Importing the map of {title}", f"{import_s:.1f} s"))
            studies[title] = imported(bare, file)
        for title, study in studies.items():
            glidecast.save_study(study, folder / f"{title}.toml")
        turns = [[probe("drag", folder, folder / f"{title}.toml")["median_ms"] for title in studies] for _ in "12"]
        bare_ms, *mapped_ms = np.min(turns, axis=0)
        for title, drag_ms in zip(files, mapped_ms, strict=True):
            measured = f"median {drag_ms:.0f} ms: {drag_ms / bare_ms:.2f} times"
            rows.append(Row(f"Dragging the station at {title}", measured, f"{bare_ms:.0f} ms with no map"))
        searches_s = [best_s(lambda study=study: glidecast.search_sites(study), 1) for study in studies.values()]
    for title, search_s in zip(files, searches_s[1:], strict=True):
        rows.append(Row(f"Siting with designs at {title}", f"{search_s:.0f} s", f"{searches_s[0]:.0f} s with no map"))
    return rows
