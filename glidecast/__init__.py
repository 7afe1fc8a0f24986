"""Glidecast predicts whether a GBAS precision approach will be available, over real terrain.

study = glidecast.load_study("innsbruck.toml")
result = glidecast.predict_point(study)
result.vpl_m, result.availability
"""

import re
import sys
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from glidecast.runtime.foreign_settings import forget_foreign_settings
from glidecast.runtime.old_paths import OldPaths
from glidecast.runtime.version import VERSION

__version__ = VERSION

sys.meta_path.append(OldPaths())
forget_foreign_settings()

if TYPE_CHECKING:
    from glidecast._api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """Each public name loads on first use, so that a job waits only for the libraries that it needs."""
    if name[0] != "_" or name == "__all__":
        if PathFinder.find_spec(f"glidecast.{name}", sys.modules[__name__].__path__):
            return import_module(f"glidecast.{name}")
        if name in _homes():
            return getattr(import_module(_homes()[name]), name)
        if find_spec(f"glidecast.{name}"):  # A module of an earlier release.
            return import_module(f"glidecast.{name}")
    raise AttributeError(f"module 'glidecast' has no attribute {name!r}")


@cache
def _homes() -> dict[str, str]:
    """The module that each public name comes from, as the lines of _api.py say."""
    source = Path(__file__).with_name("_api.py").read_text(encoding="utf-8")
    imports = re.findall(r"(?m)^from (\S+) import ([\w, ]+|\([^)]+\))", source)
    return {"__all__": "glidecast._api"} | {name: home for home, names in imports for name in re.findall(r"\w+", names)}


def __dir__() -> list[str]:
    return [*globals(), *import_module("glidecast._api").__all__]
