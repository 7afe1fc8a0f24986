"""The frozen application as a .deb."""

import os
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).parent
RESOURCES = HERE.parent / "resources"

CONTROL = """\
Package: glidecast
Version: {version}
Architecture: {architecture}
Maintainer: The Glidecast project
Section: science
Priority: optional
Installed-Size: {size_kib}
Depends: {depends}
Recommends: ca-certificates, xdg-utils
Description: GBAS approach availability over real terrain
 Predicts whether a GBAS precision approach will be available among mountains,
 and where to place the ground station. A planning tool, not certified for
 operations. It needs no Python and no network.
"""


def build(bundle, version, work, dist):
    tree = work / "debian/glidecast"
    shutil.copytree(bundle, tree / "opt/glidecast", symlinks=True, copy_function=os.link)
    for source, name in (
        (HERE / "glidecast.desktop", "applications/glidecast.desktop"),
        (RESOURCES / "icons/glidecast.svg", "icons/hicolor/scalable/apps/glidecast.svg"),
        (work / "glidecast.png", "icons/hicolor/256x256/apps/glidecast.png"),
        (bundle / "licences/README.txt", "doc/glidecast/copyright"),
    ):
        shutil.copyfile(source, _made_room(tree / "usr/share" / name))
    _made_room(tree / "usr/bin/glidecast").symlink_to("/opt/glidecast/glidecast")
    control = CONTROL.format(
        version=version,
        architecture=_output("dpkg", "--print-architecture"),
        size_kib=size_bytes(tree) // 1024,
        depends=", ".join(_depends(tree, work)),
    )
    _made_room(tree / "DEBIAN/control").write_text(control, encoding="utf-8")
    _output("dpkg-deb", "--root-owner-group", "-Zzstd", "-z10", "--build", tree, dist)


def size_bytes(folder):
    return sum(file.stat().st_size for file in _files(folder))


def _depends(tree, work):
    """What the binaries link to, with versions, and what Qt loads by name."""
    binaries = [file for file in _files(tree / "opt") if ".so" in file.suffixes or file.name == "glidecast"]
    _made_room(tree / "DEBIAN/control").touch()  # By this, dpkg-shlibdeps knows the package's own libraries.
    (work / "debian/control").touch()
    private = f"-l{tree / 'opt/glidecast/_internal'}"
    found = _output("dpkg-shlibdeps", "-O", "--warnings=0", "--ignore-missing-info", private, *binaries, cwd=work)
    linked = {entry.split()[0]: entry for entry in found.removeprefix("shlibs:Depends=").split(", ")}
    lines = (RESOURCES / "system-libraries.txt").read_text(encoding="utf-8").splitlines()
    return sorted(({name: name for name in lines if not name.startswith("#")} | linked).values())


def _files(folder):
    return [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]


def _made_room(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _output(*command, cwd=None):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=cwd).stdout.strip()
