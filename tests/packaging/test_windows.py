"""The installer for Windows, under Wine, from installing to uninstalling. The tests share one install."""

import json
import os
import pty
import re
import shutil
import subprocess
import sys
import termios
import time
import zipfile
from contextlib import suppress

import docx
import pefile
import pytest

import glidecast
from glidecast.gbas.digits import long_term_text
from tests.support.installs import (
    ANSWERS,
    JOBS,
    MAX_SIZE_MB,
    ROOT,
    STUDY,
    TIMEOUT_S,
    alike,
    assert_same_prediction,
    assert_whole_manual,
    assert_whole_notices,
    built,
    call,
    figures_of,
    offline,
    quit_window,
    wait_for_figure,
    x_server,
)

sys.path.append(str(ROOT / "packaging"))
from windows.wine import STAND_INS, Wine

UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Glidecast"
# In System32 of every Windows 10 since version 1809, which Qt asks for. Its API sets are matched by their prefixes.
WINDOWS_10 = (
    "advapi32", "authz", "bcrypt", "bcryptprimitives", "cfgmgr32", "comctl32", "comdlg32", "crypt32", "d3d9", "d3d11",
    "d3d12", "dbghelp", "dwmapi", "dwrite", "dxgi", "gdi32", "icuuc", "imagehlp", "imm32", "iphlpapi", "kernel32",
    "mpr", "mscms", "msvcrt", "ncrypt", "netapi32", "normaliz", "ntdll", "odbc32", "ole32", "oleaut32", "opengl32",
    "psapi", "rpcrt4", "secur32", "setupapi", "shcore", "shell32", "shlwapi", "uiautomationcore", "user32", "userenv",
    "uxtheme", "version", "winmm", "wldap32", "ws2_32", "wsock32", "wtsapi32",
)  # fmt: skip
API_SETS = ("api-ms-win-core-", "api-ms-win-crt-", "api-ms-win-shcore-")


class Pc:
    """A new Wine prefix, with a screen and no network, whose user has the study in a folder of their own."""

    def __init__(self, folder, display, study):
        self.wine, self.display = Wine(folder, offline()).create(), display
        self.wine.environment["DISPLAY"] = display
        self.profile = next(one for one in (self.wine.drive_c / "users").iterdir() if one.name != "Public")
        self.install, self.data = (
            self.profile / "AppData/Local" / name for name in ("Programs/Glidecast", "glidecast")
        )
        self.folder = shutil.copytree(study.parent, self.profile / "Mes études à moi")
        self.files_before = self.files()

    def files(self):
        return {file for file in self.wine.drive_c.rglob("*") if file.is_file()}

    def run(self, *words, status=0, **options):
        done = self.wine.run(*words, check=False, cwd=self.folder, capture_output=True, timeout=TIMEOUT_S, **options)
        assert done.returncode == status, (done.stdout + done.stderr).decode(errors="replace")
        return (done.stderr if status else done.stdout).decode()

    def glidecast(self, *words, **options):
        return self.run(self.install / "glidecast.exe", *words, **options)

    def run_json(self, *words):
        return json.loads(self.glidecast(*words, "--json"))

    def registered(self, key):
        return self.run("reg", "query", rf"HKCU\Software\{key}", "/ve").partition("REG_SZ")[2].strip()

    def start(self, *words, **options):
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        environment = self.wine.environment | {"WINEQT_SCALE_FACTOR": "2"}  # Wine passes on QT_ only so.
        return subprocess.Popen([*self.wine.command, *words], cwd=self.folder, env=environment, text=True, **options)


@pytest.fixture(scope="module")
def pc(tmp_path_factory, study):
    with x_server() as display:
        pc = Pc(tmp_path_factory.mktemp("wine"), display, study)
        try:
            # Wine's own programs start here, once, so that they hold none of the pipes of the commands that follow.
            subprocess.run([*offline(), "wineserver", "--persistent"], env=pc.wine.environment, check=True)
            pc.wine.run("wineboot", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            pc.run(built("*-setup.exe"), "/S")
            yield pc
        finally:
            pc.wine.stop()
            shutil.rmtree(pc.wine.folder)


def subsystem_and_resources(program):
    with pefile.PE(program, fast_load=True) as binary:
        binary.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_RESOURCE"]])
        kinds = {pefile.RESOURCE_TYPE[entry.id] for entry in binary.DIRECTORY_ENTRY_RESOURCE.entries}
        return pefile.SUBSYSTEM_TYPE[binary.OPTIONAL_HEADER.Subsystem], kinds


def test_it_installs_for_one_user_with_a_menu_entry_the_manual_and_licences(pc):
    added = pc.files() - pc.files_before
    (shortcut,) = (file for file in added if not file.is_relative_to(pc.install))
    assert shortcut == pc.profile / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Glidecast.lnk"
    assert b"glidecast-window.exe" in shortcut.read_bytes()
    assert sum(file.stat().st_size for file in added) < MAX_SIZE_MB * 1e6
    assert glidecast.__version__ in pc.run("reg", "query", UNINSTALL_KEY, "/v", "DisplayVersion")
    assert_whole_manual(pc.install / "_internal/resources/manual")
    assert_whole_notices(pc.install / "licences", "vc14_runtime", "openssl")


def test_no_program_asks_for_an_administrator_and_only_that_for_commands_has_a_console(pc):
    window, commands = pc.install / "glidecast-window.exe", pc.install / "glidecast.exe"
    for program, subsystem in ((window, "GUI"), (commands, "CUI"), (built("*-setup.exe"), "GUI")):
        found, kinds = subsystem_and_resources(program)
        assert found.endswith(subsystem) and {"RT_GROUP_ICON", "RT_VERSION", "RT_MANIFEST"} <= kinds
        assert b'level="asInvoker"' in program.read_bytes()


def test_every_library_that_it_needs_is_shipped_or_part_of_windows_10(pc):
    binaries = [file for file in pc.install.rglob("*") if file.suffix.lower() in (".dll", ".exe", ".pyd")]
    shipped = {file.name.lower() for file in binaries}
    tables = [pefile.DIRECTORY_ENTRY[f"IMAGE_DIRECTORY_ENTRY_{kind}"] for kind in ("IMPORT", "DELAY_IMPORT")]
    missing = {}
    for file in binaries:
        with pefile.PE(file, fast_load=True) as binary:
            binary.parse_data_directories(tables, import_dllnames_only=True)
            for kind in ("IMPORT", "DELAY_IMPORT"):
                for name in (entry.dll.decode().lower() for entry in getattr(binary, f"DIRECTORY_ENTRY_{kind}", ())):
                    if not (name in shipped or name.removesuffix(".dll") in WINDOWS_10 or name.startswith(API_SETS)):
                        missing[name] = file.name
    assert len(binaries) > 200 and missing == {}
    assert {"vcruntime140.dll", "vcruntime140_1.dll", "msvcp140.dll"} <= shipped
    assert not shipped & {f"{name}.dll" for name in (*STAND_INS, "ucrtbase")}


def test_it_gives_the_figures_of_linux_from_projected_terrain(pc, expected):
    assert_same_prediction(pc.run_json("point", STUDY), expected)


@pytest.mark.parametrize("words", ANSWERS)
def test_it_answers_as_on_linux(pc, answers, words):
    assert figures_of(pc.run_json(*words.split())) == alike(answers[words])


@pytest.mark.parametrize(("words", "key"), JOBS)
def test_trimming_left_what_each_job_needs(pc, words, key):
    assert key in pc.run_json(*words.split())


def test_it_writes_a_pdf(pc, expected):
    pc.glidecast("report", STUDY, "--out", "rapport été.pdf")
    text = call("pdftotext", pc.folder / "rapport été.pdf", "-")
    assert long_term_text(expected["long_term_availability"]).split()[0] in text and "σ_vig" in text


def test_it_writes_a_docx_in_local_time(pc):
    """The installer must carry python-docx's templates, and the time zones, which Windows lacks."""
    zone = ("--set", "report.time_zone=Asia/Shanghai")
    pc.glidecast("forecast", STUDY, "--hours", "1", "--sheet", "tower.docx", *zone)
    assert docx.Document(pc.folder / "tower.docx").tables[0].cell(0, 2).text == "Local time (Asia/Shanghai)"


def test_degrees_and_sigmas_reach_a_console_and_a_file(pc):
    words = ("point", STUDY, "--set", "name=σ 5°")
    pc.run("cmd", "/c", rf"%LOCALAPPDATA%\Programs\Glidecast\glidecast.exe assess {STUDY} > out.txt")
    assert "σ_vig" in (pc.folder / "out.txt").read_text(encoding="utf-8")
    assert pc.glidecast(*words).startswith("σ 5°")
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (50, 200))
    shown = b""
    with pc.start(pc.install / "glidecast.exe", *words, stdin=theirs, stdout=theirs, stderr=theirs):
        os.close(theirs)
        with suppress(OSError):  # That is how a terminal ends.
            while b"Epochs" not in shown:
                shown += os.read(ours, 4096)
    os.close(ours)
    assert re.search("σ.*5°", shown.decode(errors="replace"))


def test_a_star_is_a_pattern_only_among_files(pc):
    assert pc.glidecast("point", STUDY, "--set", "name=*").startswith("*:")
    assert "no point named '*'" in pc.glidecast("point", STUDY, "--point", "*", status=2)
    pc.glidecast("import", "starred.toml", "u*.tif")
    assert '"utm.tif"' in (pc.folder / "starred.toml").read_text(encoding="utf-8")


def test_a_mapped_drive_keeps_its_letter_and_a_long_path_works(pc, expected):
    share = pc.wine.folder / "share"
    deep = share.joinpath(*["Un dossier à long nom"] * 14)
    deep.mkdir(parents=True)
    (pc.wine.folder / "prefix/dosdevices/m:").symlink_to(share)
    for name, folder in ((STUDY, deep), ("utm.tif", deep), ("utm.tif", share)):
        shutil.copy(pc.folder / name, folder)
    pc.glidecast("import", "mapped.toml", r"M:\utm.tif")
    assert '"M:/utm.tif"' in (pc.folder / "mapped.toml").read_text(encoding="utf-8")
    long = "\\".join(["M:", *deep.relative_to(share).parts])
    assert_same_prediction(pc.run_json("point", rf"{long}\{STUDY}", "--csv", rf"{long}\levels.csv"), expected)
    assert len(long) > 300 and (deep / "levels.csv").exists()


def test_a_file_that_another_program_has_open_is_named_and_kept(pc):
    with pc.start("cmd", "/c", "cmd /q /k >> held.csv") as holder:
        while not (pc.folder / "held.csv").exists():
            time.sleep(0.1)
        assert "another program, such as Excel, has it open" in pc.glidecast(
            "point", STUDY, "--csv", "held.csv", status=2
        )
        holder.communicate("exit\n", timeout=60)
    assert "vpl_m" not in (pc.folder / "held.csv").read_text()


def test_a_double_click_opens_a_pack_in_the_window_which_no_upgrade_disturbs(pc, expected):
    pc.glidecast("pack", STUDY)
    # As Explorer would. Wine's own looks only at the kinds of file of all users.
    kind = pc.registered(r"Classes\.glidecast")
    program, argument = re.findall(r'"(.*?)"', pc.registered(rf"Classes\{kind}\shell\open\command"))
    with pc.start("start", "/wait", program, argument.replace("%1", "linzhi.glidecast")) as window:
        try:
            wait_for_figure(window, pc.display, expected)
            pc.run(built("*-setup.exe"), "/S", status=2)
            quit_window(window, pc.display)
        finally:
            window.kill()
    assert "Unexpected" not in (pc.data / "glidecast.log").read_text(encoding="utf-8")


def test_none_of_that_compiled_a_kernel(pc):
    assert pc.data.is_dir() and [file.name for file in pc.data.rglob("*.nbc")] == []


def test_an_upgrade_replaces_the_program_in_place(pc):
    before, old = pc.files(), pc.install / "_internal/of an earlier version.dll"
    old.touch()
    pc.run(built("*-setup.exe"), "/S")
    assert pc.files() == before and glidecast.__version__ in pc.glidecast("--version")


def test_uninstalling_leaves_only_the_users_files(pc):
    own = {file for file in pc.files() if file.is_relative_to(pc.folder) or file.is_relative_to(pc.data)}
    pc.run(pc.install / "uninstall.exe", "/S")
    end_s = time.monotonic() + 120
    while pc.install.exists() and time.monotonic() < end_s:  # It goes on from a copy of itself.
        time.sleep(0.5)
    pc.wine.stop()
    pc.wine.run("wineboot", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)  # A restart deletes that copy.
    pc.wine.stop()
    assert not pc.install.exists() and pc.files() == pc.files_before | own
    for hive in ("user.reg", "system.reg"):
        assert not re.search(r"(?i)glidecast", (pc.wine.folder / "prefix" / hive).read_text(encoding="utf-8"))


def test_the_portable_zip_runs_where_it_is_unpacked(pc, expected):
    with zipfile.ZipFile(built("*-windows.zip")) as archive:
        archive.extractall(pc.profile / "Mes outils à moi")
    found = pc.run(pc.profile / "Mes outils à moi/glidecast/glidecast.exe", "point", STUDY, "--json")
    assert_same_prediction(json.loads(found), expected)
