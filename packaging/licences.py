"""The licences of all that the frozen application holds of others' work."""

import re
import shutil
import sys
import sysconfig
import tarfile
from importlib.metadata import distributions
from pathlib import Path

RESOURCES = Path(__file__).parents[1] / "resources"
_NOTICE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
# Their wheels hold no licence text; notices.tar.xz has it.
_QT = ("pyside6_essentials", "shiboken6")


def write(folder, sources):
    """`sources` are the files that were bundled, where they are installed."""
    with tarfile.open(RESOURCES / "notices.tar.xz") as notices:
        notices.extractall(folder, filter="data")
    bundled = {Path(source) for source in sources if source}
    lines = [_copy_python(folder / "packages/Python")]
    for library in sorted(Path(sys.base_prefix, "licences").glob("*")):  # See windows/inputs.py.
        shutil.copytree(library, folder / "packages" / library.name)
        lines.append(f"{library.name}: see its folder")
    for package in sorted(distributions(), key=lambda package: package.name.lower()):
        if package.name != "glidecast" and any(Path(file.locate()) in bundled for file in package.files):
            lines.append(_copy_package(package, folder / "packages" / package.name))
    introduction = (RESOURCES / "notices.txt").read_text(encoding="utf-8")
    (folder / "README.txt").write_text(introduction + "".join(f"  {line}\n" for line in lines), encoding="utf-8")


def _copy_package(package, folder):
    texts = [file for file in package.files if _NOTICE.search(file.name) and file.suffix not in (".py", ".pyc")]
    texts += [file for file in package.files if file.parts[1:2] == ("licenses",)]
    if not texts and package.name.lower() not in _QT:
        sys.exit(f"{package.name} comes with no licence text. Add it to packaging/make_notices.py.")
    for file in texts:
        _copy(file.locate(), folder.joinpath(*file.parts[1:]))
    facts = package.metadata
    classified = [line.split(" :: ")[-1] for line in facts.get_all("Classifier", []) if line.startswith("License")]
    licence = facts.get("License-Expression") or ", ".join(classified) or facts.get("License", "see its folder")
    return f"{package.name} {package.version}: {licence.splitlines()[0]}"


def _copy_python(folder):
    version = sysconfig.get_python_version()
    places = (sysconfig.get_path("stdlib"), sys.base_prefix)
    _copy(next(file for place in places for file in Path(place).glob("LICENSE*.txt")), folder / "LICENSE.txt")
    return f"Python {version}: PSF-2.0"


def _copy(source, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
