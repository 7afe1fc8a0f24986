"""Glidecast predicts whether a GBAS precision approach will be available, over real terrain.

study = glidecast.load_study("innsbruck.toml")
result = glidecast.predict_point(study)
result.vpl_m, result.availability
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from glidecast.runtime.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from glidecast._api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """The public names load on first use, so that the window can show before the numerical libraries do."""
    if (name[0] != "_" or name == "__all__") and find_spec(f"glidecast.{name}") is None:
        api = import_module("glidecast._api")
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
    raise AttributeError(f"module 'glidecast' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *import_module("glidecast._api").__all__]
