"""The Configuration and Inspection tabs, with real mouse and key events."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import glidecast
from tests.support.broadcasts import along_final, planned_blocks, station_study, type_1, write_flight, write_hex
from tests.support.recordings import beside, simulate


def type_over(driver, table, row, column, text):
    driver.click_row(table, row, column)
    editor = table.indexWidget(table.currentIndex())
    editor.selectAll()
    editor.insert(text)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    driver.settle()


def row_of(table, title, column=0):
    return [row[column] for row in table.rows.rows].index(title)


def test_values_are_typed_over_and_refused_at_their_cell(driver, choose_file, tmp_path):
    driver.open(station_study())
    tab, verdict = driver.tab("Configuration"), driver.bench.airport.result
    assert tab.approaches.rows.rows[0][:4] == ("26", "1", "G26A", "20672")
    for text, message in (("1", "used by both approach 26 and approach 08"), ("49", "from 0 to 48")):
        type_over(driver, tab.approaches, 1, 1, text)
        assert (
            tab.approaches.note.isVisible()
            and message in tab.approaches.note.text()
            and driver.study == station_study()
        )
    type_over(driver, tab.approaches, 1, 1, "6")
    assert (
        tab.approaches.rows.rows[1][:4] == ("08", "6", "G08A (proposed)", "22727")
        and not tab.approaches.note.isVisible()
    )
    assert tab.block_title.text() == "FAS block of 08"
    crc, width = tab.approaches.rows.rows[1][4], row_of(tab.fields, "Course width")
    type_over(driver, tab.fields, width, 1, "106.8")
    assert (
        tab.fields.rows.rows[width][1:] == ("106.75 m", "study", "Rounded down from 106.8 m.")
        and tab.approaches.rows.rows[1][4] != crc
    )
    assert driver.bench.airport.current is verdict  # None of this was computed again.
    driver.choose(tab.form, "SBAS, wire order")
    driver.click(tab.copy_button)
    assert QApplication.clipboard().text() == glidecast.fas_block_hex(driver.study, "08", "SBAS", "wire")

    driver.click(tab.page.buttons[1])
    type_over(driver, tab.station, row_of(tab.station, "σ_vig"), 1, "30")
    assert "from 0 mm/km to 25.5 mm/km" in tab.station.note.text()
    choose_file(tmp_path / "station.bin")
    driver.click(tab.save_button)
    assert glidecast.verify(driver.study, tmp_path / "station.bin").agrees
    driver.act("Undo")
    assert driver.study.approaches[1].course_width_m is None


def test_a_frequency_is_chosen_only_from_a_list(driver, choose_file, tmp_path):
    driver.open(station_study())
    tab = driver.tab("Configuration")
    driver.click(tab.page.buttons[2])
    assert not tab.frequencies.rows.rows and tab.frequency_headline.text().startswith("No frequency can be called free")
    type_over(driver, tab.tuning, 0, 1, "110.9137")
    assert "The nearest is 110.925 MHz" in tab.tuning.note.text()
    driver.select("broadcast", 0)
    driver.type_setting("frequency_mhz", "110.9137")
    assert (
        "cannot be assigned" in driver.window.properties.note.text()
        and driver.study.broadcasts[0].frequency_mhz == 114.525
    )
    choose_file(tmp_path / "navaids.csv").write_text("name,type,lat,lon,frequency\nOEV,LOC,47.26,11.36,108.1\n")
    driver.click(tab.navaids_button)
    driver.settle()
    driver.click_row(tab.frequencies, 0)
    assert tab.frequencies.rows.rows[0][1].startswith("Blocked by localizer OEV") and not tab.use_button.isEnabled()
    tab.only_free.click()
    driver.click_row(tab.frequencies, 0)
    driver.click(tab.use_button)
    driver.settle()
    assert driver.study.broadcasts[0].frequency_mhz == 109.1 and "is on 109.100 MHz" in tab.headline.text()


def test_a_dropped_broadcast_makes_a_study_but_only_compares_with_a_design(driver, tmp_path):
    built = station_study(approach__gpa_deg=3.2)
    other = station_study(station__gbas_id="EDM", station__gad="B")
    file = write_hex(tmp_path / "heard.hex", [*planned_blocks(built), type_1(0), type_1(5), *planned_blocks(other)])
    driver.drop(file)
    tab = driver.window.tabs.current
    assert driver.study.approaches[0].gpa_deg == 3.2 and "broadcasts what was planned" in tab.heard.headline.text()

    driver.open(station_study())
    driver.drop(file)
    assert driver.study.approaches == station_study().approaches and tab.heard.headline.text().endswith(
        "1 field differs"
    )
    assert tab.heard.fields.rows.rows[0][:4] == ("Approach 26", "Glide path angle", "3°", "3.2°")
    driver.choose(tab.heard.stations, "EDM")
    assert tab.heard.fields.rows.rows[1][1:4] == ("Ground accuracy designator", "C", "B")
    driver.choose(tab.heard.stations, "LOWI")
    driver.click(tab.page.buttons[1])
    assert "σ_gnd is 0.20 to 0.20 m" in tab.heard.sigma_sentence.text() and tab.heard.by_elevation.isHidden()
    driver.click(tab.page.buttons[0])
    driver.click(tab.heard.take_button)
    driver.settle()
    assert driver.study.approaches[0].gpa_deg == 3.2 and "broadcasts what was planned" in tab.heard.headline.text()
    # The approach is now locked, and the next broadcast may still take its place.
    driver.drop(write_hex(tmp_path / "later.hex", planned_blocks(station_study())))
    driver.click(tab.heard.take_button)
    assert driver.study.approaches[0].gpa_deg == 3


def test_the_plan_and_then_the_flight_are_shown_on_the_map_and_judged(driver, choose_file, tmp_path):
    driver.open(station_study())
    tab = driver.tab("Inspection")
    assert not driver.bench.map.isVisible()
    driver.click(tab.page.buttons[3])
    choose_file(tmp_path / "plan.csv")
    driver.click(tab.flight.plan_button)
    driver.settle()
    assert (
        driver.bench.map.isVisible()
        and tab.flight.runs.rows.rows[0][0] == "Approach 26"
        and (tmp_path / "plan.csv").exists()
    )
    to_go_m, places = along_final(driver.study)
    driver.drop(write_flight(tmp_path / "flight.csv", places, 70.0 - 30 * (abs(to_go_m - 5000) < 600)))
    assert (
        tab.flight.headline.text().endswith("on 1 of 2 approaches") and tab.flight.approaches.rows.rows[0][1] == "fails"
    )
    picture, (weak, strong) = driver.bench.map.grab().toImage(), (driver.pixel(places.at(at)) for at in (48, 20))
    driver.bench.messages.hide()
    assert (
        picture.pixelColor(weak).red() > picture.pixelColor(weak).blue()
        and picture.pixelColor(strong).red() < picture.pixelColor(strong).blue()
    )
    assert tab.flight.shading.map is not None and len(tab.flight.chart.stretches.spans) == 1
    driver.click(tab.page.buttons[0])
    driver.tab("Single point")
    driver.follow("flight_inspection", "Show the flight")
    driver.settle()
    assert tab.flight.isVisible()
    driver.click(tab.remove_button)
    driver.settle()
    assert "flight_inspection" not in [check.id for check in driver.bench.airport.result.checks]


def test_recordings_are_saved_as_a_broadcast_and_replayed(driver, choose_file, tmp_path):
    files = [
        simulate(tmp_path, f"{east_m}.rnx", beside(90, east_m), duration_s=300, step_s=5, seed=east_m)
        for east_m in (0, 500)
    ]
    driver.open(station_study())
    driver.drop(*files)
    survey = driver.window.tabs.current
    driver.click(survey.page.buttons[1])
    choose_file(tmp_path / "station.hex")
    driver.click(survey.replay.write_button)
    driver.settle()
    driver.drop(tmp_path / "station.hex")
    tab = driver.window.tabs.current
    driver.click(tab.page.buttons[2])
    driver.click(tab.replay.run_button)
    driver.settle()
    assert (
        tab.replay.result.assumptions["gbas_id"] == "LOWI"
        and "bound the error at all 40 epochs" in tab.replay.headline.text()
    )
