"""The default search for sites at Innsbruck, from reading the terrain to the finished table."""

import numpy as np

import glidecast
from benchmarks.measuring import Row, best_s
from glidecast.analysis.siting import search_sites
from glidecast.runtime.caching import clear_caches
from tests.support import DATA, ROOT


def measure() -> list[Row]:
    study = glidecast.load_study(ROOT / "tests" / "reference" / "studies" / "innsbruck-terrain-c.toml")
    study = glidecast.with_settings(study, {"terrain.files": [str(DATA / "terrain" / "innsbruck_dem.tif")]})
    changes = {"service.type": "C"}, {"service.type": "D"}, {"ionosphere.threat": "conus"}
    return [_row(glidecast.with_settings(study, settings)) for settings in changes]


def _row(study):
    search_sites(glidecast.with_settings(study, {"siting.positions": 200, "siting.listed": 1}))  # Loads the kernels.
    found = []
    search_s = best_s(
        lambda: found.append(search_sites(study, monitor=glidecast.Monitor(threads=2))), 1, before=clear_caches
    )
    (result,) = found
    grid, sample = result.map.grid, np.flatnonzero(result.map.broken == 0)[::60]

    def point_runs():
        for lat_deg, lon_deg in zip(grid.lat_deg[sample].tolist(), grid.lon_deg[sample].tolist(), strict=True):
            place = {"station.lat_deg": lat_deg, "station.lon_deg": lon_deg, "station.above_ground_m": 2.0}
            there = glidecast.with_settings(study, place)
            glidecast.predict_point(there, approach=there.approaches[0].name).compute_long_term_availability()

    return Row(
        f"Siting with designs at Innsbruck, GAST {study.service.type}, threat {study.ionosphere.threat}: "
        f"{result.evaluated:,} positions, {result.legal:,} legal",
        f"{search_s:.1f} s",
        f"{best_s(point_runs, 1) / len(sample) * result.evaluated:.0f} s as point runs, extrapolated",
    )
