"""Every line of what a release offers stays true. tests/samples/released has a list for each release."""

import importlib
import inspect
import re
import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest
import typer.main
from PySide6.QtCore import QSettings

import glidecast
from glidecast.runtime.moved import MOVED
from glidecast.runtime.warning_codes import Code
from glidecast.study.edits import with_item
from services.lessons.file import read_lesson
from tests.support import ROOT, real_file
from tests.support.commands import run_json
from tests.support.recordings import recording
from tests.support.studies import valley_study
from ui.cli.app import command_line
from ui.learn.tutor import finished_lessons

pytestmark = pytest.mark.filterwarnings("ignore:glidecast.*has moved:DeprecationWarning")
SAMPLES = ROOT / "tests" / "samples"
LINES = [line for file in sorted((SAMPLES / "released").iterdir()) for line in file.read_text().splitlines()]
# The commands whose JSON is listed, with what they need to fill every list.
COMMANDS = {
    "point": [],
    "approach": [],
    "horizon": [],
    "raim": [],
    "site": [],
    "sweep": ["--vary", "terrain.mask_deg=5,7"],
    "forecast": ["--hours", "1"],
    "world availability": [],
    "world critical": [],
}
# These are run on the sample of a real station, or on real recordings.
STATION_COMMANDS = ("assess", "coverage", "sheet", "survey", "replay")


def offered(kind):
    found = [line.removeprefix(f"{kind} ") for line in LINES if line.startswith(f"{kind} ")]
    assert found
    return found


def test_every_line_is_of_a_kind_that_is_held():
    assert {line.split()[0] for line in LINES} == {"module", "python", "flag", "json", "stored"}


def test_every_module_imports():
    for name in offered("module"):
        assert importlib.import_module(name)


@pytest.mark.parametrize(
    ("old", "name", "new"),
    [
        ("errors", "InputError", "runtime.errors"),
        ("downloads.airport", "with_downloads", "exchange.downloads.airport"),
        ("analysis.scene", "flight_route", "scene.route"),
        ("analysis.prediction", "Spread", "analysis.prediction.result"),
        ("analysis.sweeps", "sweep", "analysis.sweeps.run"),
        ("formats.tables", "typed_table", "formats.tables.columns"),
        ("analysis.siting", "read_areas", "exchange.areas"),
    ],
)
def test_an_old_path_gives_the_very_same_things(old, name, new):
    then, now = (importlib.import_module(f"glidecast.{path}") for path in (old, new))
    assert getattr(then, name) is getattr(now, name)
    assert not hasattr(then, "no_such_name")


def test_the_moved_names_cost_nothing_until_one_is_used():
    code = (
        "import sys, glidecast; glidecast.Study; assert 'glidecast.runtime.moved' not in sys.modules;"
        "from glidecast import work; assert work.Monitor is glidecast.Monitor is glidecast.work.Monitor"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert all(importlib.import_module(f"glidecast.{old}") for old in MOVED)
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("glidecast.analysis.no_such_module")


def test_every_python_name_and_argument_is_there():
    for line in offered("python"):
        name, member, argument, position = re.fullmatch(r"(\w+)(?:\.(\w+))?(?:\((\w+)\)(?: at (\d+))?)?", line).groups()
        assert name in glidecast.__all__, line
        item = getattr(glidecast, name)
        if member:
            fields = {*getattr(item, "__dataclass_fields__", ()), *getattr(item, "model_fields", ())}
            if item is glidecast.Doubt:  # Its attributes belong to each warning, and not to the class.
                item = glidecast.Doubt(Code.NO_TERRAIN, "The study has no terrain.")
            assert member in fields or hasattr(item, member), line
        if argument:
            parameters = inspect.signature(item).parameters
            assert argument in parameters, line
        if position:
            assert list(parameters).index(argument) == int(position), line
            assert parameters[argument].kind == inspect.Parameter.POSITIONAL_OR_KEYWORD, line


def test_every_flag_is_there():
    root = typer.main.get_command(command_line())
    for line in offered("flag"):
        *words, flag = line.split()
        command = root
        for word in words:
            command = command.commands[word]
        flags = {name for one in command.params for name in (*one.opts, *one.secondary_opts)}
        assert flag in flags or (flag == "--help" and command.add_help_option), line


def values_at(node, path):
    """All that a path such as rows[].values.terrain.mask_deg leads to. N stands for every key."""
    if not path:
        return [node]
    if path.startswith("[]"):
        return [value for item in node for value in values_at(item, path[2:].removeprefix("."))]
    if path.partition(".")[0] == "N":
        return [value for item in node.values() for value in values_at(item, path[2:])]
    key = max((key for key in node if re.match(rf"{re.escape(key)}($|[.\[])", path)), key=len)
    return values_at(node[key], path[len(key) :].removeprefix("."))


@pytest.mark.parametrize("command", COMMANDS)
def test_every_json_key_has_its_type(command, tmp_path):
    outage = {"satellite": "G05", "start": "1993-07-01T00:10:00Z", "end": "1993-07-01T00:50:00Z"}
    study = valley_study(
        tmp_path, time__duration_s=7200, siting__positions=600, siting__radius_m=1200, siting__listed=2,
        siting__antenna_height_m=12,
        station__lat_deg=47.0017, world__grid_deg=90,
    )  # fmt: skip
    study = with_item(study, ("orbits", "planned_outage"), outage)
    glidecast.save_study(study, tmp_path / "study.toml")
    summary = run_json(*command.split(), tmp_path / "study.toml", *COMMANDS[command])
    assert_keys_have_their_types(command, summary)


@pytest.mark.parametrize("command", STATION_COMMANDS)
def test_every_json_key_of_a_real_station_has_its_type(command):
    if command == "survey":
        arguments = [recording("07590920.05o.gz")]
    elif command == "replay":
        arguments = ["--base", recording("30400920.05o.gz"), "--rover", recording("07590920.05o.gz")]
    else:
        arguments = [SAMPLES / "format-1-real-station.toml"]
    assert_keys_have_their_types(command, run_json(command, *arguments))


def test_the_json_of_every_listed_command_is_held():
    assert {line.partition(".")[0] for line in offered("json")} == {*COMMANDS, *STATION_COMMANDS}


def assert_keys_have_their_types(command, summary):
    for line in (line for line in offered("json") if line.startswith(f"{command}.")):
        path, _, kind = line.removeprefix(f"{command}.").replace(" is a list of", "[]:").partition(": ")
        values = [value for value in values_at(summary, path) if value is not None]
        assert values or path == "warnings[]", line
        assert all(isinstance(value, str if kind == "text" else int | float) for value in values), line


# The sample that stands for each listed file. The field pack holds real data, and so is kept with that data.
STORED = {
    "format-1-every-table.toml": "format-1.toml",
    "format-1-real-station.toml": "format-1-real-station.toml",
    "format-1.glidecast": None,
}


def test_the_values_of_every_listed_file_are_held():
    assert all(line.startswith(tuple(f"{name}." for name in STORED)) for line in offered("stored"))


@pytest.mark.parametrize("name", STORED)
def test_every_stored_value_is_read_as_it_was(name):
    file = SAMPLES / STORED[name] if STORED[name] else real_file(f"../released/{name}")
    study = glidecast.load_study(file)
    for line in (line for line in offered("stored") if line.startswith(f"{name}.")):
        path, _, expected = line.removeprefix(f"{name}.").partition(" = ")
        value = eval(f"study.{path}", {"study": study})
        text = f"{value:%Y-%m-%dT%H:%M:%SZ}" if isinstance(value, datetime) else str(value)
        assert text == expected or text.replace("\\", "/").endswith(f"/{expected}"), line


def test_a_field_pack_of_format_1_gives_the_figures_that_it_gave():
    result = glidecast.predict_point(glidecast.load_study(SAMPLES / "format-1.glidecast"))
    assert (np.nanmean(result.vpl_m), result.satellites.mean()) == pytest.approx((2.38664308, 6.18125), rel=1e-6)


def test_a_lesson_file_and_lesson_progress_of_format_1_are_read():
    lesson = read_lesson(SAMPLES / "format-1-lesson/mountains.toml")
    assert len(lesson.steps) == (SAMPLES / "format-1-lesson/mountains.toml").read_text().count("[[step]]")
    progress = QSettings(str(SAMPLES / "format-1-lesson/progress.ini"), QSettings.Format.IniFormat)
    assert finished_lessons(progress) == [lesson.title]


def test_each_public_name_loads_alone_from_where_the_list_says():
    from glidecast import _api

    assert [name for name in _api.__all__ if getattr(glidecast, name) is not getattr(_api, name)] == []
    code = "import sys, glidecast; glidecast.predict_point; print('scipy.special' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
