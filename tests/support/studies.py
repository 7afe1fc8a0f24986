"""Studies and terrain for tests."""

import json

import numpy as np
import rasterio
from affine import Affine

import glidecast
from glidecast.analysis.assessment.airport import judge_airport
from glidecast.geo.frames import travel
from glidecast.study.edits import with_item
from tests.support import ROOT, case_file, real_file

REFERENCE = ROOT / "tests" / "reference"
ARC_SECOND_DEG = 1 / 3600
WEEK_384 = "orbits/yuma/almanac.yuma.week0384.147456.txt"


def reference_study(name, **settings):
    """A study of tests/reference, with its terrain taken from the real data. In keys, __ stands for a dot."""
    study = glidecast.load_study(REFERENCE / "studies" / f"{name}.toml")
    files = [str(real_file("terrain/" + file.replace("\\", "/").rpartition("/")[2])) for file in study.terrain.files]
    return changed(study, **{"terrain__files": files, **settings})


def reference_figures(name):
    return json.loads((REFERENCE / "studies" / f"{name}.json").read_text())


def changed(study, **settings):
    return glidecast.with_settings(study, {key.replace("__", "."): value for key, value in settings.items()})


def write_dem(path, heights, north=47.1, west=11.0, step=3 * ARC_SECOND_DEG, crs="EPSG:4326", edit=None, **profile):
    """`north` and `west` are those of the first cell's centre; `step` may be a pair (down, across)."""
    down, across = np.broadcast_to(step, 2)
    heights = np.asarray(heights)
    with rasterio.open(
        path, "w", height=heights.shape[0], width=heights.shape[1], count=1, dtype=heights.dtype, crs=crs,
        transform=Affine(across, 0, west - across / 2, 0, -down, north + down / 2), **{"driver": "GTiff", **profile},
    ) as dataset:  # fmt: skip
        dataset.write(heights, 1)
        if edit:
            edit(dataset)
    return str(path)


def valley_heights_m(rows=241, columns=361):
    """An east-west valley with its floor at 500 m along the middle row, 47° N by write_dem's defaults."""
    from_floor_m = np.maximum(np.abs(np.arange(rows) - rows // 2) * 92.6 - 900, 0)[:, None]
    ripple = 1 + 0.2 * np.sin(np.arange(columns) / 9)
    return (500 + np.minimum(from_floor_m * 0.6, 2200) * ripple).astype(np.float32)


def valley_study(folder, **settings):
    """An airport in a made-up valley, which needs no real data."""
    study = glidecast.Study.model_validate(
        {
            "name": "Valley",
            "time": {"step_s": 60},
            "terrain": {"files": [write_dem(folder / "valley.tif", valley_heights_m())], "range_m": 8000},
            "station": {"lat_deg": 47.002, "lon_deg": 11.125, "above_ground_m": 3},
            "approach": [
                {"name": "27", "lat_deg": 47.0, "lon_deg": 11.13, "height_m": 500, "course_deg": 270, "length_m": 4000}
            ],
        }
    )
    return changed(study, **settings)


def random_study(seed):
    random = np.random.default_rng(seed)
    lat_deg, lon_deg, height_m = random.uniform(-80, 80), random.uniform(-179, 179), random.uniform(0, 3000)
    kind = ["C", "D", "D1", "E"][seed % 4]

    def pick(*options):
        return options[random.integers(len(options))]

    def near(spread_deg):
        return {"lat_deg": lat_deg + random.normal(0, spread_deg), "lon_deg": lon_deg + random.normal(0, spread_deg)}

    return glidecast.Study(
        time={"start": f"20{random.integers(10, 40)}-03-01T05:00:00Z", "step_s": 173},
        orbits={"sources": ["galileo-27", "gps-24"] if kind == "E" else [pick("gps-24", "gps-27")]},
        terrain={"mask_deg": random.uniform(0, 40 if kind == "E" else 25)},
        station={**near(0.01), "height_m": height_m, "gad": pick(*"ABC"), "receivers": pick(2, 3, 4)},
        aircraft={"aad": pick(*"AB"), "amd": pick(*"AB")},
        service={
            "type": kind,
            "b_model": pick("threshold", "sigma"),
            "h1_exponent": pick(1, 2),
            "k_b": random.uniform(1, 12),
            "sigma_vig_mm_km": random.uniform(1, 7),
            "ephemeris_p": pick(0, 0.00015, 0.001),
            "dual_frequency": pick(True, False),
            "fasval_m": random.uniform(3, 10),
        },
        approach=[
            {**near(0), "height_m": height_m, "course_deg": random.uniform(0, 360), "gpa_deg": random.uniform(2, 6)}
        ],
        point=[{**near(0.02), "height_m": height_m + random.uniform(10, 400)}],
    )


def innsbruck_study(**settings):
    """Runway 26 on the real terrain, with the station beside it and all else by default."""
    study = glidecast.Study.model_validate(
        {
            "terrain": {"files": [str(real_file("terrain/innsbruck_dem.tif"))]},
            "station": {"lat_deg": 47.259403, "lon_deg": 11.353496, "height_m": 581},
            "approach": [
                {"name": "26", "lat_deg": 47.2616, "lon_deg": 11.357, "height_m": 577.3, "course_deg": 261.05}
            ],
        }
    )
    return changed(study, **settings)


def codes(result):
    return [warning.code for warning in result.warning_details]


def threat_study(name="rio-brazil", **settings):
    return changed(glidecast.load_study(REFERENCE / "threat" / f"{name}.toml"), **settings)


def verdict_case(number, **settings):
    """Return one of the studies whose verdict once said more than was checked."""
    return changed(glidecast.load_study(verdict_case_file(number)), **settings)


def verdict_case_file(number):
    (file,) = case_file("0.2.0/verdict").glob(f"{number:02d}_*.toml")
    return file


def verdict_of(study):
    """Return the verdict alone, without the figures that only explain it."""
    return judge_airport(study, glidecast.Monitor())


def check_of(result, name, approach=None):
    """Return the one check of a verdict that has this id, or None if it is not listed."""
    found = [check for check in result.checks if check.id == name and approach in (None, check.approach)]
    assert len(found) <= 1
    return found[0] if found else None


def with_waiver(study, check, approach=None, reason="It was confirmed by other means."):
    return with_item(study, ("waiver",), {"check": check, "approach": approach, "reason": reason})


def green_study(folder, rise_m=None):
    """Return a made-up airport on a plain, at which every check passes.

    The runway runs east from 47° N 11° E for about 2 km. `rise_m(lat_deg, lon_deg)` adds hills to the plain.
    """
    step_deg = 3 * ARC_SECOND_DEG
    rows, columns = np.mgrid[-120:121, -180:221]
    lat_deg, lon_deg = 47 - rows * step_deg, 11 + columns * step_deg
    heights_m = 500 + (rise_m(lat_deg, lon_deg) if rise_m else np.zeros(rows.shape))
    terrain = write_dem(folder / "plain.tif", heights_m.astype(np.float32), lat_deg[0, 0], lon_deg[0, 0], step_deg)
    boundary = [[46.99, 10.98], [46.99, 11.04], [47.01, 11.04], [47.01, 10.98]]
    content = {
        "orbits": {"outages": "recorded"},
        "terrain": {"files": [terrain], "range_m": 6000},
        "station": {"lat_deg": 47.003, "lon_deg": 11.005},
        "ionosphere": {"threat": "korea"},
        "requirement": {"availability": 0.99},
        "approach": [
            {"name": "09", "lat_deg": 47.0, "lon_deg": 11.0, "height_m": 500, "course_deg": 90, "length_m": 2500}
        ],
        "runway": [{"name": "09/27", "ends": [[47.0, 11.0, 500], [47.0, 11.026, 500]]}],
        "broadcast": [{"name": "VDB", "lat_deg": 47.0036, "lon_deg": 11.008, "above_ground_m": 10}],
        "siting": {"area": [{"name": "Airport", "kind": "allowed", "outline": boundary}]},
    }
    return glidecast.Study.model_validate(content)


def plain_study(folder, rise_m=None, step_deg=3 * ARC_SECOND_DEG, at=(47.0, 11.0), **settings):
    """Return one approach, and no station, on a plain at 500 m that is wide enough for all its surfaces.

    Its GARP is 3,000 m from the threshold, as in ENRI's example. `rise_m(lat_deg, lon_deg)` adds hills to the plain.
    """
    north_deg, west_deg = at[0] + 0.18, at[1] - 0.26
    rows, columns = np.mgrid[: round(0.36 / step_deg) + 1, : round(0.52 / step_deg) + 1]
    lat_deg, lon_deg = north_deg - rows * step_deg, west_deg + columns * step_deg
    heights_m = 500 + (rise_m(lat_deg, lon_deg) if rise_m else np.zeros(rows.shape))
    terrain = write_dem(folder / "wide.tif", heights_m.astype(np.float32), north_deg, west_deg, step_deg)
    approach = {"name": "09", "lat_deg": at[0], "lon_deg": at[1], "height_m": 500, "course_deg": 90}
    content = {"terrain": {"files": [terrain]}, "approach": [{**approach, "runway_length_m": 2695}]}
    return changed(glidecast.Study.model_validate(content), **settings)


def place_at(study, x_m, right_m=0.0):
    """Return the latitude and longitude this far before the first threshold, and to the right of its course."""
    approach = study.approaches[0]
    bearing_deg = approach.course_deg + np.degrees(np.arctan2(right_m, -x_m))
    return tuple(map(float, travel(approach.lat_deg, approach.lon_deg, bearing_deg, np.hypot(x_m, right_m))))


def with_obstacle(study, corners_m, z_m, **more):
    """Return the study with an obstacle whose corners are pairs of x and y, and whose top is above the threshold."""
    outline = [place_at(study, *corner_m) for corner_m in corners_m]
    content = {"name": "mast", "outline": outline, "top_m": study.approaches[0].height_m + z_m, **more}
    return with_item(study, ("obstacle",), content)
