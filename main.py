"""Glidecast's entry point: the window, or a command."""

from __future__ import annotations

import _thread
import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from types import FrameType

INTERRUPTED = 130  # The exit status that shells give after Ctrl+C.
_INTERRUPT_AGAIN_S = 0.02


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command or open the window, and return the exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if _is_command(arguments):
        return _command(arguments)
    from ui.start import start

    return start([Path(argument) for argument in arguments])


def program() -> int:
    """Run `main` as the owner of the process, and return the exit status."""
    signal.signal(signal.SIGINT, _interrupt)
    try:
        from glidecast.runtime.foreign_settings import forget_foreign_settings

        forget_foreign_settings()
        status = main()
    except KeyboardInterrupt:
        status = INTERRUPTED
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # All that remains is to remove temporary files.
    if _is_command(sys.argv[1:]):
        gc.freeze()  # Python then does not search the libraries' objects for garbage as it exits.
    return status


def _interrupt(number: int, frame: FrameType | None) -> None:
    """Raise KeyboardInterrupt for Ctrl+C, but not until any library that is being loaded is whole.

    A library that is interrupted while it loads reports a broken installation, or swallows the interrupt.
    """
    while frame and "importlib._bootstrap" not in frame.f_code.co_filename:
        frame = frame.f_back
    if frame is None:
        raise KeyboardInterrupt
    again = threading.Timer(_INTERRUPT_AGAIN_S, _thread.interrupt_main)
    again.daemon = True
    again.start()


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
