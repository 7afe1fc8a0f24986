"""The decorators that compile kernels. Kernels live in files named *kernel*.py, and allocate no memory.

Some private parts of Numba make the kernels faster and keep their machine code on the disk. If those parts are missing
or have changed, the kernels are compiled in the ordinary way in each run. That is slower, but gives the same results.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from glidecast.runtime.machine_code import MachineCode

Function = TypeVar("Function", bound=Callable[..., Any])

_PUBLIC_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    # With these flags, NaN and infinity keep their meaning.
    "fastmath": {"contract", "arcp", "nsz"},
}
# Without Numba's runtime, passing an array to a function costs no reference count.
_PRIVATE_OPTIONS = {"_nrt": False}
_PRIVATE_INLINING_OPTIONS = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Return the function as a kernel that Python can call. Its machine code is kept on the disk."""
    kernel = _kernel(function, _PRIVATE_OPTIONS)
    # Code that uses Numba's runtime cannot be loaded from our files, since nothing would have started that runtime.
    if _has_private_options() and MachineCode.can_replace(getattr(kernel, "_cache", None)):
        kernel._cache = MachineCode(function.__module__, function.__name__)
    return cast("Function", kernel)


def inlined(function: Function) -> Function:
    """Return the function as a small step that only kernels may call."""
    return cast("Function", _kernel(function, _PRIVATE_OPTIONS | _PRIVATE_INLINING_OPTIONS))


def _kernel(function: Callable[..., Any], private_options: dict[str, bool]) -> Any:
    import numba

    return numba.njit(**_PUBLIC_OPTIONS, **(private_options if _has_private_options() else {}))(function)


@cache
def _has_private_options() -> bool:
    """Return whether Numba knows the private options. It would refuse an unknown one only at a kernel's first call."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return all(hasattr(CPUTargetOptions, name) for name in _PRIVATE_OPTIONS | _PRIVATE_INLINING_OPTIONS)
