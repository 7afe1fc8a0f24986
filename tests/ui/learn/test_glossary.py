"""The glossary explains every abbreviation that the window can show."""

import ast
import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QMenu, QTabBar, QWidget

from glidecast.study.fields import settings_of
from glidecast.study.schema import Study
from services.analyses import ANALYSES
from services.glossary import glossary
from services.lessons.file import lesson_titles, read_lesson, shipped_lessons_folder
from tests.support import ROOT
from tests.support.learner import choose_from_menu
from tests.support.studies import valley_study

# Two capitals, or a capital and a digit; or a symbol such as K_md, s_vert or σ.
_ABBREVIATION = re.compile(
    r"(?<![\w%])(?:[A-Za-z]*[A-Z][a-z]*[A-Z\d][A-Za-z\d]*(?:-\d+)?|[A-Zsσ]_[A-Za-z]+|σ|χ²)(?!\w)"
)
# Names, numerals, keys, satellites, compass letters, and words that stand for what the user types.
_NOT_ABBREVIATIONS = re.compile(
    r"N0|InputError|\w+Result|LinZhi|OurAirports|OpenStreetMap|AE|G26A|ZZZZ|JavaScript|LOWI|ZUNZ|II|III|OK|NOT|F\d|[GER]\d\d|NS|EW|HV|FROM|TO|STEP|Q[A-Z][a-z]\w+"
    r"|COVERED|FAILS|CANNOT|BE|FLOWN|REJECTED|ABOVE|EXCEEDS|US|(DD)?(MM)?(SS)?|toolButtonStyle"
)
# The bytes of a FAS data block and its CRC are no abbreviations.
_HEX = re.compile(r"(?:\b[0-9A-F]{2} ){8,}[0-9A-F]{2}\b|\b[0-9A-F]{8}\b")
# Text that is painted, or shown only after some event, is found in the source.
_SOURCES = (
    "models/*.py", "ui/wording/*.py", "ui/shell/*.py", "ui/dialogs/*.py", "ui/map/*.py",
    "ui/panels/*.py", "ui/plots/*.py", "ui/tabs/**/[!_]*.py", "services/lessons/facts.py",
)  # fmt: skip


def unexplained(texts):
    found = {word for text in texts for word in _ABBREVIATION.findall(text)}
    return {
        word
        for word in found
        if not {word, word.removesuffix("s"), word.partition("-")[0]} & set(glossary())
        and not _NOT_ABBREVIATIONS.fullmatch(word)
    }


def setting_texts(table):
    for declared in settings_of(table).values():
        yield from (declared.title, declared.help, declared.unit, declared.unset, *declared.choices)
        yield from setting_texts(declared.type) if declared.is_table else ()


def widget_texts(window):
    for menu in window.findChildren(QMenu):
        menu.aboutToShow.emit()
    for action in window.findChildren(QAction):
        yield from (action.text().replace("&", ""), action.toolTip())
    for widget in window.findChildren(QWidget):
        yield from (widget.property(name) or "" for name in ("text", "toolTip", "placeholderText", "windowTitle"))
        if isinstance(widget, QTabBar):
            yield from map(widget.tabText, range(widget.count()))
        if isinstance(widget, QComboBox | QAbstractItemView) and hasattr(model := widget.model(), "rows"):
            yield from (f"{column.title} {column.help}" for column in model.columns)
        elif isinstance(widget, QComboBox):
            yield from map(widget.itemText, range(widget.count()))


def source_texts(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    # The tail of a word whose head is filled in, as in f"{axis}PL", is no word.
    tails = {part for node in ast.walk(tree) if isinstance(node, ast.JoinedStr) for part in node.values[1:]}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            yield re.sub(r"^\w+", "", node.value) if node in tails else node.value


def test_a_missing_abbreviation_is_noticed():
    texts = ["The VPL, the XPL and K_x of NANUs, σ_q, L9 and GeoXYZ, at LinZhi."]
    assert unexplained(texts) == {"XPL", "K_x", "σ_q", "L9", "GeoXYZ"}


def test_the_tabs_and_menus(driver, tmp_path):
    driver.open(valley_study(tmp_path, time__step_s=30))
    for title in (analysis.title for analysis in ANALYSES):
        driver.tab(title)
    texts = [_HEX.sub("", text.replace(str(tmp_path), "")) for text in widget_texts(driver.window)]
    assert {"GAST", "ARAIM", "CSV", "FAS", "UTC"} <= set(_ABBREVIATION.findall(" ".join(texts)))
    assert not unexplained(texts), "add these to resources/glossary.toml"
    headings = [column.title.split()[0] for column in driver.window.epoch.budget.rows.columns]
    assert set(headings) <= set(glossary())


def test_the_settings_the_painted_text_the_lessons_and_the_glossary_itself():
    texts = [*setting_texts(Study), *(" ".join(term) for term in glossary().values())]
    texts += [text for pattern in _SOURCES for path in ROOT.glob(pattern) for text in source_texts(path)]
    steps = [step for path in lesson_titles(shipped_lessons_folder()) for step in read_lesson(path).steps]
    texts += [f"{step.title} {step.do} {step.hint} {step.explain}" for step in steps]
    assert not unexplained(texts), "add these to resources/glossary.toml"


def test_looking_up(driver):
    choose_from_menu(driver, driver.window.menus.learn, "Glossary")
    dialog = driver.window.learn.glossary
    assert all(name in dialog.text.toPlainText() for name in glossary())
    QTest.keyClicks(dialog.search, "val")
    assert dialog.text.toPlainText().split()[0] == "VAL" and "GeoJSON" not in dialog.text.toPlainText()
    QTest.keyClicks(dialog.search, "zzz")
    QTest.keyClick(dialog.search, Qt.Key.Key_Return)
    assert dialog.isVisible() and dialog.text.toPlainText() == "No term matches your search."
