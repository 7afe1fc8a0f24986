"""./run benchmark [GROUP...] prints a Markdown table."""

import os
import platform
import re
import sys
from importlib import import_module
from pathlib import Path

from tests.support import DATA

GROUPS = (
    "real",
    "core",
    "station",
    "siting",
    "airfield",
    "window",
    "obstacles",
    "clearance",
    "recordings",
    "commissioning",
    "world",
    "raim",
    "installed",
)

groups = sys.argv[1:] or GROUPS
if not set(groups) <= set(GROUPS):
    sys.exit(f"Choose among: {', '.join(GROUPS)}")
if not DATA.exists():
    sys.exit("The benchmarks need Innsbruck's DEM. Set GLIDECAST_TEST_DATA; see docs/development.md.")
processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
print(
    f"{processor[1] if processor else platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n"
)
print("| Work | Measured | Baseline |\n|---|---|---|")
for group in groups:
    for row in import_module(f"benchmarks.{group}").measure():
        print("| " + " | ".join(row) + " |", flush=True)
