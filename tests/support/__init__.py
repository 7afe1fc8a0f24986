"""Helpers shared by the tests."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Public files that may not be redistributed with the source; see docs/development.md.
DATA = Path(os.environ.get("GLIDECAST_TEST_DATA") or ROOT.parent / "shared" / "data")


def case_file(name):
    return real_file(f"../cases/{name}")


def real_file(name):
    """The path of a real data file. Without it the test is skipped, but fails in CI if other data is there."""
    path = DATA / name
    if not path.exists():
        if DATA.exists():
            pytest.fail(f"{name} is missing from the real test data")
        pytest.skip(f"the real test data is absent: {name}")
    return path
