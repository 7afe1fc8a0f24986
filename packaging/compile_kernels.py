"""Compile the kernels into the installed package, for the installers to carry. packaging/build runs it.

Numba compiles a kernel for the types that it is called with, so this does a little of every job.
"""

import io
import os
import pkgutil
import shlex
import shutil
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

import glidecast
from glidecast.runtime.machine_code import SHIPPED_FOLDER, MachineCode
from services.examples import provide_files
from ui.cli.app import run_command

QUICK = "--set time.step_s=600"
THREAT = "--set ionosphere.threat=conus --set service.type=C"
WORLD = "--set world.grid_deg=90 --set time.duration_s=3600"
JOBS = f"""
example linzhi .
example raim-critical-bias .
example raim-multiple-faults .
point linzhi.toml {QUICK}
point linzhi.toml {QUICK} {THREAT}
approach linzhi.toml {QUICK}
assess linzhi.toml {QUICK}
forecast linzhi.toml --hours 2
site linzhi.toml {QUICK} --adopt designed.toml
point designed.toml {QUICK}
assess designed.toml {QUICK} {THREAT}
coverage designed.toml
raim linzhi.toml {QUICK} --details
raim linzhi.toml {QUICK} --compare
world availability linzhi.toml {WORLD}
world critical linzhi.toml {WORLD}
world bias raim-critical-bias.toml {WORLD}
world risk raim-multiple-faults.toml {WORLD}
survey simulated-meadow.rnx.gz --orbits simulated-orbits.rnx --study linzhi.toml {QUICK}
replay --base simulated-meadow.rnx.gz --rover simulated-apron.rnx.gz --orbits simulated-orbits.rnx
"""


def do_every_job():
    provide_files("simulated-orbits.rnx simulated-meadow.rnx.gz simulated-apron.rnx.gz", Path.cwd())
    for job in JOBS.strip().splitlines():
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as said:
            if run_command(shlex.split(job)):
                sys.exit(f"This job failed: {job}\n{said.getvalue()}")
    study = glidecast.with_settings(glidecast.load_study("linzhi.toml"), {"time.step_s": 600})
    mast = glidecast.Obstacle(outline=[(study.station.lat_deg + 0.002, study.station.lon_deg)])
    screened = glidecast.with_settings(study, {"service.type": "C", "ionosphere.threat": "brazil"})
    for one in (study.model_copy(update={"obstacles": (mast,)}), screened):
        result = glidecast.predict_point(one)
        glidecast.explain_epoch(result, result.telling_epoch())


def never_compiled():
    names = [module.name for module in pkgutil.walk_packages(glidecast.__path__, "glidecast.")]
    found = [value for name in names if "kernel" in name for value in vars(import_module(name)).values()]
    kernels = [value for value in found if isinstance(getattr(value, "_cache", None), MachineCode)]
    return sorted({kernel.__name__ for kernel in kernels if not kernel.signatures})


with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
    os.chdir(scratch)
    os.environ.update(GLIDECAST_CACHE=scratch, GLIDECAST_HOME=scratch)
    do_every_job()
    if missed := never_compiled():
        sys.exit(f"No job in packaging/compile_kernels.py calls these kernels: {', '.join(missed)}.")
    shutil.copytree(Path(scratch, "kernels"), SHIPPED_FOLDER)
    os.chdir(SHIPPED_FOLDER)
