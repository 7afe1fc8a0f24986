"""Each figure reaches the user under its own name, on its own side and in its own colour."""

import csv
import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter

import glidecast
from glidecast.analysis.assessment.outcome import Outcome
from glidecast.analysis.assessment.result import ApproachVerdict
from glidecast.analysis.clearance.penetrations import DepthMap
from glidecast.geo.frames import bearing_and_distance, travel
from glidecast.terrain.grid import Box
from tests.support.commands import run
from tests.support.studies import REFERENCE, changed, reference_study
from ui.map.clearance_layer import ClearanceLayer, ClearanceMarks
from ui.map.study_layer import MARGINS, StudyLayer
from ui.map.viewport import Viewport
from ui.wording import verdict

OPEN_SKY = REFERENCE / "studies" / "linzhi-open-c.toml"
ONE_HOUR = ("--set", "time.duration_s=3600")


def painted(layer, viewport):
    """Return a picture of a map layer on a transparent background."""
    image = QImage(viewport.width_px, viewport.height_px, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        layer.paint(painter, viewport)
    return image


def colour_at(image, viewport, place):
    return image.pixelColor(viewport.point(*place).toPoint())


def texts_by_heading(table, row):
    """Return the text in each cell of a row, by the heading of its column."""
    model = table.rows
    return {column.title.replace("\n", " "): model.text(row, index) for index, column in enumerate(model.columns)}


def test_the_point_command_gives_each_alert_limit_its_own_name():
    """At the decision point of 200 ft the VAL is FASVAL, and the LAL has grown with the distance to the threshold."""
    distance_m = 60.96 / math.tan(math.radians(3))
    out = run("point", OPEN_SKY, "--approach", "final", *ONE_HOUR).out
    val_m, lal_m = map(float, re.search(r"Alert limits +VAL (\S+) m, LAL (\S+) m", out).groups())
    assert (val_m, lal_m) == pytest.approx((10, 40 + 0.0044 * distance_m - 3.85), abs=0.02)


def test_the_raim_command_gives_each_protection_level_its_own_name(tmp_path):
    out = run("raim", OPEN_SKY, *ONE_HOUR, "--csv", tmp_path / "levels.csv").out
    epochs = list(csv.DictReader((tmp_path / "levels.csv").read_text(encoding="utf-8").splitlines()))
    for name, column in (("HPL", "hpl_m"), ("VPL", "vpl_m")):
        levels_m = np.array([float(epoch[column]) for epoch in epochs])
        line = re.search(rf"^ *{name} +min (\S+) m, mean (\S+) m, max (\S+) m$", out, re.MULTILINE)
        printed_m = [float(figure.replace(",", "")) for figure in line.groups()]
        assert printed_m == pytest.approx([levels_m.min(), levels_m.mean(), levels_m.max()], abs=0.01)


def test_each_figure_of_an_approach_stands_under_its_own_heading():
    approach = ApproachVerdict(
        name="27", long_term_availability=0.995, can_be_flown=True, reasons=(), outcome=Outcome.FAILS,
        longest_outage_s=300, longest_outage_one_out_s=1500, worst_satellite="G07", continuity_risk=2.5e-6,
    )  # fmt: skip
    airport = SimpleNamespace(figures_are_valid=True, requirement=SimpleNamespace(availability=0.999))
    assert dict(zip(verdict.APPROACH_COLUMNS, verdict.approach_row(approach, airport), strict=True)) == {
        "Approach": "27",
        "Outcome": "FAILS",
        "Availability": "99.50 %",
        "Time lost a year": "44 h",
        "Longest outage": "5 min",
        "Longest with one satellite out": "25 min (G07)",
        "Continuity risk per 15 s": "2.5e-06",
    }


def test_the_error_budget_shows_the_troposphere_and_the_ionosphere_in_their_own_columns(driver):
    speed_m_s, above_station_m = 70.0, 3264 - 2952
    slant_m = math.hypot(bearing_and_distance(29.2955, 94.3222, 29.2625, 94.2735)[1], above_station_m)
    driver.open(reference_study("linzhi-open-c", time__duration_s=3600, aircraft__speed_m_s=speed_m_s))
    driver.bench.focus.set_point(0)
    panel = driver.window.epoch
    driver.click(panel.tabBar(), panel.tabBar().tabRect(1).center())
    driver.settle()
    elevations_deg = {satellite.name: satellite.elevation_deg for satellite in panel.sky.detail.satellites}
    assert panel.budget.rows.rowCount() >= 5
    for row in range(panel.budget.rows.rowCount()):
        shown = texts_by_heading(panel.budget, row)
        elevation = math.radians(elevations_deg[shown["Sat"].rstrip("*")])
        troposphere_m = 34e-6 * 7600 * (1 - math.exp(-above_station_m / 7600))
        troposphere_m /= math.sqrt(0.002 + math.sin(elevation) ** 2)
        obliquity = (1 - (6378.1363 * math.cos(elevation) / 6728.1363) ** 2) ** -0.5
        ionosphere_m = obliquity * 4e-6 * (slant_m + 2 * 100 * speed_m_s)
        assert float(shown["trop (m)"]) == pytest.approx(troposphere_m, abs=0.006)
        assert float(shown["iono (m)"]) == pytest.approx(ionosphere_m, abs=0.006)


def test_an_outage_lasts_to_the_end_of_its_last_epoch(driver):
    """The ten epochs from 01:25 to 01:34 are lost, and each stands for one minute."""
    driver.open(reference_study("linzhi-mask15-d", time__duration_s=7200))
    driver.bench.focus.set_point(0)
    driver.settle()
    assert np.flatnonzero(driver.bench.live.point.result.status_code[:96]).tolist() == list(range(85, 95))
    shown = texts_by_heading(driver.window.tabs.current.outages, 0)
    assert (shown["Outage (UTC)"], shown["Duration"]) == ("01 Jul 01:25:00", "10 min")


def test_an_obstacle_south_of_an_eastbound_final_is_drawn_right_of_the_track(driver):
    mast = [float(angle_deg) for angle_deg in travel(*travel(47.0, 11.0, 270, 2000), 180, 60)]
    study = {
        "time": {"duration_s": 3600},
        "approach": [{"name": "09", "lat_deg": 47.0, "lon_deg": 11.0, "height_m": 500, "course_deg": 90}],
        "obstacle": [{"name": "Mast", "outline": [mast], "top_m": 580}],
    }
    driver.open(glidecast.Study.model_validate(study))
    chart = driver.tab("Obstacles").section
    across_km, _ = chart.obstacles.getData()
    assert chart.pane.getAxis("bottom").labelText == "Right of the track (km)" and not chart.pane.vb.xInverted()
    assert np.nanmean(across_km) == pytest.approx(0.06, abs=0.005)


def test_penetrating_ground_has_the_colour_that_the_legend_gives_for_its_depth(qapp, monkeypatch):
    names_by_depth_m = {
        14.0: "Up to 15 m above the surfaces",
        16.0: "Up to 60 m above the surfaces",
        59.0: "Up to 60 m above the surfaces",
        61.0: "Up to 150 m above the surfaces",
        149.0: "Up to 150 m above the surfaces",
        151.0: "More than 150 m above them",
    }
    # One row of ground from west to east, in cells of 0.01°. The last cell does not penetrate.
    box = Box(47.0, 11.0, 47.01, 11.07)
    depth_map = DepthMap(np.array([[*names_by_depth_m, np.nan]]), box)
    layer, viewport, legend = ClearanceLayer(), Viewport(*box.centre, 30.0, 200, 60), []
    layer.show_clearance(
        SimpleNamespace(
            name="09", can_be_flown=True, och_m=None, shapes=(), depth_map=depth_map,
            penetrations=(), penetration_count=1, controlling=None,
        )
    )  # fmt: skip
    monkeypatch.setattr("ui.map.clearance_layer.draw_legend", lambda _, title, entries, notes: legend.extend(entries))
    painted(ClearanceMarks(layer), viewport)
    colours_by_name = {name: colour for colour, name in legend}
    image = painted(layer, viewport)
    *penetrating, clear = (colour_at(image, viewport, (47.005, 11.005 + 0.01 * cell)) for cell in range(7))
    for colour, name in zip(penetrating, names_by_depth_m.values(), strict=True):
        assert colour.getRgb()[:3] == pytest.approx(colours_by_name[name].getRgb()[:3], abs=2)
    assert clear.alpha() == 0


@pytest.mark.parametrize(("lateral", "limit", "margin"), [(False, "VAL", "0 to 25 %"), (True, "LAL", "over 50 %")])
def test_the_path_on_the_map_has_the_colour_of_the_margin_that_its_title_names(qapp, lateral, limit, margin):
    """The vertical limit is set so that the level takes 90 % of it. The lateral level takes little of its 40 m."""
    study = reference_study("linzhi-open-c", time__step_s=1)
    study = changed(study, service__fasval_m=float(glidecast.predict_approach(study).vpl_m[-1]) / 0.9)
    flight = glidecast.predict_approach(study)
    assert flight.lpl_m.max() < 20
    layer = StudyLayer(study)
    layer.show_margins(flight, lateral)
    decision_point = flight.route.positions.at(-1)[:2]
    viewport = Viewport(*decision_point, 2.0, 100, 100)
    colour = colour_at(painted(layer, viewport), viewport, decision_point)
    assert layer.margins_title == f"Margin to {limit} at 00:00"
    assert [name for _, legend_colour, name in MARGINS if legend_colour.rgb() == colour.rgb()] == [margin]
