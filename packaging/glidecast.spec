"""PyInstaller's recipe, for Linux and Windows. packaging/build runs it with that system's Python."""

import sys
from importlib.metadata import files, version
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.config import CONF
from PyInstaller.utils.hooks import collect_data_files, collect_submodules

HERE, WORK = Path(CONF["specpath"]), Path(CONF["distpath"])
sys.path.append(str(HERE))

import licences  # noqa: E402
import trimming  # noqa: E402
from windows.version_resource import version_resource  # noqa: E402

# Some are imported only by name.
own_modules = [
    ".".join(file.with_suffix("").parts).removesuffix(".__init__")
    for file in files("glidecast")
    if file.suffix == ".py"
]
analysis = Analysis(
    [str(HERE / "frozen_main.py")],
    hiddenimports=[
        *own_modules,
        *collect_submodules("rasterio", lambda name: not name.startswith(("rasterio.rio", "rasterio._example"))),
        *collect_submodules("tzdata"),
        "hatanaka.bin",
        "numba._devicearray",
        "PySide6.QtOpenGL",
        "PySide6.QtOpenGLWidgets",
    ],
    datas=[
        *collect_data_files("glidecast"),
        *collect_data_files("resources"),
        *collect_data_files("hatanaka.bin"),
        *collect_data_files("docx", includes=["templates/*.xml", "templates/default.docx"]),
        *collect_data_files("tzdata"),
        *collect_data_files("rasterio", includes=["gdal_data", "proj_data"]),
    ],
    excludes=trimming.UNUSED_MODULES,
    # The kernels' cache is named for the core's source. Numba finds it again only if a kernel is run from its file.
    # python-docx reaches its templates by way of docx/parts/.., so that folder must exist too.
    module_collection_mode={"glidecast": "pyz+py", "docx.parts": "pyz+py"}
    | {name: "py" for name in own_modules if "kernel" in name},
)
trimming.trim(analysis)

modules = PYZ(analysis.pure)
executables = [("glidecast", True)]
looks = {}
if sys.platform == "win32":
    # A program there has either a console, which commands need, or none, which suits the window.
    executables.append(("glidecast-window", False))
    looks = {"icon": str(WORK / "glidecast.ico"), "version": version_resource(version("glidecast"))}
COLLECT(
    *(
        EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, **looks)
        for name, console in executables
    ),
    analysis.binaries,
    analysis.datas,
    name="glidecast",
)
trimming.strip_symbols(WORK / "glidecast")
licences.write(WORK / "glidecast/licences", [source for _, source, _ in (*analysis.pure, *analysis.binaries)])
