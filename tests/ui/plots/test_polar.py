from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from ui.plots.polar import PolarPlot


class NotingPainter(QPainter):
    def __init__(self, image):
        super().__init__(image)
        self.texts = []

    def drawText(self, *arguments):
        self.texts.append(arguments[-1])


def test_a_ring_is_not_named_under_a_satellites_name(qtbot):
    plot, image = PolarPlot("Sky"), QImage(300, 300, QImage.Format.Format_RGB32)
    qtbot.addWidget(plot)
    plot.resize(300, 300)
    at = plot.point_of(0, 60)
    with NotingPainter(image) as painter:
        plot.draw_grid(painter, 5, "", taken=[QRectF(at.x(), at.y() - 8, 25, 10)])
    assert [text for text in painter.texts if text] == ["30°", "N", "E", "S", "W"]
