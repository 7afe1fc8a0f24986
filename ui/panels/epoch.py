"""The epoch under the cursor: its sky, and its error budget."""

from __future__ import annotations

import math
from functools import partial

from PySide6.QtWidgets import QTabWidget

from glidecast.orbits.pieces import Use
from glidecast.study.changes.gestures import with_horizon_stroke
from glidecast.study.schema import Study
from glidecast.study.validation import Key
from models.rows import Column
from services.cursor import Moment
from ui import theme, wording
from ui.plots.sky import SkyPlot
from ui.widgets.controls import Table, Veil, column, holder, icon_button, label
from ui.workbench import Workbench

_BUDGET_KEY = (
    "The range errors (1σ) come from the ground station, the aircraft, the troposphere and the ionosphere. "
    "M receivers see the satellite, and * marks a critical one."
)


def _columns(lateral: bool) -> list[Column]:
    errors = (("gnd", "ground station"), ("air", "aircraft"), ("trop", "troposphere"), ("iono", "ionosphere"))
    return [
        Column(
            "Sat",
            help="The satellite's name. A * marks a critical satellite, without which the level is over its limit.",
        ),
        Column("El\n(°)", "{:.0f}", "The satellite's elevation, as seen from the aircraft."),
        Column("M", help="The number of reference receivers that see the satellite."),
        *(
            Column(f"{name}\n(m)", "{:.2f}", f"The standard deviation of the range error from the {of}.")
            for name, of in errors
        ),
        Column("σ\n(m)", "{:.2f}", "The standard deviation of the whole range error."),
        Column(
            "s_lat" if lateral else "s_vert",
            "{:.2f}",
            "How many metres the position moves for each metre of range error. A satellite that is screened out has no "
            "value.",
        ),
    ]


class EpochPanel(QTabWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.sky = SkyPlot()
        self.terms = label(wrap=True, scale=0.92)
        self.budget = Table("Error budget", _columns(False), "The error budget appears here once there is a result.")
        self.budget.setFont(theme.font(0.85))
        self.budget.horizontalHeader().setFont(theme.font(0.85))
        self.draw_horizon = icon_button(
            "pencil", "Draw the station's surveyed horizon on the sky plot", self._toggle_drawing
        )
        self.draw_horizon.setCheckable(True)
        self.setDocumentMode(True)
        self.tabBar().setAccessibleName("At the cursor")
        self.setCornerWidget(self.draw_horizon)
        self.addTab(self.sky, "Sky")
        key = label(_BUDGET_KEY, wrap=True, faint=True, scale=0.8)
        self.addTab(holder(column(self.terms, (self.budget, 1), key, margin=2, spacing=4)), "Error budget")
        self._veil = Veil(self)
        for signal in (bench.cursor.changed, bench.focus.axis_changed, self.currentChanged):
            signal.connect(self._show)
        bench.staleness_changed.connect(lambda: self._veil.set_state(bench.dimmed))
        bench.map.tool_changed.connect(self._put_pencil_away)  # As on Escape, and for another study.
        self.sky.satellite_clicked.connect(self._toggle_satellite)
        self.sky.stroke_drawn.connect(
            lambda stroke: bench.document.preview(partial(_with_stroke, stroke, bench.focus.selection))
        )
        self.sky.stroke_ended.connect(self._end_stroke)

    def _show(self) -> None:
        moment, lateral = self._bench.cursor.moment, self._bench.focus.lateral
        self.sky.lateral = lateral
        modelled = moment and moment.result.scene.ground.modelled
        self.sky.show_epoch(moment.detail if moment else None, "modelled terrain" if modelled else "")
        if self.currentIndex() == 1:
            self.terms.setText(_terms_text(moment, lateral) if moment else "")
            self.budget.set_rows(_budget_rows(moment, lateral) if moment else [], _columns(lateral))

    def _toggle_satellite(self, name: str) -> None:
        out = set(self._bench.document.study.orbits.exclude)
        description = f"Put {name} back" if name in out else f"Take {name} out"
        self._bench.document.set_values(description, {("orbits", "exclude"): sorted(out ^ {name})})

    def _toggle_drawing(self) -> None:
        wanted = self.draw_horizon.isChecked()
        self._bench.map.set_tool()
        if wanted:
            self.sky.drawing = True
            self.draw_horizon.setChecked(True)
            self.setCurrentIndex(0)
            self._bench.notify(
                "Drag on the sky plot to draw the station's horizon. Your line is used wherever it is above the "
                "terrain. Press Esc to finish."
            )

    def _put_pencil_away(self) -> None:
        self.sky.drawing = False
        self.draw_horizon.setChecked(False)

    def _end_stroke(self, keep: bool) -> None:
        if keep:
            self._bench.document.end_gesture("Draw horizon")
        else:
            self._bench.document.cancel_gesture()


def _with_stroke(stroke: list[tuple[float, float]], selection: Key, study: Study) -> Study:
    """Return the study with the stroke drawn into the selected antenna's horizon, or else into every antenna's."""
    from glidecast.scene.ground import surveyed_horizon

    masts = study.station.masts_by_key
    for key in [selection] if selection in masts else masts:
        study = with_horizon_stroke(study, surveyed_horizon(masts[key]), stroke, key)
    return study


def _terms_text(moment: Moment, lateral: bool) -> str:
    from glidecast.analysis.prediction.explain import forcing_text

    level, axis = (moment.detail.lateral, "L") if lateral else (moment.detail.vertical, "V")
    if math.isnan(level.level_m):
        return f"There is no {axis}PL: {moment.detail.status.phrase}."
    h0_m, h1_m, ephemeris_m, d_m = level.bounds
    name = "The ephemeris bound" if level.decided_by == "ephemeris" else f"The {level.decided_by} bound"
    forced = f" {forcing_text(moment.detail, moment.result.scene.study)}" if moment.detail.forcing else ""
    return (
        f"{name} decides (H0 {h0_m:.2f} m, H1 {h1_m:.2f} m, ephemeris {ephemeris_m:.2f} m). "
        f"With the D value of {d_m:.2f} m, the {axis}PL is {wording.metres(level.level_m)}.{forced}"
    )


def _budget_rows(moment: Moment, lateral: bool) -> list[tuple[object, ...]]:
    shown = [satellite for satellite in moment.detail.satellites if satellite.use in (Use.USED, Use.SCREENED)]
    return [
        (
            satellite.name + ("*" if (satellite.critical_lateral if lateral else satellite.critical_vertical) else ""),
            satellite.elevation_deg, satellite.receivers,
            satellite.ground_m, satellite.air_m, satellite.troposphere_m, satellite.ionosphere_m, satellite.sigma_m,
            satellite.s_lat if lateral else satellite.s_vert,
        )
        for satellite in sorted(shown, key=lambda satellite: (bool(satellite.use), satellite.name))
    ]  # fmt: skip
