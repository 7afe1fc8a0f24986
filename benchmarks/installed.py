"""The kernels that the installers carry, against those compiled for this processor. Run packaging/build first."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import glidecast
from benchmarks.measuring import Row, best_s
from tests.support import ROOT
from tests.support.studies import reference_study

BUILD = ROOT / "build/linux"
WORKS = {
    "a day at 1 s": "glidecast.predict_point(study, monitor=one)",
    "its long-term availability": "glidecast.predict_point(study, monitor=one).long_term_availability",
    "repeated approaches": "glidecast.predict_repeated(study, monitor=one)",
    "a screened day": "glidecast.predict_point(with_settings(study, {'ionosphere.threat': 'conus'}), monitor=one)",
    "ARAIM": "glidecast.predict_raim(with_settings(study, {'raim.method': 'araim'}), monitor=one)",
}
TIMER = """
import glidecast, json, sys, time, timeit
from glidecast import with_settings
from glidecast.runtime.caching import clear_caches
study, one = glidecast.load_study(sys.argv[1]), glidecast.Monitor(threads=1)
print(json.dumps([min(timeit.repeat(w, clear_caches, time.process_time, 5, 1, globals())) for w in sys.argv[2:]]))
"""


def measure():
    if not (BUILD / "glidecast").exists():
        return [Row("The installers' kernels", "not measured: run packaging/build first")]
    with tempfile.TemporaryDirectory() as name:
        study, cache = Path(name, "innsbruck.toml"), Path(name, "cache")
        glidecast.save_study(reference_study("innsbruck-terrain-c", time__step_s=1), study)

        def run(*words, **variables):
            return subprocess.run(words, cwd=name, env=os.environ | variables, check=True, capture_output=True).stdout

        def point():
            run(BUILD / "glidecast/glidecast", "point", study, GLIDECAST_CACHE=str(cache))

        def works_s(python, **variables):
            return json.loads(run(python, "-c", TIMER, study, *WORKS.values(), **variables))

        turns = [(best_s(point, 1, before=lambda: shutil.rmtree(cache, True)), best_s(point, 1)) for _ in range(5)]
        first_s, later_s = np.min(turns, axis=0)
        turns = [
            (works_s(BUILD / "venv/bin/python", GLIDECAST_CACHE=str(cache)), works_s(sys.executable)) for _ in "123"
        ]
        shipped_s, own_s = np.min(turns, axis=0)
    return [
        Row(
            "Installed: a first `point`",
            f"{first_s:.2f} s: {first_s / later_s:.2f} times",
            f"{later_s:.2f} s, a later one",
        ),
        *(
            Row(f"The installers' kernels: {work} (CPU)", f"{ratio:.2f} times")
            for work, ratio in zip(WORKS, shipped_s / own_s, strict=True)
        ),
    ]
