"""Survey and replay, beside RTKLIB's programs on the same files."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import hatanaka

import glidecast
from benchmarks.measuring import Row, peak_memory_mb, side_by_side_s
from glidecast.runtime.caching import clear_caches
from tests.support import real_file
from tests.support.recordings import ESBJERG, ESBJERG_ORBITS, beside, recording, simulate


def measure():
    if not shutil.which("convbin"):
        sys.exit("This benchmark needs RTKLIB. On Debian: apt-get install rtklib")
    with tempfile.TemporaryDirectory() as scratch:
        return [*surveys(Path(scratch)), *replays(Path(scratch))]


def unpacked(file, folder, name):
    """Both programs get the same plain files."""
    (folder / name).write_bytes(hatanaka.decompress(file))
    return folder / name


def program(*arguments):
    return lambda: subprocess.run(list(map(str, arguments)), check=True, capture_output=True)


def denser(file, step_s):
    """Each epoch of 30 s, repeated at this step. The numbers mean little, but are as much work."""
    header, mark, body = file.read_bytes().partition(b"END OF HEADER\n")
    with (dense := file.with_name(f"every-{step_s}.rnx")).open("wb") as stream:
        stream.write(header + mark)
        for epoch in body.split(b"> ")[1:]:
            for second in range(int(epoch[17:19]), int(epoch[17:19]) + 30, step_s):
                stream.write(b"> %b%02d%b" % (epoch[:17], second, epoch[19:]))
    return dense


def surveys(folder):
    day, orbits = (
        unpacked(recording(ESBJERG), folder, "day.rnx"),
        unpacked(real_file(ESBJERG_ORBITS), folder, "day.nav"),
    )
    tenfold = denser(day, 3)
    works = [lambda file=file: glidecast.survey(file, orbits).summary() for file in (day, recording(ESBJERG), tenfold)]
    convbin = program("convbin", "-r", "rinex", "-v", "3.04", "-od", "-os", "-o", folder / "again.rnx", day)
    ours_s, packed_s, tenfold_s, theirs_s = side_by_side_s([*works, convbin], 3, before=clear_caches)
    every_second = denser(day, 1)
    memory_mb = peak_memory_mb(f"import glidecast; glidecast.survey({str(every_second)!r}, {str(orbits)!r}).summary()")
    return [
        Row(
            "A survey of the Esbjerg day, six systems, orbits included",
            f"{ours_s:.2f} s", f"{theirs_s:.2f} s for `convbin` to rewrite it",
        ),
        Row("The same from Hatanaka and gzip", f"{packed_s:.2f} s"),
        Row("Ten times its epochs", f"{tenfold_s:.2f} s: {tenfold_s / ours_s:.1f} times", ""),
        Row(
            f"That day at 1 s, {every_second.stat().st_size / 1e6:,.0f} MB: peak memory", f"{memory_mb:.0f} MB", "",
        ),
    ]  # fmt: skip


def replays(folder):
    base, rover, orbits = (
        unpacked(recording(f"{name}.gz"), folder, name) for name in ("UPC10770.11o", "UPC20770.11o", "brdc0770.11n")
    )
    station = ("-r", "4789032.6277", "176595.0498", "4195013.2503")
    rtklib = program(
        "rnx2rtkp", "-p", "1", "-f", "1", "-m", "5", *station, "-o", folder / "out.pos", rover, base, orbits
    )
    ours_s, theirs_s = side_by_side_s(
        [lambda: glidecast.replay(base, rover, orbits).summary(), rtklib], 7, before=clear_caches
    )
    assert len((folder / "out.pos").read_text().splitlines()) > 3500, "RTKLIB solved nothing"
    pairs = [
        [
            simulate(folder, f"{hours}-{east_m}.rnx", beside(90, east_m), duration_s=3600 * hours, step_s=1)
            for east_m in (0, 500)
        ]
        for hours in (10, 1)
    ]
    works = [lambda pair=pair: glidecast.replay(*pair, folder / "orbits.rnx").summary() for pair in pairs]
    ten_s, one_s = side_by_side_s(works, 3, before=clear_caches)
    return [
        Row(
            "The Barcelona replay, 3,600 epochs", f"{ours_s:.2f} s: {theirs_s / ours_s:.1f} times faster",
            f"{theirs_s:.2f} s for `rnx2rtkp` in DGPS mode",
        ),
        Row("A simulated replay of ten hours", f"{ten_s:.2f} s: {ten_s / one_s:.1f} times",
            f"{one_s:.2f} s, one hour"),
    ]  # fmt: skip
