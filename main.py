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
    if _is_command(arguments):
        return _command(arguments)
    from ui.start import start

    return start([Path(argument) for argument in arguments])


def program() -> int:
    """`main` in a process of its own. A command skips Python's unloading of the libraries, which takes some 30 ms."""
    statuses: list[int] = []

    def leave() -> None:
        if statuses:  # There is none after an unexpected error.
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(statuses[0])

    if _is_command(sys.argv[1:]):
        atexit.register(leave)  # The first to be registered runs last, after the libraries' own clean-ups.
    statuses.append(main())
    return statuses[0]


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
    """Commands and options are plain words; a file has an ending or a folder."""
    return bool(arguments) and (arguments[0].startswith("-") or not any(mark in arguments[0] for mark in "./\\"))


if __name__ == "__main__":
    sys.exit(program())
