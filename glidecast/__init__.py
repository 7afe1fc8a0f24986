"""Glidecast predicts whether a GBAS precision approach will be available, over real terrain.

study = glidecast.load_study("innsbruck.toml")
result = glidecast.predict_point(study)
result.vpl_m, result.availability
"""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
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
    """The public names load on first use, so that the window can show before the numerical libraries do."""
    if name[0] != "_" or name == "__all__":
        if PathFinder.find_spec(f"glidecast.{name}", sys.modules[__name__].__path__):
            return import_module(f"glidecast.{name}")
        api = import_module("glidecast._api")
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
        if find_spec(f"glidecast.{name}"):  # A module of an earlier release.
            return import_module(f"glidecast.{name}")
    raise AttributeError(f"module 'glidecast' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *import_module("glidecast._api").__all__]
