"""The example critical-satellites: its time, and its memory over a longer span."""

import glidecast
from benchmarks.measuring import Row, best_s, peak_memory_mb
from glidecast.analysis.world.gbas import world_critical
from glidecast.runtime.caching import clear_caches
from tests.support import ROOT

EXAMPLE = ROOT / "resources" / "examples" / "critical-satellites.toml"
TARGET_S = 10.0


def _memory_mb(days):
    return peak_memory_mb(
        "import glidecast; from glidecast.analysis.world.gbas import world_critical\n"
        f"study = glidecast.load_study({str(EXAMPLE)!r})\n"
        f"world_critical(glidecast.with_settings(study, {{'time.duration_s': {days * 86400}}}))"
    )


def measure() -> list[Row]:
    study = glidecast.load_study(EXAMPLE)

    def run_s(threads):
        return best_s(lambda: world_critical(study, monitor=glidecast.Monitor(threads=threads)), 3, before=clear_caches)

    two_s, one_s = run_s(2), run_s(1)
    short_mb, long_mb = _memory_mb(10), _memory_mb(100)
    return [
        Row(
            "World critical satellites, 5° grid, 10 days at 30 min, two threads",
            f"{two_s:.1f} s", f"{one_s:.1f} s on one thread",
        ),
        Row(
            "The same over 100 days, peak memory",
            f"{long_mb:.0f} MB", f"{short_mb:.0f} MB over 10 days",
        ),
    ]  # fmt: skip
