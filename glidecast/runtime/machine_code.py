"""Compiled kernels on the disk: those that an installer brought, and those made on this machine.

It stands in for Numba's own cache, which trusts a damaged file, misses a change in what a kernel imports, and takes
no code from another processor.
"""

from __future__ import annotations

import hashlib
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from glidecast.runtime.source_checksums import digest, source_checksum
from glidecast.runtime.storage import cache_folder, replacing

SHIPPED_FOLDER = Path(__file__).parents[1] / "data" / "kernels"
# The installers' kernels are compiled for this level, which PCs have had since about 2015.
SHIPPED_PROCESSOR = "x86-64-v3"
_ITS_FEATURES = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave", "sse4.2", "popcnt")
_SEAL_BYTES = 32
# The members of the cache that Numba gives a kernel, with the arguments of each method.
_NUMBA_CACHE = {
    "cache_path": None,
    "load_overload": ("sig", "target_context"),
    "save_overload": ("sig", "cres"),
    "enable": (),
    "disable": (),
    "flush": (),
}


class MachineCode:
    """The stored machine code of one kernel. Numba calls the methods that load and save it.

    Both use private parts of Numba, which may fail in any way in another version. A failure only means that the kernel
    is compiled again.
    """

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, f"{module.rpartition('.')[2]}.{name}"

    @staticmethod
    def can_replace(numba_cache: object) -> bool:
        """Return whether Numba's own cache has exactly the methods and arguments that this class was written for."""
        methods = {name: getattr(type(numba_cache), name) for name in dir(type(numba_cache)) if name[0] != "_"}
        codes = {name: getattr(method, "__code__", None) for name, method in methods.items()}
        return {name: code and code.co_varnames[1 : code.co_argcount] for name, code in codes.items()} == _NUMBA_CACHE

    @property
    def cache_path(self) -> str:
        return str(_folders(self._module)[-1])

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the stored code for these types of arguments, or None if there is none that can be used."""
        with suppress(Exception):
            from numba.core.compiler import CompileResult

            for folder in _folders(self._module):
                with suppress(OSError):
                    stored = (folder / self._file_name(signature)).read_bytes()
                    if hashlib.sha256(stored[_SEAL_BYTES:]).digest() == stored[:_SEAL_BYTES]:
                        return CompileResult._rebuild(context, *pickle.loads(stored[_SEAL_BYTES:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store newly compiled code, if that is possible."""
        with suppress(Exception):
            from numba.core.serialize import dumps

            if compiled.library.has_dynamic_globals:  # Such code holds addresses that are valid in this run only.
                return
            content, folder = dumps(compiled._reduce()), _folders(self._module)[-1]
            folder.mkdir(parents=True, exist_ok=True)
            with replacing(folder / self._file_name(signature)) as scratch:
                scratch.write_bytes(hashlib.sha256(content).digest() + content)

    def flush(self) -> None:
        """Do nothing, since code is written as soon as it is saved."""

    def _file_name(self, signature: Any) -> str:
        return f"{self._name}-{digest(str(signature))}.nbc"


def is_compiled(module: str) -> bool:
    """Return whether this module's kernels have been compiled before. If not, their first use takes some seconds."""
    with suppress(Exception):  # See MachineCode.
        return any(any(folder.glob("*.nbc")) for folder in _folders(module))
    return False


@cache
def kernel_folder(module: str) -> Path:
    """Return the folder for a module's kernels, which is named for all the source that goes into them."""
    return cache_folder() / "kernels" / source_checksum(module)


def _folders(module: str) -> list[Path]:
    """Return the folders that may hold the module's code. New code goes into the last of them."""
    own, shipped = _targets()
    sources = kernel_folder(module)
    return [SHIPPED_FOLDER / sources.name / shipped, sources / own] if shipped else [sources / own]


@cache
def _targets() -> tuple[str, str]:
    """Return folder names for this machine's code and for the shipped code. The second is empty if it cannot run."""
    import llvmlite.binding as llvm
    import numba

    tools = f"{numba.__version__} {sys.version_info[:2]} {llvm.get_process_triple()}"
    features: Any = {}
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features()
    chosen = numba.config.CPU_NAME
    own = digest(f"{tools} {chosen or (llvm.get_host_cpu_name(), sorted(features.items()))}")
    fits = not chosen and all(features.get(feature) for feature in _ITS_FEATURES)
    return own, digest(f"{tools} {SHIPPED_PROCESSOR}") if fits else ""
