"""Keeps the module paths of earlier releases importing. The table of them is not read until one is asked for."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any


class OldPaths:
    """The last of Python's finders, so it is asked only for modules that no other has."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("glidecast."):
            return None
        from glidecast.runtime.moved import spec_of

        return spec_of(name)


def old_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a path that is still in use, so that it goes on offering the names that have left it."""

    def look_up(name: str) -> Any:
        folder = vars(sys.modules[module]).get("__path__", [])
        if name.startswith("_") or PathFinder.find_spec(f"{module}.{name}", folder):  # Python is only probing.
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        from glidecast.runtime.moved import moved_name

        return moved_name(module, name)

    return look_up
