"""The names on `glidecast`, and the module paths of earlier releases."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import glidecast
from glidecast import _api
from tests.support import ROOT


def test_type_checkers_see_the_names_that_programs_get():
    nodes = ast.walk(ast.parse(Path(_api.__file__).read_text(encoding="utf-8")))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("glidecast")]
    assert {alias.asname: node.module for node in imports for alias in node.names} == _api.HOMES
    assert set(glidecast.__all__) == set(_api.HOMES) <= set(dir(glidecast))
    assert not hasattr(glidecast, "no_such_name")


@pytest.mark.parametrize(
    ("line", "new_path"),
    [
        ("from glidecast.errors import InputError", "glidecast.runtime.errors"),
        ("import glidecast; glidecast.work.Monitor", "glidecast.runtime.work"),
        ("import importlib; importlib.import_module('glidecast.text_files').decode", "glidecast.runtime.packed_files"),
        ("from glidecast.formats.kml import parse_kml", "glidecast.formats.places.maps.kml"),
        ("from glidecast.formats.tables import typed_table", "glidecast.formats.tables.columns.typed_table"),
    ],
)
def test_an_old_path_works_and_warns_at_the_users_line(line, new_path):
    done = subprocess.run([sys.executable, "-c", line], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0
    assert done.stderr.startswith("<string>:1: DeprecationWarning") and new_path in done.stderr


def test_the_public_names_use_no_old_path():
    command = [sys.executable, "-W", "error:glidecast:DeprecationWarning", "-c", "from glidecast import *"]
    assert subprocess.run(command, cwd=ROOT).returncode == 0
