"""The sky that a receiver saw: its tracks, the measured horizon and the terrain's."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from glidecast.runtime.arrays import Bools, Floats
from glidecast.runtime.runs import true_runs
from ui import theme
from ui.plots.canvas import pen, polygon
from ui.plots.polar import PolarPlot

if TYPE_CHECKING:
    from glidecast import SurveyResult

# The colours run from good to bad.
_COLOURS = (QColor("#0060a8"), theme.SKY, theme.ORANGE, theme.RED)
_UNKNOWN = QBrush(theme.GREY, Qt.BrushStyle.BDiagPattern)
# Sky further than this from every track is drawn as unknown, in cells of this size.
_SEEN_WITHIN_DEG, _CELL_DEG = 7.0, 3


class Colouring(NamedTuple):
    title: str
    field: str  # The attribute of the tracks that is shown.
    edges: tuple[float, float, float]  # The values at which the colour changes.
    unit: str


COLOURINGS = (
    Colouring("Signal strength", "cn0_db_hz", (45.0, 38.0, 30.0), "dB-Hz"),
    Colouring("Multipath", "multipath_m", (0.2, 0.4, 0.8), "m"),
)


def fitting_colouring(result: SurveyResult) -> int:
    """Return the index of the colouring to begin with.

    It is multipath if that was measured, because a station's site is judged by it.
    """
    return int(not np.isnan(result.measurement.tracks.multipath_m).all())


class TrackPlot(PolarPlot):
    def __init__(self) -> None:
        super().__init__("Recorded sky")
        self.result: SurveyResult | None = None
        self.colouring = COLOURINGS[0]
        self.unknown_cells: Bools = np.zeros((0, 0), bool)  # It is indexed by elevation and azimuth.
        self.setMinimumSize(250, 240)

    @property
    def legend_lines(self) -> int:
        return 3

    def show_survey(self, result: SurveyResult | None, colouring: int) -> None:
        if result and result is not self.result:
            self.unknown_cells = _unknown_cells(result)
        self.result, self.colouring = result, COLOURINGS[colouring]
        self.update()

    def draw(self, painter: QPainter) -> None:
        if self.result is None:
            return
        found, against = self.result.measurement, self.result.against_study
        if against:
            self.draw_horizon(painter, against.predicted_deg, theme.EARTH, Qt.PenStyle.SolidLine)
        self._draw_unknown(painter)
        tracks, values = found.tracks, getattr(found.tracks, self.colouring.field)
        classes = np.digitize(values, self.colouring.edges)
        self._draw_dots(painter, ~tracks.tracked, theme.faded(theme.PURPLE, 0.8), 1.6)
        self._draw_dots(painter, tracks.tracked & np.isnan(values), theme.faded(theme.GREY, 0.35), 1.5)
        for number, colour in enumerate(_COLOURS):
            self._draw_dots(painter, tracks.tracked & ~np.isnan(values) & (classes == number), colour, 2.6)
        horizon_deg = np.append(found.horizon.elevation_deg, found.horizon.elevation_deg[0])
        painter.setPen(pen(theme.ink(), 2))
        for first, stop in _runs(~np.isnan(horizon_deg)):
            azimuth_deg = np.array([first - 0.5, *range(first, stop), stop - 0.5])
            painter.drawPolyline(polygon(*self.xy(azimuth_deg, np.pad(horizon_deg[first:stop], 1, mode="edge"))))
        cut_off_deg = found.horizon.cut_off_deg
        self.draw_grid(painter, cut_off_deg or 0.0, f"cut-off {cut_off_deg:g}°" if cut_off_deg else "")
        self._draw_legend(painter, against is not None, bool(np.isnan(values).all()))

    def _draw_dots(self, painter: QPainter, which: Bools, colour: QColor, size_px: float) -> None:
        assert self.result
        tracks = self.result.measurement.tracks
        # With flat ends, a point has no area in a PDF.
        painter.setPen(QPen(colour, size_px, Qt.PenStyle.SolidLine, Qt.PenCapStyle.SquareCap))
        painter.drawPoints(polygon(*self.xy(tracks.azimuth_deg[which], tracks.elevation_deg[which])))

    def _draw_unknown(self, painter: QPainter) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_UNKNOWN)
        for ring, cells in enumerate(self.unknown_cells):
            for first, stop in _runs(cells):
                azimuth_deg = np.arange(first, stop + 1.0) * _CELL_DEG
                elevation_deg = np.repeat([ring, ring + 1.0], len(azimuth_deg)) * _CELL_DEG
                painter.drawPolygon(polygon(*self.xy(np.append(azimuth_deg, azimuth_deg[::-1]), elevation_deg)))

    def _draw_legend(self, painter: QPainter, has_terrain: bool, lacks_values: bool) -> None:
        edges, unit = self.colouring.edges, self.colouring.unit
        signs = "><" if edges[0] > edges[1] else "<>"
        names = [f"{signs[0]} {edges[0]:g}", *("{:g}–{:g}".format(*sorted(pair)) for pair in pairwise(edges))]
        names.append(f"{signs[1]} {edges[-1]:g} {unit}")
        scale = [(name, QBrush(colour)) for name, colour in zip(names, _COLOURS, strict=True)]
        horizons = [("measured horizon", QBrush(theme.ink()))]
        if has_terrain:
            horizons.append(("terrain", QBrush(theme.faded(theme.EARTH, 0.45))))
        rows = [
            [(f"no {self.colouring.title.lower()} in this recording", QBrush())] if lacks_values else scale,
            [
                ("tracked", QBrush(theme.faded(theme.GREY, 0.5))),
                ("not tracked", QBrush(theme.PURPLE)),
                ("unknown", _UNKNOWN),
            ],
            horizons,
        ]
        metrics = painter.fontMetrics()
        for number, entries in enumerate(reversed(rows)):
            y = self.height() - 3 - (number + 0.5) * self.fontMetrics().height()
            x = (self.width() - sum(metrics.horizontalAdvance(name) + 21 for name, _ in entries)) / 2 + 3
            for name, brush in entries:
                height_px = 2 if name == "measured horizon" else 9
                painter.fillRect(QRectF(x, y - height_px / 2, 11, height_px), brush)
                painter.setPen(theme.ink())
                painter.drawText(QPointF(x + 14, y + metrics.ascent() / 2 - 1), name)
                x += metrics.horizontalAdvance(name) + 21


def _runs(marked: Bools) -> list[list[int]]:
    return list(true_runs(marked).tolist())


def _unknown_cells(result: SurveyResult) -> Bools:
    """Return the cells of the sky about which nothing is known.

    They are far from every track or below the receiver's cut-off, and not behind a measured obstruction.
    """
    tracks, horizon = result.measurement.tracks, result.measurement.horizon
    elevation_deg, azimuth_deg = (np.mgrid[: 90 // _CELL_DEG, : 360 // _CELL_DEG] + 0.5) * _CELL_DEG
    crossed = np.zeros(elevation_deg.shape, bool)
    rings = (tracks.elevation_deg // _CELL_DEG).astype(int).clip(0, len(crossed) - 1)
    crossed[rings, (tracks.azimuth_deg // _CELL_DEG).astype(int) % crossed.shape[1]] = True
    directions = _unit_vectors(azimuth_deg, elevation_deg)
    nearest = (directions @ directions[crossed].T).max(axis=-1, initial=-1.0)
    behind = elevation_deg < horizon.obstruction_deg[azimuth_deg.astype(int)]
    return np.asarray(
        ((nearest < np.cos(np.radians(_SEEN_WITHIN_DEG))) | (elevation_deg < horizon.floor_deg)) & ~behind
    )


def _unit_vectors(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    azimuth, elevation = np.radians([azimuth_deg, elevation_deg], dtype=np.float32)
    return np.stack([np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)], -1)
