"""A real study, beside the last release: Reno with four approaches, four antennas, a threat and a real almanac."""

import io
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import glidecast
from benchmarks.measuring import Row
from benchmarks.window import probe
from tests.support import ROOT, case_file

RELEASE = "f6f7b68"
# The release knows these outages only as numbers.
RECORDED = {"orbits.outages": [0.6457, 0.2957, 0.0568, 0.0018]}


def measure():
    with tempfile.TemporaryDirectory() as name:
        folder, standard = Path(name), case_file("0.2.0/verdict/reno_real_workload.toml")
        release, recorded, atlanta = folder / "release", folder / "recorded.toml", folder / "atlanta.toml"
        unpack_release(release)
        glidecast.save_study(glidecast.with_settings(glidecast.load_study(standard), RECORDED), recorded)
        airport = glidecast.find_airport("KATL")
        glidecast.save_study(glidecast.new_airport_study(airport, airport.runways), atlanta)
        trees = (ROOT, release)
        for tree in trees:
            run(tree, "warm_up", recorded)

        ours, theirs = (run(tree, "command", recorded)["cpu_s"] for tree in trees)
        yield Row(
            "`assess` with recorded outages, the whole command (CPU)",
            f"{ours:.1f} s for three constellations: {ours / theirs:.2f} times",
            f"{theirs:.1f} s for one",
        )
        ours, theirs = (run(tree, "verdict", standard)["cpu_s"] for tree in trees)
        yield Row(
            "The study's own verdict with standard outages (CPU)",
            f"{ours:.1f} s: {theirs / ours:.0f} times faster",
            f"{theirs:.1f} s",
        )
        ours, theirs = (probe("edit", folder / tree.name / "home", recorded, tree=tree)["verdict_s"] for tree in trees)
        yield Row("From an edit to the new verdict in the window, recorded outages", f"{ours:.1f} s", f"{theirs:.1f} s")
        for title, file in (("Reno, recorded outages", recorded), ("Atlanta, ten runway ends, no terrain", atlanta)):
            ours, sample = run(ROOT, "search", file), run(release, "sample_of_search", file)
            yield Row(
                f"The default search with designs at {title}: {ours['legal']:,} legal positions",
                f"{ours['wall_s']:.0f} s",
                f"About {sample['wall_s'] * ours['legal'] / sample['legal'] / 60:.0f} min for its map, extrapolated",
            )
            yield Row("Its peak memory", f"{ours['memory_mb']:.0f} MB")
        yield Row("`assess --remedies`, recorded outages", f"{run(ROOT, 'remedies', recorded)['wall_s']:.0f} s")
        ours, theirs = (probe("drag", folder / tree.name / "home", recorded, tree=tree)["median_ms"] for tree in trees)
        yield Row("Dragging the station: from the mouse move to the day's plot", f"{ours:.0f} ms", f"{theirs:.0f} ms")
        ours, theirs = (run(tree, "day", recorded)["cpu_s"] for tree in trees)
        yield Row("A screened day at 1 s (CPU)", f"{1000 * ours:.0f} ms", f"{1000 * theirs:.0f} ms")


def unpack_release(folder):
    """It gets today's probes and jobs, so that both sides are measured alike."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as packed:
        packed.extractall(folder, filter="data")
    for name in ("probes.py", "real_jobs.py"):
        shutil.copy(ROOT / "benchmarks" / name, folder / "benchmarks")


def run(tree, job, study):
    words = [sys.executable, "-m", "benchmarks.real_jobs", job, str(study)]
    return json.loads(subprocess.run(words, cwd=tree, capture_output=True, check=True).stdout.splitlines()[-1])
