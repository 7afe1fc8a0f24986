"""Bringing files in, by drop, menu, paste and command; and taking them out again."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

import glidecast
from glidecast.exchange.downloads.settings import save_download_settings
from glidecast.exchange.downloads.terrain import Tile
from glidecast.formats.places.files import parse_pasted_fas
from tests.support import DATA, real_file
from tests.support.commands import run, run_json
from tests.support.notice_samples import MONTHLY, sof
from tests.support.orbit_samples import yuma
from tests.support.studies import WEEK_384, changed, valley_study, write_dem
from ui.dialogs.airport import AirportDialog
from ui.dialogs.entry import FactsDialog, OutageDialog, PasteDialog
from ui.dialogs.procedures import ProcedureDialog

# ICAO Annex 10, Table D-9.
TOULOUSE = (
    "F0 0F 02 06 0C 4F 19 03 13 02 14 07 86 E2 BA 12 90 DE 93 00 B5 1B CC 3C FD 2C E0 02 55 81 2C 01 64 00 4D A8 A5 A2"
)
RENO = [f"terrain/{name}.hgt" for name in ("N38W120", "N38W121", "N39W120", "N39W121")] + [
    "procedures/KRNO_2604.txt",
    WEEK_384,
]
KINDS = ("notices", "orbits", "procedures", "terrain")
EVERY_FILE = [
    path.relative_to(DATA).as_posix() for kind in KINDS for path in sorted((DATA / kind).rglob("*")) if path.is_file()
]


@pytest.fixture
def valley(driver, tmp_path):
    driver.open(valley_study(tmp_path))
    return driver


def accept(driver, dialog):
    driver.click(dialog.accept_button)
    driver.settle()


@pytest.mark.parametrize("name", EVERY_FILE or ["terrain/innsbruck_dem.tif"])
def test_inspect_knows_every_real_file(name):
    summary = run_json("inspect", real_file(name))
    assert summary["kind"] == name.partition("/")[0]
    assert summary["description"]


def test_inspect_goes_by_content_and_gives_the_studys_keys(tmp_path):
    (tmp_path / "a.dat").write_text(TOULOUSE)
    approach = run_json("inspect", tmp_path / "a.dat")["approaches"][0]
    assert glidecast.Approach(**approach).lat_deg == pytest.approx(43.6441075)
    (tmp_path / "b.dat").write_text("Azimut;Elevation\n0;4,5\n180;12,5\n")
    assert run_json("inspect", tmp_path / "b.dat", "--csv", tmp_path / "b.csv")["elevation_deg"][90] == 8.5
    assert "90,8.5" in (tmp_path / "b.csv").read_text().splitlines()
    glidecast.save_study(valley_study(tmp_path), tmp_path / "c.dat")
    assert run_json("inspect", tmp_path / "c.dat")["kind"] == "study"
    (tmp_path / "valley.tif").rename(tmp_path / "d.dat")
    assert run_json("inspect", tmp_path / "d.dat")["height_m"]["min"] == 500


@pytest.mark.parametrize(
    "content", [b"", b"Dear colleague,\nsee you.", bytes(range(256)) * 9, b"PK\x03\x04abc", b"II*\0"]
)
def test_a_foreign_file_is_refused_by_name(tmp_path, content):
    (tmp_path / "odd.bin").write_bytes(content)
    done = run("inspect", tmp_path / "odd.bin")
    assert (done.status, "odd.bin" in done.err) == (2, True)


def test_reno_from_a_drop_to_the_command_line(valley, tmp_path, choose_file):
    valley.drop(*map(real_file, RENO))
    dialog = valley.dialog(ProcedureDialog)
    valley.click_row(dialog.procedures, [entry.id for entry in dialog.entries].index("H17RZ"))
    accept(valley, dialog)
    (approach,) = valley.study.approaches
    assert sum(abs(leg.turn_deg) for leg in approach.legs) > 45
    assert all(valley.bench.map.rect().contains(valley.pixel((leg.lat_deg, leg.lon_deg))) for leg in approach.legs)
    assert (len(valley.study.terrain.files), len(valley.study.orbits.sources)) == (4, 1)
    path = choose_file(tmp_path / "reno.toml")
    valley.act("Save")
    summary = run_json("approach", path, "--repeat")
    assert summary == valley.bench.live.flight.result.summary()
    assert not any("under the terrain" in warning for warning in summary["warnings"])

    run_json("import", tmp_path / "typed.toml", *map(real_file, RENO), "--procedure", "H17RZ")
    typed = glidecast.load_study(tmp_path / "typed.toml")
    assert changed(typed, orbits__outages="recorded", aircraft__amd="A") == valley.study


def test_one_bad_file_among_good_ones_changes_nothing(valley, tmp_path):
    before = valley.study
    (tmp_path / "good.csv").write_text("name,lat,lon\nA,47.0,11.15\n")
    (tmp_path / "cut.tif").write_bytes((tmp_path / "valley.tif").read_bytes()[:90_000])
    valley.drop(tmp_path / "good.csv", tmp_path / "cut.tif")
    assert (valley.study, "cut.tif" in valley.bench.messages.text) == (before, True)
    valley.drop(tmp_path / "good.csv")
    assert [point.name for point in valley.study.points] == ["A"]


def test_terrain_without_a_crs_asks_for_it(driver, tmp_path):
    driver.drop(
        write_dem(tmp_path / "a.asc", np.full((40, 40), 2000, "int16"), 5218000, 652000, 50, None, driver="AAIGrid")
    )
    dialog = driver.dialog(FactsDialog)
    QTest.keyClicks(dialog.crs, "32632")
    dialog.unit.setCurrentIndex(1)
    accept(driver, dialog)
    relief = driver.window.study_map.relief.pictures.relief
    assert relief.extent.centre == pytest.approx((47.09, 11.016), abs=0.01)
    assert relief.heights.heights_at(*relief.extent.centre) == pytest.approx(609.6)


def test_a_fas_block_is_pasted_checked_and_exported(driver):
    driver.act("Paste FAS Data Block")
    dialog = driver.dialog(PasteDialog)
    dialog.text.setPlainText(TOULOUSE[:40])
    accept(driver, dialog)
    assert dialog.problem.isVisible()
    dialog.text.setPlainText(TOULOUSE)
    accept(driver, dialog)
    assert driver.bench.shown.final
    driver.act("FAS Data Block")
    driver.settle()
    again, approach = parse_pasted_fas(driver.window.tabs.current.block_hex.text()), driver.study.approaches[0]
    assert again.warnings == ()
    for key in ("lat_deg", "lon_deg", "height_m", "gpa_deg", "tch_m", "course_deg"):
        assert getattr(again.approaches[0], key) == pytest.approx(getattr(approach, key), abs=1e-3)


def test_notices_are_pasted_and_outages_typed(valley):
    valley.act("Add Satellite Outage")
    dialog = valley.dialog(OutageDialog)
    QTest.keyClicks(dialog.fields["satellite"], "g5")
    accept(valley, dialog)
    assert [outage.satellite for outage in valley.bench.live.point.result.scene.constellation.outages] == ["G05"]
    valley.act("Paste Notices")
    dialog = valley.dialog(PasteDialog)
    dialog.text.setPlainText(real_file("notices/2022006.nnu").read_text())
    accept(valley, dialog)
    assert len(valley.study.orbits.notices) == 1
    assert "1 outage" in valley.bench.messages.text


@pytest.mark.parametrize("ending", ["geojson", "kml", "kmz"])
def test_paths_go_out_and_come_back(valley, tmp_path, choose_file, ending):
    before = valley.study
    path = choose_file(tmp_path / f"paths.{ending}")
    valley.act("Paths and Points")
    valley.settle()
    valley.act("New")
    valley.drop(path)
    assert (valley.study.approaches, valley.study.station) == (before.approaches, before.station)


def test_a_study_starts_from_an_airport_code(driver, tmp_path):
    driver.act("New from Airport")
    dialog = driver.dialog(AirportDialog)
    QTest.keyClicks(dialog.code, "lowi")
    driver.click_row(dialog.runways, [runway.name for runway in dialog.airport.runways].index("26"))
    QTest.keyClick(dialog.code, Qt.Key.Key_Return)
    driver.settle()
    assert driver.study.approaches[0].course_deg == pytest.approx(261, abs=1)
    verdict = driver.window.verdict
    assert "unsurveyed" in verdict.warnings.text()
    for check, finding in (("terrain", "no terrain"), ("siting", "first guess")):
        assert finding in verdict.checks.rows[check].words.text() and finding not in verdict.warnings.text()
    run_json("airport", "LOWI", "--runway", "26", "--realistic", "--out", tmp_path / "a.toml")
    assert driver.study.ionosphere.threat == "conus"
    assert glidecast.load_study(tmp_path / "a.toml") == driver.study
    written = tomllib.loads((tmp_path / "a.toml").read_text())
    assert (written["orbits"], written["aircraft"]) == ({"sources": ["gps-flown"], "outages": "recorded"}, {"amd": "A"})


def test_a_study_begun_from_nothing_is_realistic_and_a_dropped_almanac_replaces_its_orbits(driver, tmp_path):
    first = driver.study
    driver.act("New")
    assert driver.study == first and not driver.bench.document.modified
    assert (first.orbits.sources, first.orbits.outages, first.aircraft.amd) == (("gps-flown",), "recorded", "A")
    (tmp_path / "now.alm").write_text(yuma(range(1, 32), 2300))
    (tmp_path / "now.sof").write_text(sof(*MONTHLY))
    driver.drop(tmp_path / "now.alm", tmp_path / "now.sof")
    orbits = driver.study.orbits
    assert (orbits.sources, orbits.notices) == ((str(tmp_path / "now.alm"),), (str(tmp_path / "now.sof"),))
    assert (orbits.outages, orbits.outage_file) == ("recorded", None)


def test_downloads_join_the_new_study_and_a_failure_is_said(driver, server, tmp_path):
    tile = Path(write_dem(tmp_path / "tile.tif", np.full((100, 100), 580, "float32"), 47.995, 11.005, 0.01))
    server.answers = {f"/{Tile(47, 11).name}.tif": tile.read_bytes(), "/almanac": yuma(range(1, 32), 2300).encode()}
    server.answers["/outages"] = sof(*MONTHLY).encode()
    save_download_settings(server.settings())
    driver.act("New from Airport")
    dialog = driver.dialog(AirportDialog)
    QTest.keyClicks(dialog.code, "LOWI")
    assert dialog.downloads.addresses["terrain_url"].text().startswith(server.url)
    for box in dialog.downloads.boxes.values():
        driver.click(box, QPointF(8, box.height() / 2))
    accept(driver, dialog)
    assert Path(driver.study.orbits.sources[0]).name.startswith("gps_")
    assert len(driver.study.orbits.sources) == 1
    assert [Path(name).suffix for name in driver.study.orbits.notices] == [".sof"]
    assert "No notices" in driver.bench.messages.text
    assert driver.bench.live.point.result.scene.antenna.height_m == 582


def test_the_addresses_have_room_on_a_small_screen(driver):
    driver.act("New from Airport")
    dialog = driver.dialog(AirportDialog)
    closed_px, field = dialog.height(), dialog.downloads.addresses["outage_file_url"]
    (more,) = dialog.downloads.findChildren(QPushButton)
    driver.click(more)
    driver.settle()
    assert field.height() >= field.sizeHint().height() and dialog.height() < 720
    driver.click(more)
    driver.settle()
    assert dialog.height() == closed_px
