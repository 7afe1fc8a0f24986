"""Long lists of obstacles."""

import os
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np

import glidecast
from benchmarks.measuring import Row, best_s, peak_memory_mb
from benchmarks.window import probe
from glidecast.runtime.caching import clear_caches
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_values
from tests.support.studies import reference_study


def write_list(file, near, far):
    """In the FAA's layout: `near` within a few kilometres of Innsbruck's runway, and `far` over North America."""
    random = np.random.default_rng(0)
    places = [
        *random.normal((47.26, 11.36), (0.015, 0.05), (near, 2)),
        *random.uniform((25, -125), (49, -70), (far, 2)),
    ]
    with file.open("w") as stream:
        stream.write("OAS,STATE,CITY,LATDEC,LONDEC,DMSLAT,DMSLON,TYPE,QUANTITY,AGL,AMSL,ACCURACY,FAA STUDY,ACTION\n")
        for number, ((lat, lon), feet) in enumerate(zip(places, random.integers(20, 200, len(places)), strict=True)):
            rest = f"39 30 18.00N,119 46 30.00W,TOWER   ,1,{feet:05d},{1900 + feet:05d}, 1A,2020AWP00001OE,A"
            stream.write(f"32-{number:06d},NV,RENO      ,{lat:.6f},{lon:.6f},{rest}\n")


def measure():
    study = reference_study("innsbruck-terrain-c", time__step_s=1, station__above_ground_m=3)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_list(folder / "list.csv", 10_000, 690_000)
        listed = with_values(study, {("obstacle_list",): [{"file": str(folder / "list.csv")}]})
        for title, one in (("bare", study), ("listed", listed)):
            glidecast.save_study(one, folder / f"{title}.toml")
        with patch.dict(os.environ, GLIDECAST_CACHE=str(folder / "cache")):
            first_s, later_s = (
                best_s(lambda: load_ground(listed, glidecast.Monitor()), 1, before=clear_caches) for _ in "12"
            )
        memory_mb = peak_memory_mb(f"import glidecast; glidecast.read_any({str(folder / 'list.csv')!r})")
        turns = [
            [probe("drag", folder, folder / f"{one}.toml")["median_ms"] for one in ("bare", "listed")] for _ in "12"
        ]
    bare_ms, listed_ms = np.min(turns, axis=0)
    return [
        Row("Reading a list of 700,000 obstacles, 10,000 in range", f"{first_s:.1f} s"),
        Row("The same from the cache", f"{later_s:.1f} s"),
        Row("Memory for reading that list", f"{memory_mb:.0f} MB"),
        Row(
            "Dragging the station among them",
            f"{listed_ms:.0f} ms: {listed_ms / bare_ms:.2f} times",
            f"{bare_ms:.0f} ms with none",
        ),
    ]
