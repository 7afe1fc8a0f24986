"""The .deb, from installing to uninstalling. The tests share one install, and the last removes it."""

import json
import os
import subprocess
from pathlib import Path

import docx
import pytest

from glidecast.gbas.digits import long_term_text
from tests.support.installs import (
    ANSWERS,
    JOBS,
    MAX_SIZE_MB,
    STUDY,
    alike,
    assert_same_prediction,
    assert_whole_manual,
    assert_whole_notices,
    call,
    figures_of,
    quit_window,
    wait_for_figure,
    x_server,
)

INSTALL = Path("/opt/glidecast")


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
    assert_whole_notices(INSTALL / "licences")
    assert Path("/usr/share/doc/glidecast/copyright").read_bytes() == (INSTALL / "licences/README.txt").read_bytes()


def test_it_predicts_on_projected_terrain_from_any_folder(deb, user, expected):
    assert_same_prediction(user.run_json(deb, "point", STUDY), expected)
    assert "Long-term availability" in user.run(deb, "point", user.folder / STUDY, cwd="/")


@pytest.mark.parametrize("words", ANSWERS)
def test_it_answers_as_the_checkout_does(deb, user, answers, words):
    assert figures_of(user.run_json(deb, *words.split())) == alike(answers[words])


def test_it_writes_a_report(deb, user, expected):
    for name in ("report.pdf", "report.html"):
        user.run(deb, "report", STUDY, "--out", name)
    figure = long_term_text(expected["long_term_availability"]).split()[0]
    assert figure in call("pdftotext", user.folder / "report.pdf", "-")
    assert figure in (user.folder / "report.html").read_text(encoding="utf-8")


def test_it_writes_an_editable_report(deb, user, expected):
    user.run(deb, "report", STUDY, "--out", "report.docx")
    text = " ".join(paragraph.text for paragraph in docx.Document(user.folder / "report.docx").paragraphs)
    assert long_term_text(expected["long_term_availability"]) in text


def test_the_window_shows_the_result_and_closes(deb, user, expected):
    with x_server() as display:
        command = user.command(deb, STUDY, DISPLAY=display, QT_SCALE_FACTOR=2)
        with subprocess.Popen(command, cwd=user.folder, stderr=subprocess.PIPE, text=True) as window:
            try:
                wait_for_figure(window, display, expected)
                quit_window(window, display)
            finally:
                window.kill()


@pytest.mark.parametrize(("words", "key"), JOBS)
def test_trimming_left_what_each_job_needs(deb, user, words, key):
    assert key in user.run_json(deb, *words.split())


def test_none_of_that_compiled_a_kernel_but_another_processor_does(deb, user, expected):
    assert user.kernels() == []
    assert_same_prediction(json.loads(user.run(deb, "point", STUDY, "--json", NUMBA_CPU_NAME="x86-64")), expected)
    assert user.kernels()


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
