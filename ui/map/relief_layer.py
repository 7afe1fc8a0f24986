"""The terrain on the map, with its water and the airfield's own map."""

from __future__ import annotations

from collections.abc import Container
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QRectF, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from glidecast.study.tables.conditions import Terrain
from glidecast.terrain.grid import Box
from services.worker import Service
from ui.map.land_layer import draw_land
from ui.map.view import MapView
from ui.map.viewport import Viewport

if TYPE_CHECKING:
    from glidecast.scene.land import Land
    from services.relief import Picture, Relief

NO_TERRAIN = QColor("#dfe3e8")
_OPACITIES = {"Terrain": 1.0, "Background": 0.8, "Overlay": 0.75}  # The relief shows through.
_LAND_OVER_A_PICTURE = 0.5
_SETTLE_MS = 40


def image_of(rgba: Any) -> QImage:
    """Return a copy of an array of (rows, columns, 4) bytes, in the form that Qt draws fastest."""
    image = QImage(rgba.tobytes(), rgba.shape[1], rgba.shape[0], QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def draw_image(painter: QPainter, viewport: Viewport, box: Box, image: QImage) -> None:
    """Draw the part of an image that is in view. At a deep zoom, the whole would be millions of pixels wide."""
    whole = viewport.rect(box)
    shown = whole.intersected(QRectF(0, 0, viewport.width_px, viewport.height_px))
    if not shown.isEmpty():
        across, down = image.width() / whole.width(), image.height() / whole.height()
        corner = shown.topLeft() - whole.topLeft()
        source = QRectF(corner.x() * across, corner.y() * down, shown.width() * across, shown.height() * down)
        painter.drawImage(shown, image, source)


class ReliefPictures:
    """A layer that shows one Relief."""

    def __init__(self, relief: Relief | None = None) -> None:
        self.hidden: Container[str] = ()  # Of the map's layers, by name.
        self.relief: Relief | None = None
        self._images: dict[Picture, QImage] = {}
        self._is_live = relief is None
        self._land_image: tuple[Box, QImage] | None = None
        self.set_relief(relief)

    def set_relief(self, relief: Relief | None) -> None:
        self.relief, self._land_image = relief, None
        pictures = (
            [picture for picture in (relief.overview, relief.detail, relief.background, relief.overlay) if picture]
            if relief
            else []
        )
        self._images = {picture: self._images.get(picture) or image_of(picture.rgba) for picture in pictures}

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        frame = QRectF(0, 0, viewport.width_px, viewport.height_px)
        painter.fillRect(frame, NO_TERRAIN)
        relief = self.relief
        if relief is None:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        sharp = relief.detail and viewport.rect(relief.detail.box).adjusted(-1, -1, 1, 1).contains(frame)
        for picture, image in self._images.items():
            name = (
                "Overlay" if picture is relief.overlay else "Background" if picture is relief.background else "Terrain"
            )
            if (picture is relief.overview and sharp) or name in self.hidden:
                continue
            magnified = viewport.rect(picture.box).width() * painter.device().devicePixelRatioF() / image.width()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, abs(magnified - 1) > 0.01)
            painter.setOpacity(_OPACITIES[name] if relief.overview and "Terrain" not in self.hidden else 1.0)
            draw_image(painter, viewport, picture.box, image)
        if relief.land and relief.land.maps and "Airfield" not in self.hidden:
            has_picture = (relief.background and "Background" not in self.hidden) or (
                relief.overlay and "Overlay" not in self.hidden
            )
            painter.setOpacity(_LAND_OVER_A_PICTURE if has_picture else 1.0)
            self._paint_land(painter, viewport, relief.land)

    def _paint_land(self, painter: QPainter, viewport: Viewport, land: Land) -> None:
        """Draw the airfield's map. In the window it is drawn once for each relief, so that no drag waits for it."""
        if not self._is_live:
            draw_land(painter, viewport, land)
            return
        ratio = painter.device().devicePixelRatioF()
        if self._land_image is None:
            size = round(viewport.width_px * ratio), round(viewport.height_px * ratio)
            image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(ratio)
            image.fill(0)
            with QPainter(image) as own:
                draw_land(own, viewport, land)
            image.setDevicePixelRatio(1.0)
            self._land_image = viewport.box, image
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self._land_image[0] != viewport.box)
        draw_image(painter, viewport, *self._land_image)


class LiveRelief(QObject):
    """This has the relief drawn again, on a service thread, whenever the terrain or the view changes."""

    changed = Signal()
    failed = Signal(object)

    def __init__(self, view: MapView, service: Service) -> None:
        super().__init__(view)
        self.pictures = ReliefPictures()
        self._view, self._service, self._terrain = view, service, Terrain()
        self._said = ""
        self._study: Study | None = None
        self._land_inputs: object = None
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self._request)
        view.moved.connect(self._timer.start)
        service.result.connect(self._take)
        service.failed.connect(self._fail)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._service.busy

    def set_study(self, study: Study, again: bool = False) -> None:
        """Show the study's terrain, water and maps. Most edits change none of them, and then nothing is drawn again."""
        siting, self._study = study.siting, study
        thresholds = [(round(approach.lat_deg, 2), round(approach.lon_deg, 2)) for approach in study.approaches]
        marked = [area for area in siting.areas if area.group in ("water", "land")]
        inputs = (siting.maps, siting.water_from_terrain, marked, thresholds, study.runways)
        if inputs != self._land_inputs:
            self._land_inputs = inputs
            self._timer.start()
        self.set_terrain(study.terrain, again)

    def set_terrain(self, terrain: Terrain, again: bool = False) -> None:
        terrain = terrain.model_copy(update={"mask_deg": 0.0, "range_m": 0.0})
        if terrain != self._terrain or again:
            old, self._terrain, self._said = self._terrain, terrain, ""
            self._service.cancel()
            self._timer.start()
            if terrain.files != old.files or not (terrain.files or terrain.overlay or terrain.background):
                self._take(None)

    def _request(self) -> None:
        terrain = self._terrain
        if terrain.files or terrain.overlay or terrain.background or (self._study and self._study.siting.maps):
            view, ratio = self._view, self._view.devicePixelRatioF()
            size = (round(view.width() * ratio), round(view.height() * ratio))
            self._service.submit(partial(_draw, terrain, view.viewport.box if view.placed else None, size, self._study))
        elif self.pictures.relief:
            self._service.cancel()
            self._take(None)

    def _take(self, relief: Relief | None) -> None:
        self.pictures.set_relief(relief)
        if relief and relief.extent and not self._view.placed:
            self._view.show_box(relief.extent, 1.02)
            self._timer.start()
        self._view.update()
        self.changed.emit()

    def _fail(self, error: InputError) -> None:
        if str(error) != self._said:
            self._said = str(error)
            self.failed.emit(error)


def _draw(terrain: Terrain, box: Box | None, size: tuple[int, int], study: Study | None, monitor: Monitor) -> Any:
    from services.relief import draw_relief

    return draw_relief(terrain, box, size, monitor, study)
