"""Compiling kernels. They live in files named *kernel*.py, import by `from module import`, and allocate nothing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from glidecast.runtime.machine_code import MachineCode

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

    kernel = numba.njit(**_OPTIONS)(function)
    kernel._cache = MachineCode(function.__module__, function.__name__)
    return cast("Function", kernel)


def inlined(function: Function) -> Function:
    """A small step of a kernel."""
    import numba

    return cast(
        "Function", numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    )
