"""RAIM: both papers' world runs at full size and on a 20° grid, and a day at one point."""

import os
import time

import numpy as np

import glidecast
from benchmarks.measuring import Row, best_s
from glidecast.analysis.raim.predict import predict_raim
from glidecast.analysis.raim.world import world_bias, world_risk
from glidecast.raim.sight_kernel import observe
from tests.support import ROOT
from tests.support import plain_raim as plain


def _example(name, **settings):
    return glidecast.with_settings(glidecast.load_study(ROOT / "resources" / "examples" / f"{name}.toml"), settings)


def _plain_bias(ranges):
    for index in range(len(ranges)):
        plain.critical_bias_m(ranges, index, 40.0, 1e-7, vertical=False)
        plain.critical_bias_m(ranges, index, 35.0, 1e-7, vertical=True)


def _plain_risk(ranges):
    slopes_m = [plain.slope_m(ranges, faulty) for faulty, _ in plain.hypotheses(ranges)]
    for slope_m in slopes_m:
        plain.worst_missed_detection(ranges, slope_m, 10 * max(slopes_m), 3.33e-7)


def _world_rows(work, run, name, baseline):
    run(_example(name, **{"world.grid_deg": 180}))
    at_point = predict_raim(_example(name))
    ranges = observe(at_point.equipment.receiver, at_point.aircraft, np.zeros((1, 1))).at(0)
    plain_s = best_s(lambda: baseline(ranges), repeats=1, clock=time.process_time)
    for grid_deg in (5, 20):
        study = _example(name, **{"world.grid_deg": grid_deg})
        started_s = time.perf_counter()
        result = run(study, monitor=glidecast.Monitor(threads=min(os.cpu_count() or 1, 2)))
        took_s = time.perf_counter() - started_s
        yield Row(
            f"{work}, {result.map.grid.places:,} places × {result.span.epochs:,} epochs, two threads",
            f"{took_s:.1f} s",
            f"{plain_s * result.samples / 3600:,.0f} h with SciPy",
        )


def measure() -> list[Row]:
    rows = [
        *_world_rows("Critical bias", world_bias, "raim-critical-bias", _plain_bias),
        *_world_rows("Integrity risk", world_risk, "raim-multiple-faults", _plain_risk),
    ]
    for method in ("raim", "araim"):
        study = _example("raim-critical-bias", **{"raim.method": method, "time.duration_s": 86_400, "time.step_s": 1})
        took_s = best_s(lambda study=study: predict_raim(study), repeats=3)
        work = f"{method.upper()} at a point, GPS and Galileo, 86,400 epochs"
        rows.append(Row(work, f"{took_s:.2f} s"))
    return rows
