"""The verdict, screening against a threat, and the broadcast's coverage."""

import numpy as np

import glidecast
from benchmarks.core import CPU, ONE, faster, forget_everything, ms
from benchmarks.measuring import Row, best_s, side_by_side_s
from glidecast.analysis.coverage.run import cover_approaches, quick_coverage
from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.runtime.caching import clear_caches
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_item, with_values
from tests.support import plain, plain_radio
from tests.support.plain_station import first_safe_inflation
from tests.support.studies import changed, innsbruck_study, threat_study


def timed(work, time_s):
    return Row(work, f"{time_s:.2f} s", "")


def measure():
    return [*verdict(), *screening(), *broadcast()]


def verdict():
    study = innsbruck_study()
    first = study.approaches[0]
    turned = [first.model_copy(update={"name": f"{turn}", "course_deg": 255.0 + turn}) for turn in range(0, 8, 2)]
    four = with_values(study, {("approach",): turned})
    failing = changed(study, service__type="D")
    return [
        timed(
            "The verdict on four approaches at Innsbruck",
            best_s(lambda: glidecast.assess(four), 3, before=forget_everything),
        ),
        timed(
            "Remedies for GAST D at Innsbruck",
            best_s(lambda: glidecast.assess(failing, remedies=True), 1, before=forget_everything),
        ),
    ]


def screening():
    study = threat_study(time__step_s=1)
    nominal, result = changed(study, ionosphere__threat="none"), glidecast.predict_point(study, approach="final")
    works = [lambda one=one: glidecast.predict_point(one, monitor=ONE) for one in (study, nominal)]
    day_s, nominal_s = side_by_side_s(works, 6, CPU, forget_everything)

    def plain_hours():
        geometry = plain.geometry_like(result, result.elapsed_s[::3600])
        return [first_safe_inflation([geometry], epoch) for epoch in range(24)]

    row = faster(
        "A screened day at 1 s at Rio, against a plain search of the inflation steps once a minute, extrapolated (CPU)",
        day_s, 60 * best_s(plain_hours, 2, CPU), f"; {day_s / nominal_s:.1f} unscreened days of {ms(nominal_s)}",
    )  # fmt: skip
    long_s = best_s(
        lambda: glidecast.predict_point(study).compute_long_term_availability(), 2, before=forget_everything
    )
    return [
        row,
        timed("Its long-term availability", long_s),
    ]


def broadcast():
    study = with_item(innsbruck_study(), ("broadcast",), {"lat_deg": 47.258, "lon_deg": 11.348})
    field, ground = glidecast.coverage_map(study, 300), load_ground(study, ONE)
    lattice, known = field.lattice, np.argwhere(np.isfinite(field.field_dbuv_m))

    def plain_cells():
        for row, column in known[::200]:
            place = lattice.north_deg - row * lattice.lat_step_deg, lattice.west_deg + column * lattice.lon_step_deg
            bearing_deg, range_m = bearing_and_distance(47.258, 11.348, *place)
            along_m = np.linspace(0, range_m, int(range_m / 30) + 3)
            heights_m = ground.heights_at(*travel(47.258, 11.348, bearing_deg, along_m))
            plain_radio.diffraction_db(along_m / 1000, heights_m, 10, 300, 0.113, 8494.667)

    map_s = best_s(lambda: glidecast.coverage_map(study, 300), 5)
    row = faster(
        "A coverage map of 500 × 500 cells, against a profile a cell, extrapolated",
        map_s,
        200 * best_s(plain_cells, 2),
    )
    along_s = best_s(lambda: quick_coverage(study, ONE), 10)
    with_runway = changed(study, service__type="D")
    exact_s = best_s(lambda: cover_approaches(with_runway, ground, ONE), 3, CPU, clear_caches)
    kept_s = best_s(lambda: cover_approaches(with_runway, ground, ONE), 5, CPU)
    return [
        row,
        Row("The quick field along an approach and its runway, as in a drag", ms(along_s), ""),
        timed("The exact field along that approach and its runway (CPU)", exact_s),
        Row("The same after an edit that leaves its profiles as they are (CPU)", ms(kept_s), ""),
    ]
