"""Support for the module paths of earlier releases. Their table is not loaded until such a path is imported."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any


class OldPaths:
    """A finder of old module paths. It stands last, so Python asks it only for modules that no other finder has."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("glidecast."):
            return None
        from glidecast.runtime.moved import spec_of

        return spec_of(name)


def old_names(module: str) -> Callable[[str], Any]:
    """Return a `__getattr__` with which a module that is still in use offers the names that have left it."""

    def look_up(name: str) -> Any:
        folder = vars(sys.modules[module]).get("__path__", [])
        if name.startswith("_") or PathFinder.find_spec(f"{module}.{name}", folder):  # Python is only probing.
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        from glidecast.runtime.moved import moved_name

        return moved_name(module, name)

    return look_up
