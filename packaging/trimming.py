"""What the frozen application leaves out."""

import re
import subprocess
import sys
from pathlib import PurePath

UNUSED_MODULES = [
    # Tools for developers, and the Dask extra.
    "_pytest", "dask", "distributed", "numba.testing", "numba.tests", "pip", "pkg_resources", "pydoc_data",
    "setuptools",
    # Parts of Python and of libraries that nothing here calls.
    "curses", "dbm", "readline", "tkinter",
    "numba.cuda", "numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool", "numba.pycc",
    "ezdxf.addons", "hatanaka.test", "lxml.html", "lxml.isoschematron", "lxml.objectify",
    "pyqtgraph.examples", "pyqtgraph.opengl",
    "scipy.cluster", "scipy.integrate", "scipy.io", "scipy.signal", "scipy.stats",
    "PySide6.QtDataVisualization", "PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtTest", "PySide6.QtUiTools",
]  # fmt: skip

_UNUSED_FILES = re.compile(
    r"""PySide6/(Qt/)?(translations/|plugins/(
            egldeviceintegrations/|generic/|networkinformation/|tls/|xcbglintegrations/|wayland-graphics-integration
            |imageformats/(lib)?q(icns|pdf|tga|tiff|wbmp|webp)|platforminputcontexts/(lib)?qtvirtualkeyboard
            |platforms/(lib)?q(direct2d|eglfs|linuxfb|minimal|vkkhrdisplay|vnc)|platformthemes/libqgtk3
        ))
        |(.*/)?(lib)?Qt6(EglFS|EglFs|Network|Pdf|Qml|Quick|Test|VirtualKeyboard)
        |qtawesome/fonts/(?!materialdesignicons6)|hatanaka/(test/|bin/rnx2crx)
        |(.*/)?(api-ms-win-.*|ucrtbase|icuuc|bcryptprimitives|mscms)\.dll
        |pyqtgraph/icons/peegee/|.*/opengl32sw\.dll|.*\.(pyi|pxd|pyx|h|c)$""",
    re.VERBOSE,
)
# These point the environment at folders that the libraries find by themselves. The first would also load Qt for
# every command, and the second would give rasterio the database of another version of PROJ.
_UNUSED_HOOKS = ("pyi_rth_pyside6", "pyi_rth_pyproj")


def trim(analysis):
    # The system's own copies suit its drivers and fonts, and get its security updates.
    if sys.platform == "linux":
        analysis.exclude_system_libraries()
    analysis.scripts = [entry for entry in analysis.scripts if entry[0] not in _UNUSED_HOOKS]
    analysis.binaries, analysis.datas = (
        [entry for entry in entries if not _UNUSED_FILES.match(PurePath(entry[0]).as_posix())]
        for entries in (analysis.binaries, analysis.datas)
    )


def strip_symbols(bundle):
    if sys.platform != "linux":
        return
    for file in bundle.rglob("*.so*"):
        # strip breaks some of the libraries that wheels carry in NAME.libs, whose headers have been rewritten.
        if not file.is_symlink() and ".so" in file.suffixes and file.parent.suffix != ".libs":
            subprocess.run(["strip", "--strip-unneeded", file], check=True)
