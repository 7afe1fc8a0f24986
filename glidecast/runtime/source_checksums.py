"""The checksum of all the source that can reach a kernel's machine code.

Numba copies constants and small functions into the machine code, so the checksum covers every module of Glidecast
that the kernel's module imports, directly or through others. Parsing these modules would slow every start. The
imports of each are therefore remembered on the disk, beside the checksum of the text in which they were found.
"""

from __future__ import annotations

import ast
import hashlib
import json
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import cache_folder, replacing

# The folder that holds the package. The installers carry the package's source there too.
_ROOT = Path(__file__).parents[2]


def source_checksum(module: str) -> str:
    """Return a checksum of the module's source and of every module of Glidecast that it leads to."""
    remembered, has_learned = _remembered_imports(), False
    checksums: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name in checksums:
            continue
        source, checksums[name] = _source(name)
        if remembered.get(name, [])[:1] != [checksums[name]]:
            remembered[name], has_learned = [checksums[name], *_imported_names(name, source)], True
        waiting += filter(_source_file, remembered[name][1:])
    if has_learned:
        _remember(remembered)
    return digest(repr(sorted(checksums.items())))


def digest(text: str) -> str:
    """Return 16 hexadecimal digits that identify the text."""
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _source_file(module: str) -> Path | None:
    """Return the file of a module or a package, or None if the name is neither."""
    path = _ROOT.joinpath(*module.split("."))
    return next((file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()), None)


@cache
def _source(module: str) -> tuple[str, str]:
    """Return the module's text and the checksum of that text."""
    file = _source_file(module)
    if file is None:
        raise FileNotFoundError(f"The source of {module} is missing.")
    text = file.read_text(encoding="utf-8")
    return text, digest(text)


def _imported_names(module: str, source: str) -> list[str]:
    """Return the dotted names within Glidecast that the source imports anywhere. Not all of them need be modules."""
    package = module if _is_package(module) else module.rpartition(".")[0]
    names: set[str] = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            names.add(origin)
            if _is_package(origin):
                names.update(f"{origin}.{alias.name}" for alias in node.names)
    return sorted(name for name in names if name.partition(".")[0] == "glidecast")


def _is_package(module: str) -> bool:
    file = _source_file(module)
    return file is not None and file.name == "__init__.py"


def _memory_file() -> Path:
    return cache_folder() / "kernel-imports.txt"


@cache
def _remembered_imports() -> dict[str, list[str]]:
    """Return, for each module, the checksum of its text followed by its imports. A damaged file is ignored."""
    with suppress(OSError, ValueError):
        seal, _, text = _memory_file().read_text(encoding="utf-8").partition("\n")
        if seal == digest(text):
            return dict(json.loads(text))
    return {}


def _remember(imports: dict[str, list[str]]) -> None:
    text = json.dumps(dict(imports))  # Another thread may be adding to the original.
    with suppress(OSError, InputError):  # If there is no room, the next run parses the modules again.
        _memory_file().parent.mkdir(parents=True, exist_ok=True)
        with replacing(_memory_file()) as scratch:
            scratch.write_text(f"{digest(text)}\n{text}", encoding="utf-8")
