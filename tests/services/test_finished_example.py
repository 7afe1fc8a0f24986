"""The first example is a finished study: every check passes but that of its modelled terrain, which is waived."""

import glidecast
from glidecast.study.changes.waiving import without_waivers
from services.examples import FIRST_EXAMPLE, example_titles, write_example
from tests.support.studies import changed, check_of, verdict_of


def test_only_the_terrain_is_waived_and_without_that_waiver_nothing_passes_on_it(tmp_path):
    assert list(example_titles())[:2] == [FIRST_EXAMPLE, "linzhi"]
    study = glidecast.load_study(write_example(FIRST_EXAMPLE, tmp_path)[0])
    verdict = verdict_of(study)
    assert verdict.outcome == "meets"
    assert {check.id: check.outcome for check in verdict.checks if check.outcome != "pass"} == {"terrain": "waived"}
    assert all("modelled" in check_of(verdict, name).sentence for name in ("path", "obstacles"))

    unwaived = verdict_of(without_waivers(study, check="terrain", approaches=[None]))
    assert {check.id for check in unwaived.checks if check.outcome == "not_checked"} == {"terrain", "path", "obstacles"}
    assert check_of(verdict_of(changed(study, approach__decision_height_m=120)), "obstacles").outcome == "fail"


def test_a_waiver_that_does_not_cover_the_modelled_terrain_lets_nothing_pass_on_it(tmp_path):
    study = glidecast.load_study(write_example(FIRST_EXAMPLE, tmp_path)[0])
    for change in ({"approach": "05"}, {"outcome": "marginal"}):
        verdict = verdict_of(study.model_copy(update={"waivers": (study.waivers[0].model_copy(update=change),)}))
        assert {check_of(verdict, name).outcome for name in ("terrain", "path", "obstacles")} == {"not_checked"}
