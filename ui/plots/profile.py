"""The path from the side: the terrain under it, the decision height, and where it meets the ground."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from models import units
from ui import theme
from ui.plots.chart import Bands, Chart

if TYPE_CHECKING:
    from glidecast.scene.layout import Profile


class ProfileChart(Chart):
    left_digits = 6

    def __init__(self) -> None:
        super().__init__("Profile")
        self.pane = self.add_pane("Height (m)", "Distance to threshold (km)")
        self.pane.getAxis("bottom").setStyle(maxTickLevel=0)
        self.pane.invertX()
        self.terrain = pg.PlotCurveItem(pen=pg.mkPen(theme.EARTH), brush=theme.faded(theme.EARTH, 0.45))
        self.path = pg.PlotCurveItem(pen=pg.mkPen(theme.BLUE, width=2))
        dashes = pg.mkPen(theme.GREY, style=Qt.PenStyle.DashLine)
        self.decision = pg.PlotCurveItem(pen=dashes)
        self.aircraft = pg.ScatterPlotItem(size=9, brush=theme.ORANGE, pen=pg.mkPen("k"))
        self.strike = pg.TextItem(color=theme.RED, anchor=(0.5, 0.5), fill=pg.mkColor(255, 255, 255, 210))
        self.strike.setFont(theme.font(0.9, bold=True))
        self.strikes = Bands(self.pane)
        self.names = [
            pg.TextItem(color="#30353c", fill=pg.mkColor(255, 255, 255, 190), anchor=(0, 1)) for _ in range(2)
        ]
        for name in self.names:
            name.setFont(theme.font(0.85))
            name.textItem.document().setDocumentMargin(1)
            name.setZValue(1)
        self.names[0].setAnchor((1, 0))
        for item in (*self.names, self.terrain, self.path, self.decision, self.aircraft, self.strike):
            self.pane.addItem(item, ignoreBounds=True)

    def show_profile(self, profile: Profile) -> None:
        x_km = profile.to_go_m / 1000
        heights_m = np.concatenate([profile.path_m, profile.terrain_m, [profile.decision_m]])
        low_m, high_m = np.nanmin(heights_m), np.nanmax(heights_m)
        room_m = max(high_m - low_m, 50) * 0.1
        self.terrain.setData(x_km, profile.terrain_m, connect="finite", fillLevel=low_m - room_m)
        self.path.setData(x_km, profile.path_m)
        self.decision.setData([x_km[0], 0], [profile.decision_m] * 2)
        self.set_x_range(0, x_km[0])
        self.pane.setYRange(low_m - room_m, high_m + 2 * room_m, padding=0)
        known = "modelled terrain" if profile.modelled else "" if np.isfinite(profile.terrain_m).any() else "no terrain"
        self.names[0].setText(known)
        self.names[0].setVisible(bool(known))
        self.names[0].setPos(0, high_m + 2 * room_m)
        self.names[1].setText("decision height")
        self.names[1].setPos(x_km[0], profile.decision_m)

        # Close to the runway the path is meant to meet the ground.
        depth_m = np.nan_to_num(profile.terrain_m - profile.path_m) * (profile.path_m >= profile.decision_m)
        edges = np.flatnonzero(np.diff(np.concatenate([[0], depth_m > 0, [0]]))).reshape(-1, 2)
        self.strikes.set_spans(x_km[edges - np.array([0, 1])])
        self.strike.setVisible(len(edges) > 0)
        self.strike.setText(f"The path is {units.height(depth_m.max())} under ground")
        self.strike.setPos(np.clip(x_km[depth_m.argmax()], 0.3 * x_km[0], 0.7 * x_km[0]), (low_m + high_m) / 2)

    def show_aircraft(self, to_go_m: float | None, height_m: float = 0.0) -> None:
        self.aircraft.setData(*(([], []) if to_go_m is None else ([to_go_m / 1000], [height_m])))
