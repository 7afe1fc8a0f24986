"""The legends say what they show, and fit a narrow plot."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QFontMetrics, QImage, QPainter

import glidecast
from tests.support.studies import threat_study
from ui import theme
from ui.plots.levels import LevelsChart
from ui.plots.sky import SkyPlot


@pytest.fixture(scope="module")
def screened():
    return glidecast.predict_point(threat_study(time__duration_s=3600))


class NotingPainter(QPainter):
    """It notes the box of each text that is drawn from a point."""

    def __init__(self, image):
        super().__init__(image)
        self.boxes = {}

    def drawText(self, at, *rest):
        if len(rest) == 1:
            self.boxes[rest[0]] = QFontMetrics(self.font()).tightBoundingRect(rest[0]).translated(at.toPoint())


def test_the_levels_legend_wraps_inside_a_narrow_pane(qtbot, screened):
    chart = LevelsChart()
    qtbot.addWidget(chart)
    chart.resize(200, 400)
    chart.show_result(screened, lateral=True)
    with qtbot.waitExposed(chart):
        chart.show()
    levels, broadcast, _ = ([entry.text for entry in legend.entries] for legend in chart.legends)
    assert (levels[:2], levels[-1]) == (["LPL", "LAL"], "LPL without inflation")
    assert broadcast == ["σ_vig (mm/km)", "factor on σ_gnd"]
    assert len(chart.legends[0].rows()) > 1
    assert all(box.left() >= 0 for legend in chart.legends for box, _ in legend.rows())


@pytest.mark.parametrize(("antennas", "counts"), [(2, ["2"]), (3, ["3", "2"]), (4, ["4", "3", "2"])])
def test_the_sky_legend_counts_the_antennas_and_fits(qtbot, screened, antennas, counts):
    detail = glidecast.epoch_detail(screened, 0)
    plot, image = SkyPlot(), QImage(240, 300, QImage.Format.Format_RGB32)
    qtbot.addWidget(plot)
    plot.resize(image.size())
    plot.show_epoch(replace(detail, antenna_horizons_deg=np.tile(detail.station_horizon_deg, (antennas, 1))))
    with NotingPainter(image) as painter:
        painter.setFont(theme.font(0.9))
        plot.draw(painter)
    texts = [entry.text for line in plot.legend for entry in line]
    assert texts[: antennas + 1] == ["Seen by", *counts, "0–1 antennas"]
    assert all(image.rect().contains(painter.boxes[text]) for text in texts)
    names = [painter.boxes[satellite.name] for satellite in detail.satellites if satellite.elevation_deg > 0]
    assert len(names) > 4 and not any(first.intersects(second) for first, second in combinations(names, 2))
