"""Python for Windows, with the libraries and the C++ runtime that it needs, as inputs.txt pins them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

PYTHON_VERSION = "3.11"
# Part of Windows 10, so it is not shipped; Wine needs it.
SYSTEM_RUNTIME = "ucrt"


def _pins():
    lines = Path(__file__).with_name("inputs.txt").read_text(encoding="utf-8").splitlines()
    return {line.partition("=")[0]: line.split() for line in lines if not line.startswith("#")}


def unpack_python(folder):
    """The packages' licences go into its folder `licences`."""
    for record in _unpack([name for name in _pins() if name != SYSTEM_RUNTIME], folder):
        texts = Path(record["extracted_package_dir"], "info/licenses")
        if texts.is_dir() and record["name"] != "python":
            others = shutil.ignore_patterns("*.RTF", "*.DOCX")
            shutil.copytree(texts, folder / "licences" / f"{record['name']} {record['version']}", ignore=others)
    for library in (folder / "Library/bin").glob("*.dll"):  # Beside python.exe they are found with no PATH.
        library.replace(folder / library.name)
    for unwanted in ("conda-meta", "Library", "Lib/site-packages"):
        shutil.rmtree(folder / unwanted)


def unpack_system_runtime(folder):
    _unpack([SYSTEM_RUNTIME], folder)
    return folder / "ucrtbase.dll"


def _unpack(names, folder):
    pins = _pins()
    options = ["--yes", "--quiet", "--no-rc", "--no-deps", "--always-copy", "--platform=win-64", "--override-channels"]
    places = ["--channel=conda-forge", f"--prefix={folder}", f"--root-prefix={folder.with_name('conda')}"]
    command = ["micromamba", "create", *options, *places, *(pins[name][0] for name in names)]
    subprocess.run(command, check=True, env=os.environ | {"CONDA_OVERRIDE_WIN": "10"})
    records = [json.loads(file.read_text(encoding="utf-8")) for file in (folder / "conda-meta").glob("*.json")]
    by_name = {record["name"]: record for record in records}
    if changed := [name for name in names if by_name[name]["sha256"] != pins[name][1]]:
        sys.exit(f"These are not the packages that packaging/windows/inputs.txt pins: {', '.join(changed)}.")
    return [by_name[name] for name in names]
