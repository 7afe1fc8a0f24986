"""The window: how soon a drag is answered, how soon it starts, and how it copes with large terrain. It needs Xvfb."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from rasterio.windows import Window

import glidecast
from benchmarks.measuring import Row, best_s, peak_memory_mb, side_by_side_s
from tests.support import ROOT, real_file
from tests.support.studies import changed, reference_study

CORE = "import numpy, numba, rasterio, pyproj, pydantic.main, typer"  # The libraries that `point` loads.


def probe(name, folder, *arguments, tree=ROOT):
    """Run one of benchmarks/probes.py in a window of its own, from the source in `tree`."""
    words = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", sys.executable, "-m", "benchmarks.probes", name]
    environment = {**os.environ, "GLIDECAST_HOME": str(folder), "QT_QPA_PLATFORM": "xcb"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # As on a user's machine.
    done = subprocess.run([*words, *map(str, arguments)], env=environment, cwd=tree, capture_output=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def command(*arguments):
    return lambda: subprocess.run([sys.executable, *arguments], check=True, cwd=ROOT, capture_output=True)


def bare_start_s():
    return best_s(command("-c", f"{CORE}, PySide6.QtWidgets, pyqtgraph, qtawesome"), 1)


def medians(runs):
    return {key: statistics.median(run[key] for run in runs) for key in runs[0]}


def write_large_dem(path, side):
    """Innsbruck's real heights, mirrored to this many 5 m cells a side, in UTM around the airport."""
    with rasterio.open(real_file("terrain/innsbruck_dem.tif")) as dataset:
        heights_m = dataset.read(1)
    heights_m = np.block([[heights_m, heights_m[:, ::-1]], [heights_m[::-1], heights_m[::-1, ::-1]]])
    transform = rasterio.Affine(5, 0, 678_000 - 2.5 * side, 0, -5, 5_237_000 + 2.5 * side)
    layout = {"width": side, "height": side, "count": 1, "dtype": "int16", "tiled": True, "compress": "deflate"}
    with rasterio.open(path, "w", "GTiff", crs="EPSG:32632", transform=transform, zlevel=1, **layout) as dem:
        for top in range(0, side, 1024):
            rows = np.arange(top, min(top + 1024, side))
            band_m = heights_m.take(rows, 0, mode="wrap").take(np.arange(side), 1, mode="wrap")
            dem.write(band_m, 1, window=Window(0, top, side, len(rows)))


def measure():
    study = reference_study("innsbruck-terrain-c", time__step_s=1, station__above_ground_m=3)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        glidecast.save_study(study, folder / "innsbruck.toml")
        starts = [probe("start", folder, folder / "innsbruck.toml") | {"bare_s": bare_start_s()} for _ in range(8)][1:]
        point_s, libraries_s = side_by_side_s(
            [command("main.py", "point", folder / "innsbruck.toml"), command("-c", CORE)], 7
        )
        glidecast.save_study(glidecast.with_default_antennas(study), folder / "antennas.toml")
        turns = [[probe("drag", folder, folder / f"{one}.toml") for one in ("innsbruck", "antennas")] for _ in range(5)]
        for side in (10_000, 20_000):
            write_large_dem(folder / f"{side}.tif", side)
            large = changed(study, terrain__files=[str(folder / f"{side}.tif")], approach__height_m=None)
            glidecast.save_study(large, folder / f"{side}.toml")
        pan = probe("pan", folder, folder / "10000.toml")
        command_mb = peak_memory_mb(f"import main; assert main.main(['point', {str(folder / '20000.toml')!r}]) == 0")
        window_mb = probe("pan", folder, folder / "20000.toml")["memory_mb"]
        lat_deg, lon_deg = study.station.place
        broadcast = [{"lat_deg": lat_deg + 0.001, "lon_deg": lon_deg}]
        glidecast.save_study(changed(study, time__step_s=30, broadcast=broadcast), folder / "day.toml")
        day = probe("long_day", folder, folder / "day.toml")
    window_s, result_s, bare_s = medians(starts).values()
    drag, four = map(medians, zip(*turns, strict=True))
    longest_ms = max(one["held_ms"] for one, _ in turns)
    return [
        Row(
            "A whole `point` command at Innsbruck",
            f"{point_s:.2f} s: {point_s / libraries_s:.2f} times",
            f"{libraries_s:.2f} s to import its libraries",
        ),
        Row("Dragging the station at Innsbruck, until the day's plot is drawn", f"{drag['median_ms']:.0f} ms"),
        Row("The slowest step of that drag", f"{drag['slowest_ms']:.0f} ms"),
        Row("That drag with four antennas", f"{four['median_ms']:.0f} ms", f"{drag['median_ms']:.0f} ms"),
        Row("Results a second in a continuous drag", f"{drag['updates_per_s']:.0f}"),
        Row("The window's longest pause in such a drag", f"{drag['held_ms']:.0f} ms"),
        Row("The worst pause in five such drags", f"{longest_ms:.0f} ms"),
        Row("Second and later starts, until the window appears", f"{window_s:.2f} s"),
        Row("The same, until the first full result", f"{result_s:.2f} s", f"{bare_s:.2f} s to import its libraries"),
        Row("Panning and zooming 10,000² projected cells: the longest pause", f"{pan['held_ms']:.0f} ms"),
        Row("The same, until the picture is sharp", f"{pan['sharp_ms']:.0f} ms"),
        Row("Memory of `point` with 20,000² projected cells", f"{command_mb:.0f} MB"),
        Row("Memory of the window with them", f"{window_mb:.0f} MB"),
        Row(
            f"The window's memory after each eighth of {day['edits']:,} drags, with their verdicts and forecasts",
            f"{', '.join(map(str, day['sizes_mb']))} MB",
            "",
        ),
    ]
