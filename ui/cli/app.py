"""The command line's entry: which commands there are, and how they end."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import glidecast
from glidecast.runtime.errors import InputError
from services.analyses import ANALYSES, load_declared
from ui.cli.output import say

BAD_INPUT = 2

# Each command's module in this folder, and its function there. Those of the analyses come first.
_COMMANDS = {
    **{name: function for analysis in ANALYSES for name, function in analysis.commands},
    "report": "deliverables.report",
    "pack": "deliverables.pack",
    "orbits": "files.orbits",
    "inspect": "exchange.inspect",
    "import": "exchange.import_files",
    "export": "exchange.export",
    "airport": "exchange.airport",
    "example": "files.example",
}


def command_line(wanted: str = "") -> typer.Typer:
    """Return the program with only the wanted command, which starts sooner, or with all if there is no such command."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(context_settings={"help_option_names": ["-h", "--help"]})(_glidecast)
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        app.command(name)(load_declared("ui.cli", _COMMANDS[name]))
    if wanted not in _COMMANDS:
        from ui.cli import raim, world

        grid = typer.Typer(help="Runs over a grid of latitude and longitude.", no_args_is_help=True)
        grid.add_typer(world.commands)
        grid.add_typer(raim.world_commands)
        app.add_typer(grid, name="world")
    return app


def _version(wanted: bool) -> None:
    if wanted:
        say(f"Glidecast {glidecast.__version__}")
        raise typer.Exit


def _glidecast(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """GBAS approach availability over real terrain. With no command, glidecast [STUDY] opens the window."""


def run_command(arguments: Sequence[str]) -> int:
    """Run a command, and return the exit status: 0 when a result was computed, and 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Into a file or a pipe, Windows would write its local code page, which has no σ.
            as_utf_8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if as_utf_8 else None, errors="backslashreplace")
    try:
        command_line(*arguments[:1])(list(arguments), prog_name="glidecast", windows_expand_args=False)
    except InputError as error:
        say(f"Error: {error}", error=True)
        return BAD_INPUT
    except SystemExit as ended:
        return ended.code if isinstance(ended.code, int) else 0
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        _drop_output()
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        _drop_output()
        say("Error: The disk is full, so the output is incomplete. Make room, and run the command again.", error=True)
        return BAD_INPUT
    return 0


def _drop_output() -> None:
    """Discard the output that is still waiting, which Python would otherwise try to write again when it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
