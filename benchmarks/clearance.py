"""The obstacle clearance of one approach, as it is computed at each step of a drag."""

import itertools
import tempfile
from pathlib import Path

import numpy as np

import glidecast
from benchmarks.measuring import Row, best_s, side_by_side_s
from benchmarks.obstacles import write_list
from glidecast.analysis.clearance.posts import posts_under
from glidecast.study.edits import with_values
from tests.support.studies import ARC_SECOND_DEG, changed, innsbruck_study, write_dem

_STEPS = itertools.count(1)
_CURVED_LEGS = [
    {"lat_deg": 47.33, "lon_deg": 11.58, "height_m": 1900},
    {"lat_deg": 47.2935, "lon_deg": 11.535, "height_m": 1400, "turn_deg": 40},
]


def drag_step(study, **more):
    """Return the clearance after a slight turn of the course, so that no cached result can serve."""
    course_deg = study.approaches[0].course_deg + 1e-4 * next(_STEPS)
    return glidecast.approach_clearance(changed(study, approach__course_deg=course_deg), **more)


def cells_under(clearance):
    outline_m = clearance.assessed.surfaces.outline_m
    return len(posts_under(clearance.ground, clearance.procedure.frame, [outline_m], glidecast.Monitor()).x_m)


def hilly_study(folder, step_deg):
    """Return a diagonal approach over made-up hills, which are the same whatever the terrain's step."""
    lat_deg, lon_deg = np.arange(47.12, 46.88, -step_deg)[:, None], np.arange(10.84, 11.16, step_deg)
    heights_m = (650 - 150 * np.cos((lat_deg - 47) * 200) * np.cos((lon_deg - 11) * 150)).astype(np.float32)
    terrain = write_dem(folder / f"{len(lon_deg)}.tif", heights_m, lat_deg[0, 0], lon_deg[0], step_deg)
    approach = {"lat_deg": 47, "lon_deg": 11, "course_deg": 45, "runway_length_m": 2500}
    return glidecast.Study.model_validate({"terrain": {"files": [terrain]}, "approach": [approach]})


def measure():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_list(folder / "list.csv", 10_000, 0)
        bare = innsbruck_study(approach__runway_length_m=2000)
        listed = with_values(bare, {("obstacle_list",): [{"file": str(folder / "list.csv")}]})
        curved = with_values(listed, {("approach", 0, "leg"): _CURVED_LEGS})
        studies = (listed, bare, curved)
        listed_s, bare_s, curved_s = side_by_side_s([lambda study=study: drag_step(study) for study in studies], 10)
        options_s = best_s(lambda: drag_step(listed, options=True), 3)
        clearance = drag_step(listed)
        section_s = best_s(lambda: clearance.cross_section(-3000))
        cells, times_s = [], []
        for seconds in (2, 1, 0.5, 0.25):
            study = hilly_study(folder, seconds * ARC_SECOND_DEG)
            cells.append(cells_under(drag_step(study)))
            times_s.append(best_s(lambda study=study: drag_step(study)))
    scaling = "; ".join(f"{count:,}: {time_s * 1e3:.0f} ms" for count, time_s in zip(cells, times_s, strict=True))
    return [
        Row(
            "The OCH of one approach at Innsbruck, on 1″ terrain with 10,000 obstacles",
            f"{listed_s * 1e3:.0f} ms",
            f"{bare_s * 1e3:.0f} ms with no obstacles",
        ),
        Row("The same with a straight and a curved leg", f"{curved_s * 1e3:.0f} ms"),
        Row("The same with the options that lower the OCH", f"{options_s * 1e3:.0f} ms"),
        Row("A cross-section", f"{section_s * 1e3:.1f} ms"),
        Row(
            "The OCH by the number of cells under the surfaces",
            scaling,
            f"{cells[-1] / cells[0]:.0f} times the cells take {times_s[-1] / times_s[0]:.0f} times as long",
        ),
    ]
