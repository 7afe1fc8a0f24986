"""The command line's entry: which commands there are, and how they end."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import glidecast
from glidecast.runtime.errors import InputError
from ui.cli import (
    assessment,
    coverage,
    deliverables,
    exchange,
    files,
    forecast,
    predictions,
    raim,
    recordings,
    siting,
    sweep,
    world,
)
from ui.cli.output import say

BAD_INPUT = 2

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

app.command()(assessment.assess)
app.command()(predictions.point)
app.command()(predictions.approach)
app.command()(predictions.horizon)
app.command()(coverage.coverage)
app.command()(recordings.survey)
app.command()(recordings.replay)
for module in (sweep, forecast, siting, raim):
    app.add_typer(module.commands)
world.commands.add_typer(raim.world_commands)
app.add_typer(world.commands, name="world")
app.command()(deliverables.report)
app.command()(deliverables.pack)
app.command()(files.orbits)
app.command()(exchange.inspect)
app.command("import")(exchange.import_files)
app.command()(exchange.export)
app.command()(exchange.airport)
app.command()(files.example)


def _version(wanted: bool) -> None:
    if wanted:
        say(f"Glidecast {glidecast.__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _glidecast(
    version: Annotated[bool, typer.Option("--version", callback=_version, is_eager=True, help="Print it.")] = False,
) -> None:
    """GBAS approach availability over real terrain. With no command, glidecast [STUDY] opens the window."""


def run_command(arguments: Sequence[str]) -> int:
    """The exit status: 0 when a result was computed, 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Into a file or a pipe, Windows would write its local code page, which has no σ.
            as_utf_8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if as_utf_8 else None, errors="backslashreplace")
    try:
        app(list(arguments), prog_name="glidecast", windows_expand_args=False)
    except InputError as error:
        say(f"Error: {error}", error=True)
        return BAD_INPUT
    except SystemExit as ended:
        return ended.code if isinstance(ended.code, int) else 0
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
