"""Glidecast's entry point: the window, or a command."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from glidecast.runtime.foreign_settings import forget_foreign_settings


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command or open the window, and return the exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if _is_command(arguments):
        return _command(arguments)
    from ui.start import start

    return start([Path(argument) for argument in arguments])


def program() -> int:
    """Run `main` as the owner of the process, and return the exit status."""
    forget_foreign_settings()
    status = main()
    if _is_command(sys.argv[1:]):
        gc.freeze()  # Python then does not search the libraries' objects for garbage as it exits.
    return status


def _command(arguments: Sequence[str]) -> int:
    # Loading the libraries makes a million objects and no garbage.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would only spin beside the kernels' own.
    from ui.cli.app import run_command

    try:
        return run_command(arguments)
    except Exception as error:
        from glidecast.runtime.diagnostics import log_error

        log_error(error)
        raise


def _is_command(arguments: Sequence[str]) -> bool:
    """Return whether the first argument is a command or an option. A file's name has an ending or a folder."""
    return bool(arguments) and (arguments[0].startswith("-") or not any(mark in arguments[0] for mark in "./\\"))


if __name__ == "__main__":
    sys.exit(program())
