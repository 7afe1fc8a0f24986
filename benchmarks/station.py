"""The verdict, and screening against a threat."""

import glidecast
from benchmarks.core import CPU, ONE, faster, forget_everything, ms
from benchmarks.measuring import Row, best_s, side_by_side_s
from glidecast.study.edits import with_values
from tests.support import plain
from tests.support.plain_station import first_safe_rung
from tests.support.studies import changed, innsbruck_study, threat_study


def within(work, time_s, target_s):
    return Row(work, f"{time_s:.2f} s", "", f"{target_s:g} s", time_s <= target_s)


def measure():
    return [*verdict(), *screening()]


def verdict():
    study = innsbruck_study()
    first = study.approaches[0]
    turned = [first.model_copy(update={"name": f"{turn}", "course_deg": 255.0 + turn}) for turn in range(0, 8, 2)]
    four = with_values(study, {("approach",): turned})
    failing = changed(study, service__type="D")
    return [
        within(
            "The verdict on four approaches at Innsbruck",
            best_s(lambda: glidecast.assess(four), 3, before=forget_everything),
            2,
        ),
        within("Remedies for GAST D at Innsbruck", best_s(lambda: glidecast.assess(failing, remedies=True), 1), 30),
    ]


def screening():
    study = threat_study(time__step_s=1)
    nominal, result = changed(study, ionosphere__threat="none"), glidecast.predict_point(study, approach="final")
    works = [lambda one=one: glidecast.predict_point(one, monitor=ONE) for one in (study, nominal)]
    day_s, nominal_s = side_by_side_s(works, 6, CPU, forget_everything)

    def plain_hours():
        geometry = plain.geometry_like(result, result.elapsed_s[::3600])
        return [first_safe_rung([geometry], epoch) for epoch in range(24)]

    row = faster(
        "A screened day at 1 s at Rio, against a plain ladder once a minute, extrapolated (CPU)",
        day_s, 60 * best_s(plain_hours, 2, CPU), 100, f"; {day_s / nominal_s:.1f} unscreened days of {ms(nominal_s)}",
    )  # fmt: skip
    long_s = best_s(
        lambda: glidecast.predict_point(study).compute_long_term_availability(), 2, before=forget_everything
    )
    return [
        row._replace(target="100 times; 15 days", met=row.met and day_s <= 15 * nominal_s),
        within("Its long-term availability", long_s, 5),
    ]
