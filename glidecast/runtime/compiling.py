"""Compiling kernels. They live in files named *kernel*.py, import by `from module import`, and allocate nothing."""

from __future__ import annotations

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from glidecast.runtime.storage import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    # These flags leave NaN and infinity their meaning.
    "fastmath": {"contract", "arcp", "nsz"},
    # Without the runtime, passing an array to a function costs no reference count.
    "_nrt": False,
}


def compiled(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept on the disk."""
    import numba

    # Numba reads the folder as it decorates; other users of it in this process keep their own.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(kernel_folder(function.__module__))
    try:
        return cast("Function", numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder can be written.
        return cast("Function", numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def inlined(function: Function) -> Function:
    """A small step of a kernel."""
    import numba

    return cast(
        "Function", numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    )


@cache
def kernel_folder(module: str) -> Path:
    """Named for the source that goes into a module's kernels: Numba alone misses a change in what they import."""
    # Numba ties a frozen application's cache to its executable, and on Windows there are two.
    program = Path(sys.executable).name if getattr(sys, "frozen", False) else ""
    digest, waiting, seen = hashlib.sha256(program.encode()), [module], set()
    while waiting:
        name = waiting.pop()
        if name not in seen:
            seen.add(name)
            source = (Path(__file__).parents[2] / f"{name.replace('.', '/')}.py").read_text(encoding="utf-8")
            digest.update(source.encode())
            waiting += re.findall(r"(?m)^from (glidecast\.[\w.]+) import", source) if "kernel" in name else []
    return cache_folder() / "kernels" / digest.hexdigest()[:16]


def is_compiled(module: str) -> bool:
    """Whether kernels of this module have been compiled before; if not, their first use takes some seconds."""
    return any(kernel_folder(module).glob("*/*.nbc"))
