"""A walk through each lesson. Beside each step stands what its explanation says in words, without a live figure."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF

import glidecast
from glidecast.geo.frames import travel
from glidecast.terrain.grid import Box
from services import worker
from services.lessons.file import lesson_titles, shipped_lessons_folder
from tests.support.learner import Learner, choose_from_menu
from tests.ui.learn import test_inspection_lesson
from ui import wording
from ui.dialogs.moving import MoveDialog
from ui.tabs import live


@pytest.fixture
def learner(driver, monkeypatch):
    """As on a fast machine, jobs end before they report any progress."""
    monkeypatch.setattr(worker, "_PROGRESS_EVERY_S", 1e6)
    learner = Learner(driver)
    yield learner
    assert learner.tutor.progress.complete


def test_every_shipped_lesson_has_its_walk():
    walks = [name for name in (*globals(), *vars(test_inspection_lesson)) if name.startswith("test_lesson_")]
    assert len(lesson_titles(shipped_lessons_folder())) == len(walks) >= 7


def test_lesson_vpl_and_val(driver, learner, monkeypatch):
    monkeypatch.setattr(live, "_PLAY_SPEED", 200.0)
    learner.begin("VPL and VAL")
    far = glidecast.predict_point(driver.study)
    assert wording.metres(far.vpl_m.max()) in learner.text.replace("\xa0", " ") and far.availability == 1
    learner.do(learner.plot(hour=1.1), learner.plot(hour=15))

    learner.do(learner.pick(learner.tab.subjects, "Decision point of 05"))
    assert learner.figure("point.val_m") == pytest.approx(10, abs=0.001) and learner.figure("far_val") > 40
    assert learner.figure("point.max_vpl_m") > 0.7 * learner.figure("far_vpl")
    learner.do(learner.outage(hour=1))
    assert "exceeds the VAL" in learner.text
    learner.do(learner.set("receivers", "3"), learner.set("receivers", "4"))
    assert learner.figure("point.mean_vpl_m") < learner.figure("poor_vpl")

    def play():
        choose_from_menu(driver, driver.window.menus.learn, "Play Approach")
        driver.wait(lambda: not learner.tab.playing)

    learner.do(learner.open_tab("Flight path"), play)
    assert learner.figure("flight.first_val_m") > 40 > 11 > learner.figure("cursor.val_m")
    assert learner.figure("flight.unavailable") == 0 and driver.bench.airport.result.outcome == "fails"
    assert learner.figure("verdict.availability") < driver.study.requirement.availability == 0.999
    assert "Why is the verdict still red?" in learner.text and "less than the required 99.9 %" in learner.text


def test_lesson_mountains(driver, learner):
    learner.begin("What mountains cost")
    assert "modelled" in learner.text and "Modelled terrain" in driver.window.verdict.warnings.warnings[0]
    learner.do(learner.outage(hour=16), learner.outage(hour=1))
    detail = driver.bench.cursor.moment.detail
    elevations_deg = {one.name: one.elevation_deg for one in detail.satellites}
    hidden_deg = [elevations_deg[name] for name in learner.figure("cursor.hidden")]
    assert max(hidden_deg) < min(one.elevation_deg for one in detail.satellites if one.sigma_m > 0)
    assert np.mean(detail.station_horizon_deg > 5) > 0.5

    def click_a_red_bar():
        strip, lost = learner.tab.strip, np.flatnonzero(~learner.tab.answer.result.approach_available)
        driver.click(strip, QPointF(strip.x_of(lost[-5]), 10))

    learner.do(learner.open_tab("Flight path"), click_a_red_bar)
    learner.do(learner.set("mask_deg", "0"))
    assert 0 <= learner.figure("point.mean_satellites") - learner.figure("satellites") < 0.01
    assert learner.figure("point.outage_s") == learner.figure("lost")
    learner.do(learner.clear("files"))
    assert learner.figure("point.long_term_availability") > learner.figure("long_term")
    assert learner.figure("point.mean_satellites") == pytest.approx(7.61, abs=0.02)  # Wang et al. (2014).


def test_lesson_service_types(driver, learner):
    learner.begin("GAST C against D")
    assert learner.figure("point.availability") == 1
    learner.do(learner.gast("D1"), learner.gast("D"))
    learner.do(learner.outage(hour=9), learner.outage(hour=16))

    def open_budget():
        bar = driver.window.epoch.tabBar()
        driver.click(bar, bar.tabRect(1).center())

    learner.do(learner.gast("C"), open_budget)
    weights = sorted(abs(row[-1]) for row in driver.window.epoch.budget.rows.rows)
    assert weights[-1] == learner.figure("cursor.largest_s_vert")
    learner.do(learner.gast("D"), learner.set("mask_deg", "14"), learner.set("mask_deg", "5"))


def test_lesson_station(driver, learner):
    learner.begin("Placing the station")

    def drag_to(*place):
        return lambda: driver.drag_map(driver.study.station.place, place)

    learner.do(drag_to(29.309, 94.311), drag_to(29.3005, 94.3245))
    learner.do(learner.open_tab("Siting"), lambda: driver.click(learner.tab.run_button))
    design = learner.tab.found.designs[0]
    learner.do(lambda: driver.click_row(learner.tab.table, 0), lambda: driver.click(learner.tab.detail.move_button))
    assert driver.study.station.antennas == design.station.antennas and design.covered
    assert design.runway_distance_m > 140 and not driver.bench.airport.result.broken
    learner.do(learner.open_tab("Broadcast"))
    assert learner.tab.result.covered


def test_lesson_outages(driver, learner):
    learner.begin("Outages and critical satellites")
    assert learner.figure("point.availability") == 1 > learner.figure("long_term")
    assert next(one for one in driver.window.epoch.sky.detail.satellites if one.name == "G12").critical_vertical
    critical = driver.bench.live.point.result.critical_satellites
    learner.do(learner.satellite("G12"))
    assert critical[driver.bench.live.point.result.status_code != 0].all()
    learner.do(learner.set("outages", "ifor"), learner.set("outages", "none"))
    assert learner.figure("point.long_term_availability") == pytest.approx(1)
    learner.do(learner.set("max_critical_vertical", "2"))
    assert learner.figure("point.long_term_availability") < learner.figure("long_term")
    learner.do(learner.set("sources", "gps-24, galileo-24"), learner.gast("E"))


def test_lesson_raim(driver, learner):
    learner.begin("RAIM against GBAS")
    learner.do(learner.open_tab("Flight path"), learner.open_tab("RAIM"))
    tab = learner.tab
    assert learner.figure("raim.hal_m") == 556
    learner.do(learner.pick(tab.operation, "APV I"), learner.pick(tab.operation, "LPV-200"))
    assert any("two frequencies" in warning for warning in tab.warnings.warnings)
    learner.do(learner.switch(tab.page, "Against GBAS"))
    gbas, raim, _ = tab.result.comparison.services
    assert gbas.val_m < raim.val_m and gbas.availability > max(learner.figure("raim"), learner.figure("araim"))
    learner.do(learner.set("sources", "gps-24, galileo-24"))
    assert [row.faults for row in tab.result.comparison.services[1:]] == ["satellites", "satellites, constellations"]


def test_lesson_equator(driver, learner):
    learner.begin("near the equator")
    assert learner.figure("point.availability") == 1
    assert "no_threat" in [one.code for one in driver.bench.shown.result.warning_details]
    learner.do(learner.set("threat", "korea"), learner.set("threat", "conus"))
    assert learner.figure("point.mean_vpl_m") > 1.3 * learner.figure("quiet_vpl")
    learner.do(learner.set("threat", "brazil"))
    assert learner.figure("brazil") < 0.55
    learner.do(lambda: driver.drag_map(driver.study.station.place, (-22.8000, -43.2560)))


def test_lesson_survey(driver, learner):
    def give(row):
        def gesture():
            driver.click_row(page.table, row)
            page.with_gad.setChecked(True)
            driver.click(page.give_button)
            for question in page.findChildren(MoveDialog):
                driver.click(question.accept_button)

        return gesture

    learner.begin("Judging a site")
    learner.do(learner.open_tab("Survey"))
    page = learner.tab.sites
    assert not page.result.against_study.sectors and "simulated" in " ".join(page.result.warnings)
    learner.do(lambda: driver.click_row(page.table, 1))
    ((first_deg, last_deg, *_),) = page.result.against_study.sectors
    assert 30 < first_deg < 40 and 100 < last_deg < 110, "the text says that the hangar is in the east"
    learner.do(give(1))
    learner.do(give(0))


def test_lesson_obstacles(driver, learner):
    learner.begin("A flyable approach")
    learner.do(learner.open_tab("Obstacles"))
    approach = driver.study.approaches[0]

    def handle_at(course_deg):
        return travel(approach.lat_deg, approach.lon_deg, course_deg + 180, 0.45 * approach.length_m)

    driver.bench.map.show_box(Box.around(*handle_at(45)).grown(4000))
    learner.do(lambda: driver.drag_map(handle_at(36), handle_at(50)))
    assert learner.figure("first_och") > 61
    learner.do(learner.set("course_deg", "52.6"))
    assert learner.figure("obstacles.controlling") == "missed approach"
    learner.do(
        learner.switch(learner.tab.page, "Decision height"), lambda: driver.click(learner.tab.minima.apply_buttons[-1])
    )
    assert learner.figure("obstacles.och_m") < learner.figure("high_och") / 3
    lowest, *_, highest = learner.tab.minima.followed.final.curve
    assert lowest.long_term_availability < highest.long_term_availability and not lowest.is_allowed
