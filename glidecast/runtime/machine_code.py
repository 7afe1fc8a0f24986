"""Compiled kernels on the disk: those that an installer brought, and those made on this machine.

It stands in for Numba's own cache, which trusts a damaged file, misses a change in what a kernel imports, and takes
no code from another processor.
"""

from __future__ import annotations

import hashlib
import pickle
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import cache_folder, replacing

_PACKAGE = Path(__file__).parents[1]
SHIPPED_FOLDER = _PACKAGE / "data" / "kernels"
# Installers' kernels are for this level, which PCs have had since about 2015.
SHIPPED_PROCESSOR = "x86-64-v3"
_ITS_FEATURES = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave", "sse4.2", "popcnt")
_SEAL_BYTES = 32


class MachineCode:
    """Of one kernel. Numba calls these methods."""

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, f"{module.rpartition('.')[2]}.{name}"

    @property
    def cache_path(self) -> str:
        return str(_folders(self._module)[-1])

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        for folder in _folders(self._module):
            with suppress(OSError):
                stored = (folder / self._file_name(signature)).read_bytes()
                if hashlib.sha256(stored[_SEAL_BYTES:]).digest() == stored[:_SEAL_BYTES]:
                    return CompileResult._rebuild(context, *pickle.loads(stored[_SEAL_BYTES:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if compiled.library.has_dynamic_globals:  # It holds addresses of this run.
            return
        content, folder = dumps(compiled._reduce()), _folders(self._module)[-1]
        with suppress(OSError, InputError):  # With no room for it, the next run compiles again.
            folder.mkdir(parents=True, exist_ok=True)
            with replacing(folder / self._file_name(signature)) as scratch:
                scratch.write_bytes(hashlib.sha256(content).digest() + content)

    def flush(self) -> None:
        """Nothing is held back."""

    def _file_name(self, signature: Any) -> str:
        return f"{self._name}-{_digest(str(signature))}.nbc"


def is_compiled(module: str) -> bool:
    """Whether kernels of this module have been compiled before; if not, their first use takes some seconds."""
    return any(any(folder.glob("*.nbc")) for folder in _folders(module))


@cache
def kernel_folder(module: str) -> Path:
    """Named for the source that goes into a module's kernels."""
    sources, waiting = {}, [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name] = (_PACKAGE.parent / f"{name.replace('.', '/')}.py").read_text(encoding="utf-8")
            waiting += re.findall(r"(?m)^from (glidecast\.[\w.]+) import", sources[name]) if "kernel" in name else []
    return cache_folder() / "kernels" / _digest("".join(sources.values()))


def _folders(module: str) -> list[Path]:
    """Where to look. New code goes into the last."""
    own, shipped = _targets()
    sources = kernel_folder(module)
    return [SHIPPED_FOLDER / sources.name / shipped, sources / own] if shipped else [sources / own]


@cache
def _targets() -> tuple[str, str]:
    """Names for the code that this machine makes, and for the shipped code if this processor can run it."""
    import llvmlite.binding as llvm
    import numba

    tools = f"{numba.__version__} {sys.version_info[:2]} {llvm.get_process_triple()}"
    features: Any = {}
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features()
    chosen = numba.config.CPU_NAME
    own = _digest(f"{tools} {chosen or (llvm.get_host_cpu_name(), sorted(features.items()))}")
    fits = not chosen and all(features.get(feature) for feature in _ITS_FEATURES)
    return own, _digest(f"{tools} {SHIPPED_PROCESSOR}") if fits else ""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
