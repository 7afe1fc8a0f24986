"""A Wine prefix that passes for Windows 10. What it adds to Wine stays in the prefix, and is never shipped."""

import os
import shutil
import subprocess
from pathlib import Path

from windows.inputs import unpack_system_runtime

# Libraries of Windows 10 that Wine 8 lacks, or lacks parts of. stand_ins.c has a part for each.
STAND_INS = ("bcryptprimitives", "icuuc", "mscms")
# The empty ones stop Wine from fetching .NET and a browser, and from writing into the desktop's menus.
_OVERRIDES = "ucrtbase=n,b;mscms=n;mscoree,mshtml,winemenubuilder.exe="


class Wine:
    def __init__(self, folder, wrapper=()):
        """`wrapper` is a command that starts Wine, such as one that takes the network away."""
        self.folder, self.drive_c, self.command = folder, folder / "prefix/drive_c", [*wrapper, "wine"]
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder / "home"),
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": _OVERRIDES,
        }

    def create(self):
        (self.folder / "home").mkdir(parents=True)
        self.run("wineboot", "--init", capture_output=True)
        self.run("winecfg", "-v", "win10")
        self.stop()
        system = self.drive_c / "windows/system32"
        shutil.copyfile(unpack_system_runtime(self.folder / "runtime"), system / "ucrtbase.dll")
        for name in STAND_INS:
            compiler = ["x86_64-w64-mingw32-gcc", "-shared", f"-D{name.upper()}", "-o", system / f"{name}.dll"]
            subprocess.run([*compiler, Path(__file__).with_name("stand_ins.c")], check=True)
        return self

    def run(self, *words, check=True, env=None, **options):
        """Standard input is a pipe, the one kind that Python accepts from Wine."""
        environment = self.environment | (env or {})
        return subprocess.run([*self.command, *words], check=check, env=environment, input=b"", **options)

    def stop(self):
        """End its programs, and wait until the registry is on the disk."""
        for option in ("--kill", "--wait"):
            subprocess.run(["wineserver", option], env=self.environment, check=False)
