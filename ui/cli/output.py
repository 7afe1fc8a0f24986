"""The output of the commands. Results go to standard output, and progress and errors go to standard error."""

from __future__ import annotations

import json
import re
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from glidecast.gbas.service_types import preset
from glidecast.gbas.status import Status
from glidecast.runtime.warning_codes import Severity
from glidecast.runtime.work import Monitor
from services.progress import Pace
from ui import wording
from ui.wording.progress import time_left

_QUIET_S = 1.5
_MAX_LISTED = 20
_BROADCAST = (("sigma_vig_mm_km", "Broadcast σ_vig", "mm/km"), ("ground_factor", "Inflation factor on σ_gnd", ""))


def say(text: str = "", error: bool = False) -> None:
    """Print a line. Control characters are replaced, so that a user's names cannot control the terminal."""
    print(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text), file=sys.stderr if error else sys.stdout, flush=True)


def progress_monitor() -> Monitor:
    """Return a monitor that prints the progress of the work, once the work has proved slow."""
    next_s, pace = time.monotonic() + _QUIET_S, Pace()

    def show(stage: str, fraction: float) -> None:
        nonlocal next_s
        if time.monotonic() >= next_s:
            next_s = time.monotonic() + _QUIET_S
            progress = pace.advance(stage, fraction, time.monotonic())
            say(", ".join(filter(None, [f"{stage}: {progress.fraction:.0%}", time_left(progress)])), error=True)

    return Monitor(show)


def show(summary: Mapping[str, Any], as_json: bool, title: str, lines: Iterable[str]) -> None:
    """Print the summary as JSON, or else print the title, the lines and the summary's warnings."""
    if as_json:
        print(json.dumps(summary, allow_nan=False), flush=True)
        return
    details = summary["warning_details"]
    say(title)
    if any(warning["severity"] == Severity.VOID for warning in details):
        say("  DO NOT RELY ON THIS RESULT: see the first warning below.")
    for line in lines:
        say(f"  {line}".rstrip())
    for warning in sorted(details, key=lambda detail: list(Severity).index(detail["severity"])):
        say(f"Warning: {warning['sentence']}")


def table(rows: Iterable[Sequence[object]]) -> list[str]:
    """Return the rows as lines whose columns are aligned."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in cells]


def first_rows(rows: Sequence[Sequence[object]]) -> list[str]:
    """Return the first lines of a long table, and a line that counts the rest."""
    more = len(rows) - _MAX_LISTED
    return table(rows[:_MAX_LISTED]) + ([f"and {more:,} more; --json lists them all"] if more > 0 else [])


def level_rows(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    epochs = f"{summary['epochs']:,}, starting at {summary['start']}"
    if summary["fallback_epochs"]:
        fallback = preset(summary["service"]).falls_back_to
        epochs += f"; {summary['fallback_epochs']:,} fall back{f' to {preset(fallback).name}' if fallback else ''}"
    return [
        ("VPL", wording.spread(summary["vpl_m"], "m")),
        ("LPL", wording.spread(summary["lpl_m"], "m")),
        ("Usable satellites", wording.spread(summary["satellites"])),
        *((title, wording.spread(summary[key], unit)) for key, title, unit in _BROADCAST if key in summary),
        ("Epochs", epochs),
    ]


def outage_lines(summary: Mapping[str, Any]) -> list[str]:
    rows = [
        (outage["start"], "to", outage["end"], Status[outage["status"].upper()].phrase) for outage in summary["outages"]
    ]
    return ["", wording.counted(len(rows), "outage") + ":", *first_rows(rows)] if rows else []
