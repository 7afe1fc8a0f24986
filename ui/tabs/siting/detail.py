"""The chosen site: its horizon beside the present station's, and what a taller mast would gain."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from glidecast.runtime.arrays import Floats
from models import units
from models.rows import Column
from ui import theme, wording
from ui.plots.canvas import pen
from ui.plots.chart import Chart, Curve
from ui.plots.legend import Entry, WrappingLegend
from ui.widgets.controls import Table, button, column, label, row
from ui.wording import siting as siting_wording

if TYPE_CHECKING:
    from glidecast.analysis.siting import Candidate, SitingResult
    from glidecast.analysis.siting.designs import Design

_COMPASS = ((0, "0 N"), (90, "90 E"), (180, "180 S"), (270, "270 W"), (360, "360"))
_MAST_COLUMNS = (
    Column("Taller mast", help="How much higher the antenna is."),
    Column("Availability"),
    Column("Gain", help="The gain in availability over the same site with its usual mast, in percentage points."),
    Column("Rules", help="The rules that the taller mast breaks."),
)


class SiteHorizonChart(Chart):
    def __init__(self) -> None:
        super().__init__("Horizon of the site")
        pane = self.add_pane("Horizon (°)", "Azimuth (°)")
        pane.getAxis("bottom").setTicks([_COMPASS])
        self._legend = WrappingLegend(pane)
        self.site = Curve(pane, theme.BLUE)
        self.station = Curve(pane, theme.ORANGE, dashed=True)
        self.mask = Curve(pane, theme.GREY, dashed=True)
        self.set_x_range(0, 360)
        self.name_station("Present")

    def name_station(self, name: str) -> None:
        dashed = Qt.PenStyle.DashLine
        self._legend.set_entries([
            Entry("This site", pen(theme.BLUE, 2)), Entry(f"{name} station", pen(theme.ORANGE, 2, dashed)),
            Entry("Mask", pen(theme.GREY, 2, dashed)),
        ])  # fmt: skip

    def show_horizons(self, site_deg: Floats, station_deg: Floats | None, mask_deg: float) -> None:
        """Show the horizons and the mask. A horizon below the horizontal hides nothing, and is drawn at 0°."""
        top_deg = max(mask_deg, 5.0)
        for curve, horizon_deg in (
            (self.site, site_deg),
            (self.station, station_deg),
            (self.mask, np.array([mask_deg])),
        ):
            closed_deg = np.empty(0) if horizon_deg is None else np.append(horizon_deg, horizon_deg[0]).clip(0)
            curve.set_data(np.linspace(0, 360, len(closed_deg)), closed_deg)
            top_deg = closed_deg.max(initial=top_deg)
        self.panes[0].setYRange(0, 1.3 * top_deg, padding=0.02)  # This leaves room for the legend.


class SiteDetail(QWidget):
    def __init__(self, move_station: Callable[[], object]) -> None:
        super().__init__()
        self.name = label(bold=True)
        self.name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.move_button = button(
            "Move station here",
            move_station,
            "map-marker-check",
            "Give the study this site or design. You can undo it.",
        )
        self.chart = SiteHorizonChart()
        self.masts = Table("Taller masts", _MAST_COLUMNS, "Taller masts are scored only for the best sites.")
        self.masts.setFont(theme.font(0.92))
        self.masts.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        rows_px = 3 * self.masts.verticalHeader().defaultSectionSize()
        self.masts.setFixedHeight(self.masts.horizontalHeader().sizeHint().height() + rows_px + 4)
        self.why = label(wrap=True, scale=0.92)
        self.setLayout(column(row((self.name, 1), self.move_button), self.why, (self.chart, 1), self.masts, spacing=4))

    def show_site(self, site: Candidate, result: SitingResult) -> None:
        mast = "" if site.above_ground_m is None else f", antenna {units.height(site.above_ground_m, 1)} high"
        self.name.setText(
            site.name + ("" if site.source == "design" else mast) + (", surveyed" if site.surveyed_horizon else "")
        )
        is_design = site.source == "design"
        self.move_button.setText("Adopt design" if is_design else "Move station here")
        where = siting_wording.design(cast("Design", site)) if is_design else siting_wording.place(site)
        self.why.setText(wording.unbroken(f"{siting_wording.why(site)} {where}"))
        self.masts.setVisible(not is_design)
        present = result.present
        beside_deg = present.horizon_deg if present and present is not site else None
        self.chart.show_horizons(site.horizon_deg, beside_deg, result.study.terrain.mask_deg)
        self.masts.set_rows([siting_wording.mast_row(mast) for mast in site.masts])
