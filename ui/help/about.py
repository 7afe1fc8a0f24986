"""The About dialog, which says what Glidecast is, what it is not, and whose data it uses."""

from __future__ import annotations

import platform

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QDialog, QLabel, QWidget

from glidecast import __version__
from glidecast.data.openstreetmap import OSM_NOTICE
from glidecast.exchange.downloads.gps_status import CREDIT as GPS_CREDIT
from glidecast.exchange.downloads.terrain import COPERNICUS_CREDIT
from glidecast.orbits.built_in import FLOWN_DATE
from ui.help.notices import NoticesDialog
from ui.widgets.controls import STRETCH, button, column, label, row

_CAUTION = (
    "This is a planning tool. It is not certified for operations: do not navigate, dispatch or approve a service "
    "by its figures."
)
_CREDITS = {
    "Geoid": "EGM96, by NASA and the US National Imagery and Mapping Agency.",
    "Runways": "OurAirports, whose contributors place the data in the public domain.",
    "Coastline": "GSHHS, by Paul Wessel and Walter H. F. Smith, under the GNU LGPL, version 3 or later.",
    "Built-in GPS orbits": "The slots of the GPS Standard Positioning Service Performance Standard, and the US Space "
    f"Force's element sets of {FLOWN_DATE}, through CelesTrak and Stellarium.",
    "Downloaded terrain": COPERNICUS_CREDIT,
    "Airfield maps": f"{OSM_NOTICE}.",
    "Downloaded almanacs and notices": f"{GPS_CREDIT}.",
    "LinZhi": "The positions are from Wang, Macabiau, Zhang and Escher (2014). The terrain is modelled, not surveyed.",
    "Icons": "Material Design Icons, by Pictogrammers, under the Apache License 2.0.",
    "Qt": "Qt and PySide6, © The Qt Company and others, are used under the GNU LGPL, version 3. You may replace them.",
}


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About Glidecast")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        logo = QLabel()
        logo.setPixmap(parent.windowIcon().pixmap(56, 56))
        name = column(
            label(f"Glidecast {__version__}", scale=1.6, bold=True),
            label("GBAS approach availability over real terrain"),
            spacing=0,
        )
        credits = [label(f"{what}: {whose}", wrap=True, scale=0.92) for what, whose in _CREDITS.items()]
        built = label(f"Python {platform.python_version()}, Qt {qVersion()}", faint=True, scale=0.92)
        layout = column(
            row(logo, (name, 1), spacing=12),
            label(_CAUTION, wrap=True, bold=True),
            column(label("Credits", faint=True), *credits, spacing=4),
            row(
                built,
                STRETCH,
                button("Notices and Licences…", lambda: NoticesDialog(self).open()),
                button("Close", self.accept),
            ),
            margin=16,
            spacing=14,
        )
        self.setLayout(layout)
        self.resize(580, layout.totalHeightForWidth(580))
