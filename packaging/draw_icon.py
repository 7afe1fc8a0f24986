"""Draw the icon for the menus of Linux and Windows.

python packaging/draw_icon.py ICON.svg FOLDER
"""

import sys
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QGuiApplication, QImageReader

application = QGuiApplication(["draw_icon", "-platform", "offscreen"])
reader = QImageReader(sys.argv[1])
reader.setScaledSize(QSize(256, 256))
image = reader.read()
for name in ("glidecast.png", "glidecast.ico"):
    if not image.save(str(Path(sys.argv[2]) / name)):
        sys.exit(f"Cannot draw {name}: {reader.errorString()}")
