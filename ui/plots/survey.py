"""The charts of a survey and of a replay."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from glidecast.gbas.error_models import one_receiver_m
from glidecast.geo.time_scales import gps_s_to_utc
from glidecast.runtime.runs import true_runs
from ui import theme
from ui.plots.chart import Bands, Chart, Curve

if TYPE_CHECKING:
    from glidecast import ReplayResult, SurveyResult

_GAD_COLOURS = {"A": theme.ORANGE, "B": theme.BLUE, "C": theme.GREEN}


class GadChart(Chart):
    """A chart of the measured error and its confidence interval, with the curve of each GAD."""

    def __init__(self) -> None:
        super().__init__("Smoothed error")
        pane = self.add_pane("Smoothed error (m)", "Elevation (°)")
        self.add_legend(pane)
        elevation_deg = np.arange(5, 90.01, 0.25)
        self._curves = [Curve(pane, colour, f"GAD {gad}") for gad, colour in _GAD_COLOURS.items()]
        self.set_x_range(0, 90)
        for curve, gad in zip(self._curves, _GAD_COLOURS, strict=True):
            curve.set_data(elevation_deg, one_receiver_m(elevation_deg, gad))
        self.bars = pg.ErrorBarItem(x=np.empty(0), y=np.empty(0), beam=1.5)
        self.marks = pg.ScatterPlotItem(size=7, name="measured", brush=theme.ink(), pen=None)
        for item in (self.bars, self.marks):
            pane.addItem(item, ignoreBounds=True)

    def show_survey(self, result: SurveyResult | None) -> None:
        bins = [band for band in result.measurement.bins if band.is_judged] if result else []
        rows = [((band.from_deg + band.to_deg) / 2, band.sigma_m, *band.bounds()) for band in bins]
        x_deg, sigma_m, low, high = np.array(rows, float).reshape(-1, 4).T
        self.marks.setData(x_deg, sigma_m, brush=theme.ink(), pen=None)
        self.bars.setData(x=x_deg, y=sigma_m, top=sigma_m * (high - 1), bottom=sigma_m * (1 - low), pen=theme.ink())
        self.panes[0].setYRange(0, max(1.0, 1.4 * sigma_m.max(initial=0)), padding=0)


class HorizonChart(Chart):
    """A chart of the chosen site's measured horizon, with the terrain's horizon and those of the other sites."""

    def __init__(self) -> None:
        super().__init__("Horizons")
        pane = self.add_pane("Elevation (°)", "Azimuth (°)")
        self.add_legend(pane)
        self.terrain = pg.PlotCurveItem(pen=pg.mkPen(theme.EARTH), brush=theme.faded(theme.EARTH, 0.45), name="terrain")
        self.others = pg.PlotCurveItem(pen=pg.mkPen(theme.PURPLE, style=Qt.PenStyle.DashLine), name="other sites")
        pane.addItem(self.terrain, ignoreBounds=True)
        pane.addItem(self.others, ignoreBounds=True)
        self.measured, self.differing = Curve(pane, theme.BLUE, "measured"), Bands(pane, theme.ORANGE)
        pane.getAxis("bottom").setTicks(
            [[(deg, f"{deg} {name}") for deg, name in zip(range(0, 360, 90), ("N", "E", "S", "W"), strict=True)]]
        )
        self.set_x_range(-8, 360)

    def show_survey(self, result: SurveyResult | None, others: Sequence[SurveyResult] = ()) -> None:
        azimuth_deg, against = np.arange(360.0), result.against_study if result else None
        measured_deg = result.elevation_deg if result else np.full(360, np.nan)
        terrain_deg = against.predicted_deg if against else np.empty(0)
        others_deg = np.ravel([np.append(other.elevation_deg, np.nan) for other in others])
        self.measured.set_data(azimuth_deg, measured_deg)
        self.terrain.setData(azimuth_deg[: len(terrain_deg)], terrain_deg, fillLevel=-90)
        self.others.setData(np.tile(np.arange(361.0), len(others)), others_deg, connect="finite")
        spans: list[tuple[float, float]] = []
        for first_deg, last_deg, *_ in against.sectors if against else ():
            spans += [(first_deg, last_deg)] if first_deg <= last_deg else [(first_deg, 360), (0, last_deg)]
        self.differing.set_spans(spans)
        _list_in_legend(self.panes[0], {self.terrain: bool(against), self.others: bool(others)})
        highest_deg = np.fmax.reduce(np.concatenate([measured_deg, terrain_deg, others_deg, [8.0]]))
        self.panes[0].setYRange(-1, 1.3 * highest_deg, padding=0)


class ReplayChart(Chart):
    def __init__(self) -> None:
        super().__init__("Error and protection level")
        levels = self.add_pane("Vertical (m)", stretch=2, time_axis=True)
        count = self.add_pane("Satellites", "Time (UTC)", time_axis=True)
        self.add_legend(levels)
        self.add_legend(count)
        self.error, self.level = Curve(levels, theme.ORANGE, "error"), Curve(levels, theme.BLUE, "VPL")
        self.predicted = Curve(levels, theme.GREEN, "predicted VPL", dashed=True)
        self.used, self.expected = Curve(count, theme.BLUE, "used"), Curve(count, theme.GREEN, "predicted", dashed=True)
        self.over = Bands(levels)
        count.setMinimumHeight(110)

    def show_replay(self, result: ReplayResult, lateral: bool = False) -> None:
        posix_s = result.gps_s + (gps_s_to_utc(float(result.gps_s[0])).timestamp() - result.gps_s[0])
        error_m, level_m = _axis(result, lateral)
        predicted_m = np.full(result.epochs, np.nan) if lateral else result.predicted_vpl_m
        pane = self.panes[0]
        pane.setLabel("left", "Lateral (m)" if lateral else "Vertical (m)")
        pane.legend.getLabel(self.level.item).setText("LPL" if lateral else "VPL")
        _list_in_legend(pane, {self.error.item: bool(result.judged_epochs), self.predicted.item: not lateral})
        self.set_x_range(posix_s[0], posix_s[-1] + 1)
        expected = np.where(result.solved, result.predicted_satellites, np.nan)
        for curve, values in (
            (self.error, error_m), (self.level, level_m), (self.predicted, predicted_m),
            (self.used, result.satellites), (self.expected, expected),
        ):  # fmt: skip
            curve.set_data(posix_s, values)
        # The bands mark both vertical and lateral cases, so that choosing one axis hides none.
        runs = true_runs(result.over_level)
        self.over.set_spans(posix_s[runs - np.array([0, 1])])
        pane.setYRange(0, 1.25 * _top_m(error_m, level_m), padding=0)
        self.panes[1].setYRange(0, 1.6 * max(result.satellites.max(), result.predicted_satellites.max()), padding=0)


class StanfordChart(Chart):
    """A chart of each epoch's protection level against its error. Below the diagonal, the error exceeds the level."""

    def __init__(self) -> None:
        super().__init__("Stanford diagram")
        pane = self.add_pane("VPL (m)", "Vertical error (m)")
        pane.setMouseEnabled(x=False, y=False)
        self._misleading = pg.PlotCurveItem(pen=pg.mkPen(theme.RED), brush=theme.faded(theme.RED, 0.1), fillLevel=0)
        self._limit = pg.PlotCurveItem(pen=pg.mkPen(theme.GREY, style=Qt.PenStyle.DashLine), connect="finite")
        self.bounded = pg.ScatterPlotItem(size=4, pen=None, brush=theme.faded(theme.BLUE, 0.6))
        self.exceeding = pg.ScatterPlotItem(size=8, symbol="x", pen=None, brush=theme.RED)
        self._texts = [pg.TextItem(anchor=anchor) for anchor in ((0, 0), (0, 1), (1, 1))]
        for item in (self._misleading, self._limit, self.bounded, self.exceeding, *self._texts):
            pane.addItem(item, ignoreBounds=True)

    def show_replay(self, result: ReplayResult, lateral: bool = False) -> None:
        (error_m, level_m), pane = _axis(result, lateral), self.panes[0]
        pane.setLabel("left", "LPL (m)" if lateral else "VPL (m)")
        pane.setLabel("bottom", "Lateral error (m)" if lateral else "Vertical error (m)")
        limits_m = result.lal_m if lateral else result.val_m
        limit_m = float(np.nanmin(limits_m))
        top_m = 1.15 * max(_top_m(error_m, level_m), 0.0 if lateral else limit_m)
        self.set_x_range(0, top_m)
        pane.setYRange(0, top_m, padding=0)
        self._misleading.setData([0, top_m], [0, top_m])
        self._limit.setData(
            [0, top_m, np.nan, limit_m, limit_m], [limit_m, limit_m, np.nan, 0, limit_m], connect="finite"
        )
        over, known = error_m > level_m, ~np.isnan(error_m)
        for item, which in ((self.bounded, known & ~over), (self.exceeding, over)):
            # Epochs that would share a pixel are drawn once; levels off the top are drawn at the top.
            cells = np.unique(
                (np.column_stack([error_m, np.minimum(level_m, top_m)])[which] / top_m * 400).round(), axis=0
            )
            item.setData(*(cells * top_m / 400).T)
        unavailable = known & ~over & (level_m > limits_m)
        texts = (
            f"bounded, but over the alert limit: {unavailable.sum():,}" if limit_m < top_m else "",
            f"bounded: {(known & ~over & ~unavailable).sum():,}" if known.any() else "the true position is not known",
            f"error exceeds protection level: {over.sum():,}" if known.any() else "",
        )
        places = ((0, top_m), (0.12 * top_m, 0.72 * min(limit_m, top_m)), (top_m, 0))
        for text_item, text, place in zip(self._texts, texts, places, strict=True):
            text_item.setText(text, theme.ink())
            text_item.setFont(theme.font(0.9))
            text_item.setPos(*place)


def _axis(result: ReplayResult, lateral: bool) -> tuple[Any, Any]:
    return (result.lateral_error_m, result.lpl_m) if lateral else (result.vertical_error_m, result.vpl_m)


def _top_m(error_m: Any, level_m: Any) -> float:
    """Return the top of the axis in metres. It shows every error, but may cut off the level of a very poor geometry."""
    return float(np.fmax(np.fmax.reduce(error_m), min(np.nanmax(level_m), 5 * np.nanmedian(level_m))))


def _list_in_legend(pane: Any, shown: dict[Any, bool]) -> None:
    for item, is_shown in shown.items():
        is_listed = pane.legend.getLabel(item) is not None
        if is_shown and not is_listed:
            pane.legend.addItem(item, item.name())
        elif is_listed and not is_shown:
            pane.legend.removeItem(item)
