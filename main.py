"""Glidecast's entry point: the window, or a command."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments and not _names_a_file(arguments[0]):
        return _command(arguments)
    from ui.start import start

    return start([Path(argument) for argument in arguments])


def _command(arguments: Sequence[str]) -> int:
    # Loading the libraries makes a million objects and no garbage, and at the end none needs collecting.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would only spin beside the kernels' own.
    from ui.cli.app import run_command

    try:
        return run_command(arguments)
    except Exception as error:
        from glidecast.runtime.diagnostics import log_error

        log_error(error)
        raise


def _names_a_file(argument: str) -> bool:
    """Commands and options are plain words; a file has an ending or a folder."""
    return not argument.startswith("-") and any(mark in argument for mark in "./\\")


if __name__ == "__main__":
    sys.exit(main())
