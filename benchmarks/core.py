"""The prediction's core, against plain NumPy and a plain ray march."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import rasterio

import glidecast
from benchmarks.measuring import Row, best_s, peak_memory_mb, side_by_side_s
from glidecast.gbas import problem
from glidecast.gbas.long_term import long_term as mean_over_time
from glidecast.geo.frames import Position
from glidecast.runtime.caching import clear_caches
from glidecast.scene.ground import load_ground
from glidecast.study.flight_path import Positions
from tests.support import plain, ray_march, real_file
from tests.support.studies import ARC_SECOND_DEG, REFERENCE, changed, reference_study, write_dem

CPU = time.process_time
ONE = glidecast.Monitor(threads=1)


def forget_everything():
    clear_caches()
    problem.kernel_parameters.cache_clear()


def ms(time_s):
    return f"{time_s * 1000:,.1f} ms" if time_s < 0.1 else f"{time_s * 1000:,.0f} ms"


def faster(work, ours_s, baseline_s):
    ratio = baseline_s / ours_s
    return Row(work, f"{ms(ours_s)}: {float(f'{ratio:.2g}'):,g} times faster", ms(baseline_s))


def measure():
    study = reference_study("linzhi-open-d", time__step_s=1)
    result = glidecast.predict_point(study)
    works = (
        lambda: glidecast.predict_point(study, monitor=ONE),
        lambda: plain.levels(plain.geometry_like(result, result.elapsed_s)),
    )
    day_s, plain_day_s = side_by_side_s(works, 12, CPU, forget_everything)
    return [
        faster("Single point, GAST D, 86,400 epochs, nothing cached (CPU)", day_s, plain_day_s),
        *horizon(),
        long_term(study, result),
        repeated(study),
        *threads(study),
        *ten_days(),
    ]


def horizon():
    """Innsbruck's real DEM, mirrored about its edges to fill a whole 1″ tile, seen from the airport."""
    with rasterio.open(real_file("terrain/innsbruck_dem.tif")) as dataset:
        heights_m, (row, column) = dataset.read(1), dataset.index(11.344, 47.259)
    heights_m = np.pad(heights_m, 1801, mode="reflect")[row + 1 : row + 3602, column + 1 : column + 3602]
    with tempfile.TemporaryDirectory() as folder:
        dem = write_dem(Path(folder) / "tile.tif", heights_m, 47.759, 10.844, ARC_SECOND_DEG)
        ground = load_ground(glidecast.Study(terrain={"files": [dem]}), ONE, ((47.259, 11.344),))
    eye = Position(47.259, 11.344, 584.0)
    rays = ray_march.prepare(ground.surface.grids[0], eye, 50_000)
    error_deg = np.abs(ground.horizons_deg(Positions.of(eye), ONE)[0] - ray_march.march(*rays, 0.5)).max()
    ours_s = best_s(lambda: ground.horizons_deg(Positions.of(eye), ONE), 50, CPU)
    baseline_s = best_s(lambda: ray_march.march(*rays, ground.surface.grids[0].lattice.cell_m), 10, CPU)
    return [
        faster("One horizon to 50 km on 3601² cells (CPU)", ours_s, baseline_s),
        Row("Its largest error", f"{error_deg:.3f}°"),
    ]


def long_term(study, result):
    ours_s = best_s(lambda: mean_over_time(result.problem, result.scene.conditions, ONE), 25, CPU, forget_everything)
    times_s, chances = np.arange(0.0, 86400, 300), study.orbits.outage_probabilities
    sample_s = best_s(lambda: plain.long_term_availability(plain.geometry_like(result, times_s), chances), 3, CPU)
    return faster("Long-term availability, against plain epochs 10 s apart, extrapolated (CPU)", ours_s, 30 * sample_s)


def repeated(open_sky):
    study = reference_study("innsbruck-terrain-c", time__step_s=1)
    works = (
        lambda: glidecast.predict_repeated(study, monitor=ONE),
        lambda: glidecast.predict_point(open_sky, monitor=ONE),
    )
    ours_s, day_s = side_by_side_s(works, 15, CPU, forget_everything)
    return Row(
        "A day of repeated approaches at Innsbruck, DEM reading and horizons included (CPU)",
        f"{ms(ours_s)}: {ours_s / day_s:.1f} times",
        f"{ms(day_s)}, the single point",
    )


def threads(study):
    long, two = changed(study, time__duration_s=30 * 86400), glidecast.Monitor(threads=2)
    both = glidecast.predict_point(reference_study("linzhi-open-e"))
    jobs = (
        lambda monitor: glidecast.predict_point(long, monitor=monitor),
        lambda monitor: mean_over_time(both.problem, both.scene.conditions, monitor),
    )
    times_s = [side_by_side_s([partial(job, ONE), partial(job, two)], 8, before=forget_everything) for job in jobs]
    titles = ("30 days at 1 s, two threads", "Long-term availability of two constellations, two threads")
    return [
        Row(title, f"{ms(two_s)}: {one_s / two_s:.1f} times faster", f"{ms(one_s)} on one thread")
        for title, (one_s, two_s) in zip(titles, times_s, strict=True)
    ]


def ten_days():
    def work(days):
        study = reference_study("linzhi-open-e", time__step_s=1, time__duration_s=days * 86400)
        return lambda: glidecast.predict_point(study, monitor=ONE)

    one_s, ten_s = side_by_side_s([work(1), work(10)], 12, CPU, forget_everything)
    file = str(REFERENCE / "studies" / "linzhi-open-e.toml")
    arguments = ["point", file, "--json", "--set", "time.step_s=1", "--set", "time.duration_s=864000"]
    memory_mb = peak_memory_mb(f"import main; assert main.main({arguments!r}) == 0")
    return [
        Row(
            "Ten days at 1 s, two constellations (CPU)",
            f"{ms(ten_s)}: {ten_s / one_s:.1f} times",
            f"{ms(one_s)} for one day",
        ),
        Row("Memory of the whole `point` command for those ten days", f"{memory_mb:.0f} MB"),
    ]
