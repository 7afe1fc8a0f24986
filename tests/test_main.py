"""A command as a process of its own."""

import subprocess
import sys
from pathlib import Path

import pytest

import glidecast
from tests.support import ROOT


def program(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": ROOT} | options
    return subprocess.run([sys.executable, *arguments], **options)


def test_a_command_leaves_with_its_status_its_output_and_the_clean_ups_done():
    code = """
import atexit, main
main._command = lambda arguments: atexit.register(print, "cleaned", end="") and 7
raise SystemExit(main.program())
"""
    done = program("-c", code, "point")
    assert (done.returncode, done.stdout, done.stderr) == (7, "cleaned", "")
    done = program("main.py", "--version")
    assert (done.returncode, done.stdout) == (0, f"Glidecast {glidecast.__version__}\n")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_is_an_error_in_words():
    with Path("/dev/full").open("w") as full:
        done = program("main.py", "--version", stdout=full)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: The disk is full")
    assert len(done.stderr.splitlines()) == 1
