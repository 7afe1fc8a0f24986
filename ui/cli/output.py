"""How the commands speak: results on standard output, progress and errors on standard error."""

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
_BROADCAST = (("sigma_vig_mm_km", "Broadcast σ_vig", "mm/km"), ("ground_factor", "Factor on σ_gnd", ""))


def say(text: str = "", error: bool = False) -> None:
    """Control characters in users' names must not drive the terminal."""
    print(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text), file=sys.stderr if error else sys.stdout, flush=True)


def progress_monitor() -> Monitor:
    """Says how far the work is, once it has proved slow."""
    next_s, pace = time.monotonic() + _QUIET_S, Pace()

    def show(stage: str, fraction: float) -> None:
        nonlocal next_s
        if time.monotonic() >= next_s:
            next_s = time.monotonic() + _QUIET_S
            progress = pace.advance(stage, fraction, time.monotonic())
            say(", ".join(filter(None, [f"{stage}: {progress.fraction:.0%}", time_left(progress)])), error=True)

    return Monitor(show)


def show(summary: Mapping[str, Any], as_json: bool, title: str, lines: Iterable[str]) -> None:
    """The summary as JSON; or the title, the lines and its warnings."""
    if as_json:
        print(json.dumps(summary, allow_nan=False), flush=True)
        return
    details = summary["warning_details"]
    say(title)
    if any(one["severity"] == Severity.VOID for one in details):
        say("  DO NOT RELY ON THIS RESULT: see the first warning below.")
    for line in lines:
        say(f"  {line}".rstrip())
    for warning in sorted(details, key=lambda one: list(Severity).index(one["severity"])):
        say(f"Warning: {warning['sentence']}")


def table(rows: Iterable[Sequence[object]]) -> list[str]:
    """Lines with the columns aligned."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in cells]


def first_rows(rows: Sequence[Sequence[object]]) -> list[str]:
    """The start of a long table."""
    more = len(rows) - _MAX_LISTED
    return table(rows[:_MAX_LISTED]) + ([f"and {more:,} more; --json lists them all"] if more > 0 else [])


def level_rows(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    epochs = f"{summary['epochs']:,} from {summary['start']}"
    if summary["fallback_epochs"]:
        fallback = preset(summary["service"]).falls_back_to
        epochs += f"; {summary['fallback_epochs']:,} fall back{f' to {preset(fallback).name}' if fallback else ''}"
    return [
        ("VPL", wording.spread(summary["vpl_m"], "m")),
        ("LPL", wording.spread(summary["lpl_m"], "m")),
        ("Satellites", wording.spread(summary["satellites"])),
        *((title, wording.spread(summary[key], unit)) for key, title, unit in _BROADCAST if key in summary),
        ("Epochs", epochs),
    ]


def outage_lines(summary: Mapping[str, Any]) -> list[str]:
    rows = [(one["start"], "to", one["end"], Status[one["status"].upper()].phrase) for one in summary["outages"]]
    return ["", wording.counted(len(rows), "outage") + ":", *first_rows(rows)] if rows else []
