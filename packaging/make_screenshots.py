"""Take the manual's screenshots, of the examples.

xvfb-run -s "-screen 0 1600x1000x24" python packaging/make_screenshots.py
"""

import os
import sys
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QApplication

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from tests.support.window import Driver  # noqa: E402

with tempfile.TemporaryDirectory() as home:
    os.environ["GLIDECAST_HOME"] = home
    application, images = QApplication(["glidecast"]), ROOT / "docs/images"
    driver = Driver(size=(1366, 800))
    driver.window.files.open_example("finished-airport")
    driver.settle()
    driver.screenshot(images / "window.png")
    driver.tab("Obstacles")
    driver.screenshot(images / "obstacles.png")
    driver.window.files.open_example("linzhi")
    driver.settle()
    driver.act("Panorama")
    driver.settle()
    driver.window.menus.panorama.grab().save(str(images / "panorama.png"))
    driver.window.menus.panorama.close()
    tab = driver.tab("Siting")
    driver.click(tab.run_button)
    driver.settle()
    driver.screenshot(images / "siting.png")
    driver.close()
