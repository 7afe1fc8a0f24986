"""The frozen application's entry point."""

import os
import sys
from pathlib import Path

from main import program

# The loader has read this already. A viewer that Glidecast starts must get the system's Qt, not the bundled one.
os.environ.pop("LD_LIBRARY_PATH", None)
if "LD_LIBRARY_PATH_ORIG" in os.environ:
    os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG")

# The windowed executable for Windows has neither stream.
if sys.stdout is None or sys.stderr is None:
    sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115

sys.exit(program())
