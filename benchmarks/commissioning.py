"""Reading a station's recorded broadcast."""

import tempfile
import time
from pathlib import Path

import glidecast
from benchmarks.measuring import Row, peak_memory_mb, side_by_side_s
from glidecast.formats.broadcast.block_files import write_blocks
from glidecast.runtime.caching import clear_caches
from tests.support.broadcasts import planned_blocks, station_study, type_1

FIRST_GPS_S = 1_400_000_400
SATELLITES = 12


def recording(path, hours):
    """Type 1 twice a second, and Types 2 and 4 every ten seconds."""
    period, constants = [type_1(5 * half, sources=SATELLITES) for half in range(2400)], planned_blocks(station_study())
    blocks = (
        (FIRST_GPS_S + half / 2, block)
        for half in range(round(hours * 7200))
        for block in [period[half % 2400], *(() if half % 20 else constants)]
    )
    write_blocks(path, blocks)
    return path


def measure():
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for ending, form in ((".hex", "lines of hex with their times"), (".bin", "binary")):
            day, tenth = (recording(Path(scratch, f"{hours}{ending}"), hours) for hours in (24, 2.4))
            assert glidecast.read_broadcast(day).station().counts[1] == 172_800
            works = [lambda file=file: glidecast.describe(glidecast.read_any(file)) for file in (day, tenth)]
            day_s, tenth_s = side_by_side_s(works, 3, time.process_time, clear_caches)
            memory_mb = peak_memory_mb(f"import glidecast; glidecast.describe(glidecast.read_any({str(day)!r}))")
            size_mb = day.stat().st_size / 1e6
            work = f"A day of Type 1 at two messages a second, {SATELLITES} satellites, {size_mb:.0f} MB of {form}"
            rows += [
                Row(work, f"{day_s:.2f} s of CPU; peak memory {memory_mb:.0f} MB", "5 s and 400 MB are the target"),
                Row("A tenth of that day", f"{tenth_s:.2f} s: the day takes {day_s / tenth_s:.1f} times as long"),
            ]
    return rows
