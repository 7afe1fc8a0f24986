"""Glidecast predicts whether a GBAS precision approach will be available, over real terrain.

study = glidecast.load_study("innsbruck.toml")
result = glidecast.predict_point(study)
result.vpl_m, result.availability
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from glidecast import _api
from glidecast.runtime.old_paths import OldPaths
from glidecast.runtime.version import VERSION

__version__ = VERSION

sys.meta_path.append(OldPaths())

if TYPE_CHECKING:
    from glidecast._api import *  # noqa: F403
else:
    __all__ = _api.__all__


def __getattr__(name: str) -> Any:
    """Return a public name or a module. Each loads on first use, so a job waits only for the libraries it needs."""
    if not name.startswith("_"):
        if name in _api.HOMES:
            return getattr(_api, name)
        if name.isidentifier() and find_spec(f"glidecast.{name}"):  # It may be a module of an earlier release.
            return import_module(f"glidecast.{name}")
    raise AttributeError(f"module 'glidecast' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *_api.HOMES]
