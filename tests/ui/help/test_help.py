"""The manual in the window, and About."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QDesktopServices, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

import glidecast
from resources import manual_folder
from tests.support.learner import choose_from_menu, click_link
from tests.support.window import pump
from ui.help.about import AboutDialog
from ui.help.manual import Manual, resolve
from ui.shell import help_menu as menu

FILLER = "\n\n".join(["Filler."] * 80)


def open_manual(driver):
    choose_from_menu(driver, driver.window.menus.help, "Manual")
    return driver.window.help.viewer


def titles(viewer):
    return [viewer.list.item(at).text() for at in range(viewer.list.count())]


def top_line(viewer):
    return viewer.text.cursorForPosition(QPoint(30, 12)).block().text()


@pytest.fixture
def viewer(driver, tmp_path, monkeypatch):
    folder = tmp_path / "a manual #1 é"
    (folder / "docs" / "images").mkdir(parents=True)
    picture = QImage(3000, 600, QImage.Format.Format_RGB32)
    picture.fill(QColor("magenta"))
    picture.save(str(folder / "docs" / "images" / "wide.png"))
    (folder / "README.md").write_text(
        "# Start\n\n![A picture](docs/images/wide.png)\n\n[Deep](docs/zebra.md#the-far-end) [Ant](docs/ant.md) "
        "[Script](run) [Web](https://example.org/page)\n"
    )
    (folder / "docs" / "ant.md").write_text(
        "# Ants\n\n| Name | Legs |\n|---|---|\n| `a<b` | six |\n\n```\nx < y\n```\n"
    )
    (folder / "docs" / "zebra.md").write_text(
        f"# Zebras\n\n{FILLER}\n\n## The `far` end\n\nSix stripes. [Home](../README.md)\n\n{FILLER}"
    )
    monkeypatch.setattr(menu, "manual_folder", lambda: folder)
    return open_manual(driver)


def test_links_anchors_and_history(driver, viewer):
    assert titles(viewer) == ["Start", "Zebras", "Ants"] and not viewer.back_button.isEnabled()
    click_link(driver, viewer.text, "Deep")
    assert top_line(viewer) == "The far end" and viewer.list.currentItem().text() == "Zebras"
    click_link(driver, viewer.text, "Home")
    assert viewer.place.page == "README.md"
    driver.click(viewer.back_button)
    assert top_line(viewer) == "The far end"
    driver.click(viewer.forward_button)
    assert viewer.place.page == "README.md" and not viewer.forward_button.isEnabled()


def test_only_a_click_on_a_web_link_opens_a_browser(driver, viewer, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url.toString()))
    click_link(driver, viewer.text, "Script")
    assert not opened and "not a page of the manual" in viewer.note.text()
    click_link(driver, viewer.text, "Web")
    assert opened == ["https://example.org/page"] and viewer.place.page == "README.md"


def test_a_picture_fits_and_a_table_is_one(driver, viewer):
    for width_px in (700, 900):
        viewer.resize(width_px, 600)
        pump(0.05)
        seen = viewer.text.viewport().grab().toImage()
        assert seen.pixelColor(seen.width() - 60, 90) == QColor("magenta")
        assert viewer.text.horizontalScrollBar().maximum() == 0
    driver.click_row(viewer.list, 2)
    table = viewer.text.document().find("a<b").currentTable()
    assert (table.rows(), table.columns()) == (2, 2) and "x < y" in viewer.text.toPlainText()


def test_search(driver, viewer):
    QTest.keyClicks(viewer.search, "SIX")
    assert titles(viewer) == ["Zebras > The far end", "Ants"]
    QTest.keyClick(viewer.search, Qt.Key.Key_Return)
    assert top_line(viewer) == "The far end"
    assert [mark.cursor.selectedText() for mark in viewer.text.extraSelections()] == ["Six"]
    driver.window.set_look("dark")
    pump()
    assert [mark.cursor.selectedText() for mark in viewer.text.extraSelections()] == ["Six"]
    QTest.keyClicks(viewer.search, " unicorns")
    assert titles(viewer) == ["No page has all of these words."]
    viewer.search.clear()
    assert len(titles(viewer)) == 3


def test_a_missing_manual_is_told(driver, tmp_path, monkeypatch):
    monkeypatch.setattr(menu, "manual_folder", lambda: tmp_path)
    viewer = open_manual(driver)
    QTest.keyClicks(viewer.search, "anything\r")
    assert "The manual is not in" in viewer.note.text()


def test_every_real_page_opens(driver):
    viewer = open_manual(driver)
    assert len(titles(viewer)) == 1 + len(list(manual_folder().glob("docs/*.md")))
    for at, title in enumerate(titles(viewer)):
        driver.click_row(viewer.list, at)
        assert title in viewer.text.toPlainText()


def test_every_real_link_and_picture_leads_somewhere():
    manual, broken = Manual(manual_folder()), []
    anchors = {section.place for page in manual.pages.values() for section in page.sections}
    for name, page in manual.pages.items():
        for link in [*page.links, *page.images]:
            place = resolve(name, link)
            if place and not (place in anchors if place.anchor else (manual.folder / place.page).exists()):
                broken.append(f"{name}: {link}")
    assert not broken


def test_about(driver):
    choose_from_menu(driver, driver.window.menus.help, "About")
    text = " ".join(label.text() for label in driver.dialog(AboutDialog).findChildren(QLabel))
    for words in (glidecast.__version__, "planning tool", "not certified for operations", "OurAirports", "Copernicus"):
        assert words in text
