"""The .deb, from installing to uninstalling. The tests share one install, and the last removes it."""

import os
import subprocess
import time
from pathlib import Path

import pytest
from openpyxl import Workbook

from glidecast.gbas.digits import long_term_text
from tests.support.installs import ROOT, assert_same_prediction, assert_whole_manual, call, words_on_screen, x_server
from tests.support.orbit_samples import sp3

INSTALL = Path("/opt/glidecast")
STUDY = "linzhi.toml"
MAX_SIZE_MB = 525  # A little over what it measures, to catch a library that slips in.


def test_it_has_not_grown_and_is_read_only(deb, user):
    assert int(call("du", "-sb", INSTALL).split()[0]) < MAX_SIZE_MB * 1e6
    assert user.run("/usr/bin/find", INSTALL, "-writable", "-o", "!", "-readable") == ""


def test_it_declares_every_system_library_that_it_links_to(deb):
    depends = call("apt-cache", "depends", "--recurse", "--important", "--installed", "glidecast").split()
    assert not [name for name in depends if "python" in name]
    libraries = [file for file in INSTALL.rglob("*.so*") if ".so" in file.suffixes]
    as_started = os.environ | {"LD_LIBRARY_PATH": str(INSTALL / "_internal")}
    own = {file.name for file in libraries}
    lines = [line.split() for line in call("ldd", *libraries, env=as_started).splitlines() if " => " in line]
    outside = {Path(path) for name, _, path, *_ in lines if name not in own}
    assert outside and all(path.is_absolute() for path in outside), "A library was not found"
    owners = call("dpkg", "--search", *(f"*/{path.parent.name}/{path.name}" for path in outside))
    assert {line.split(":")[0] for line in owners.splitlines()} <= set(depends)


def test_it_has_a_menu_entry_an_icon_the_manual_and_licences(deb):
    assert call("desktop-file-validate", "/usr/share/applications/glidecast.desktop") == ""
    assert "PNG 256x256" in call("identify", "/usr/share/icons/hicolor/256x256/apps/glidecast.png")
    assert_whole_manual(INSTALL / "_internal/resources/manual")
    listed = Path("/usr/share/doc/glidecast/copyright").read_text(encoding="utf-8")
    assert all(name in listed for name in ("GSHHS", "OurAirports", "EGM96", "PySide6_Essentials", "numba", "rasterio"))
    assert "LESSER GENERAL PUBLIC" in (INSTALL / "licences/common/LGPL-3.txt").read_text(encoding="utf-8")


def test_it_predicts_on_projected_terrain_and_the_second_start_compiles_nothing(deb, user, expected):
    assert_same_prediction(user.run_json(deb, "point", STUDY), expected)
    kernels = user.kernels()
    log = user.run(deb, "point", user.folder / STUDY, cwd="/", NUMBA_DEBUG_CACHE=1)
    assert "data loaded" in log and "saved" not in log
    assert kernels and user.kernels() == kernels


def test_it_writes_a_report(deb, user, expected):
    for name in ("report.pdf", "report.html"):
        user.run(deb, "report", STUDY, "--out", name)
    figure = long_term_text(expected["long_term_availability"]).split()[0]
    assert figure in call("pdftotext", user.folder / "report.pdf", "-")
    assert figure in (user.folder / "report.html").read_text(encoding="utf-8")


def test_the_window_shows_the_result_and_closes_and_then_compiles_nothing(deb, user, expected):
    with x_server() as display:
        show_and_close(deb, user, display, expected)
        kernels = user.kernels()
        show_and_close(deb, user, display, expected)
    assert user.kernels() == kernels


def show_and_close(program, user, display, expected):
    """At twice the size, so that the figure can be read off the screen."""
    command = user.command(program, STUDY, DISPLAY=display, QT_SCALE_FACTOR=2)
    figure, picture = long_term_text(expected["long_term_availability"]).split()[0], ROOT / "build/window.png"
    with subprocess.Popen(command, cwd=user.folder, stderr=subprocess.PIPE, text=True) as window:
        try:
            end_s = time.monotonic() + 300
            while figure not in words_on_screen(display, picture):
                assert window.poll() is None, window.stderr.read()
                assert time.monotonic() < end_s, f"{figure} is not in {picture}"
                time.sleep(2)
            keys = ("search", "--onlyvisible", "--name", " Glidecast$", "windowfocus", "--sync")
            call("xdotool", *keys, env=os.environ | {"DISPLAY": display})
            time.sleep(1)
            call("xdotool", "key", "ctrl+q", env=os.environ | {"DISPLAY": display})
            errors = window.communicate(timeout=120)[1]
        finally:
            window.kill()
    assert (window.returncode, errors) == (0, "")


@pytest.mark.parametrize(
    ("words", "key"),
    [
        (f"approach {STUDY}", "available"),
        (f"sweep {STUDY} --vary station.receivers=3,4", "rows"),
        (f"forecast {STUDY} --hours 2", "lanes"),
        (f"site {STUDY} --export sites.tif", "candidates"),
        (f"sheet {STUDY} --export sheet.kml", "antennas"),
        (f"raim {STUDY}", "availability"),
        (f"world availability {STUDY} --set world.grid_deg=60", "availability"),
        (f"pack {STUDY}", "warnings"),
        ("example linzhi example", "files"),
        ("airport LOWI --out innsbruck.toml", "study"),
        ("orbits precise.sp3", "satellites"),
        ("inspect points.xlsx", "points"),
        ("inspect points.csv", "points"),
    ],
)
def test_trimming_left_what_each_job_needs(deb, user, words, key):
    rows = [("name", "latitude", "longitude", "height_m"), ("Zürich Höngg", 47.4, 8.5, 500)]
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(user.folder / "points.xlsx")
    (user.folder / "points.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="cp1252")
    (user.folder / "precise.sp3").write_text(sp3(), encoding="ascii")
    assert key in user.run_json(deb, *words.split())


def test_a_system_library_that_does_not_load_is_named(deb, user):
    (user.home / "libEGL.so.1").touch()
    command = user.command(deb, "report", STUDY, "--out", "none.pdf", LD_LIBRARY_PATH=user.home)
    done = subprocess.run(command, cwd=user.folder, capture_output=True, text=True)
    assert done.returncode == 2 and "apt-get install libegl1 " in done.stderr


def test_a_cluster_is_refused_in_words(deb, user):
    words = ("world", "availability", STUDY, "--scheduler", "tcp://127.0.0.1:8786")
    done = subprocess.run(user.command(deb, *words), cwd=user.folder, capture_output=True, text=True)
    assert done.returncode == 2 and "Dask" in done.stderr and "Traceback" not in done.stderr


def test_uninstalling_leaves_only_the_users_files(deb, user):
    files = [Path(name) for name in call("dpkg", "--listfiles", "glidecast").splitlines() if "glidecast" in name]
    call("apt-get", "remove", "-y", "-qq", "glidecast")
    assert INSTALL in files and not [file for file in files if os.path.lexists(file)]
    assert (user.folder / STUDY).exists()
