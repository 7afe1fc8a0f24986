"""Kernels under another version of Numba, and the key under which their machine code is kept."""

import ast
import subprocess
import sys

import pytest

from glidecast.runtime import source_checksums
from tests.support import ROOT

SMALL_KERNEL = """
import pathlib, sys, numba, numpy as np
from numba.core import caching, compiler, cpu, serialize
{change}
from glidecast.runtime import machine_code
from glidecast.runtime.bits_kernel import count_bits
from glidecast.runtime.compiling import compiled
from glidecast.runtime.lanes_kernel import load, square_root, store
machine_code._folders = lambda _: [pathlib.Path(sys.argv[1])]

@compiled
def kernel(rows):
    store(rows, 0, square_root(load(rows, 0)) + count_bits(7))

rows = np.full((1, 16), 4, np.float32)
kernel(rows)
print(rows.sum(), len(kernel.stats.cache_hits))
"""
OTHER_VERSIONS = {
    "an option is gone": """
numba.njit(lambda x: x.sum())(np.ones(2))
del cpu.CPUTargetOptions.__mro__[1].no_cfunc_wrapper
""",
    "the runtime cannot be switched off": "del cpu.CPUTargetOptions.__mro__[1]._nrt",
    "the cache has other arguments": "caching.NullCache.load_overload = lambda self, sig, target_context, new=0: None",
    "code is stored in another way": "del compiler.CompileResult._reduce, compiler.CompileResult._rebuild",
}


def run_small_kernel(folder, change=""):
    command = [sys.executable, "-c", SMALL_KERNEL.format(change=change), folder]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture(scope="module")
def stored_code(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    assert run_small_kernel(folder) == "80.0 0"
    return folder


def test_the_pinned_numba_loads_stored_code(stored_code):
    assert run_small_kernel(stored_code) == "80.0 1"


@pytest.mark.parametrize("version", OTHER_VERSIONS)
def test_another_numba_compiles_in_the_ordinary_way(stored_code, version):
    assert run_small_kernel(stored_code, OTHER_VERSIONS[version]) == "80.0 0"


@pytest.fixture
def checksum_after(tmp_path, monkeypatch):
    """Return a function that writes modules of a small package, and gives its kernel's checksum as a new run would."""
    monkeypatch.setattr(source_checksums, "_ROOT", tmp_path)
    monkeypatch.setattr(source_checksums, "cache_folder", lambda: tmp_path)
    (tmp_path / "glidecast/part").mkdir(parents=True)

    def forget():
        for function in (source_checksums._source_file, source_checksums._source, source_checksums._remembered_imports):
            function.cache_clear()

    def checksum(**modules):
        for name, text in modules.items():
            (tmp_path / f"glidecast/part/{name}.py").write_text(text)
        forget()
        return source_checksums.source_checksum("glidecast.part.kernel")

    checksum(__init__="", kernel="", near="from glidecast.part.far import K", far="K = 1", unused="")
    yield checksum
    forget()


@pytest.mark.parametrize(
    "line",
    [
        "from glidecast.part.near import K",
        "from glidecast.part import (\n    near as other,\n)",
        "import math, glidecast.part.near",
        "from . import near",
        "from .near import K",
        "if True:\n    from glidecast.part.near import K",
    ],
)
def test_a_constant_two_imports_away_changes_the_key(checksum_after, line):
    before = checksum_after(kernel=line)
    assert checksum_after(unused="K = 3") == before
    assert checksum_after(far="K = 2") != before


def test_a_new_import_is_followed_and_a_circle_ends(checksum_after):
    checksum_after(kernel="from .near import K")
    before = checksum_after(far="from . import kernel, unused")
    assert checksum_after(unused="K = 3") != before


def test_a_second_run_parses_nothing(checksum_after, monkeypatch):
    before = checksum_after(kernel="from .near import K")
    with monkeypatch.context() as patch:
        patch.delattr(ast, "parse")
        again = checksum_after()
    assert again == before


def test_a_damaged_list_of_imports_is_not_believed(checksum_after, tmp_path):
    before = checksum_after(kernel="from .near import K")
    file = tmp_path / "kernel-imports.txt"
    file.write_text(file.read_text().replace('"glidecast.part.far"]', '"glidecast.part.fat"]'))
    assert checksum_after() == before
