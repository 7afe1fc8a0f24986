"""The manual's window: a list of pages, a search, and the page."""

from __future__ import annotations

import re
from html import unescape

from PySide6.QtCore import QSize, Qt, QTimer, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QFontDatabase,
    QImage,
    QKeySequence,
    QResizeEvent,
    QShortcut,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QSplitter, QTextEdit, QWidget

from ui import theme
from ui.help.manual import OPENING_PAGE, Manual, ManualPlace, resolve
from ui.widgets.controls import column, holder, icon_button, label, row
from ui.widgets.reading import ReadingPane

_MARGIN_PX = 18
_MAX_MARKS = 500
_STYLE = """
    h1 { font-size: x-large; margin-bottom: 10px } h2 { font-size: large; margin-top: 20px } h3 { font-size: medium }
    p, li { line-height: 115% } pre { white-space: pre-wrap; margin: 0 }
    table { margin-top: 6px; margin-bottom: 10px } td, th { padding: 4px 8px } th { text-align: left }
    .ruled { border-collapse: collapse; border-style: solid; border-color: #808a8f98 }
"""


class ManualViewer(QDialog):
    def __init__(self, parent: QWidget, manual: Manual) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Glidecast manual")
        self.resize(QSize(1080, 860).boundedTo(self.screen().availableSize() * 0.9))
        self.manual = manual
        self._visited: list[tuple[ManualPlace, int]] = []  # With how far each was scrolled when it was left.
        self._at = -1
        self._listed: list[ManualPlace] = []
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setAccessibleName("Pages")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        self.text = ReadingPane("Page", _MARGIN_PX, f"{_STYLE} code, pre {{ font-family: '{fixed}', monospace }}")
        self.back_button = icon_button("arrow-left", "Back", lambda: self._travel(-1))
        self.forward_button = icon_button("arrow-right", "Forward", lambda: self._travel(1))
        self.note = label(faint=True, wrap=True)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(holder(column(self.search, (self.list, 1))))
        splitter.addWidget(holder(column(row(self.back_button, self.forward_button, (self.note, 1)), (self.text, 1))))
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([250, 830])
        self.setLayout(column(splitter, margin=8))
        self._refit = QTimer(self, singleShot=True, interval=0)
        self._refit.timeout.connect(self._fit_images)
        splitter.splitterMoved.connect(lambda: self._refit.start())
        self.search.textChanged.connect(self._fill_list)
        self.search.returnPressed.connect(self._go_to_next_found)
        self.list.currentRowChanged.connect(self._choose)
        self.text.textChanged.connect(self._mark_words)
        self.text.anchorClicked.connect(self._follow)
        keys = QKeySequence.StandardKey
        QShortcut(keys.Find, self).activated.connect(self.search.setFocus)
        QShortcut(keys.Back, self).activated.connect(self.back_button.click)
        QShortcut(keys.Forward, self).activated.connect(self.forward_button.click)
        if manual.pages:
            self.go_to(ManualPlace(OPENING_PAGE if OPENING_PAGE in manual.pages else next(iter(manual.pages))))
        else:
            self.note.setText(f"The manual is not in {manual.folder}. Install Glidecast again.")
            self.back_button.setEnabled(False)
            self.forward_button.setEnabled(False)
        self._fill_list()

    @property
    def place(self) -> ManualPlace:
        return self._visited[self._at][0]

    def go_to(self, place: ManualPlace) -> None:
        self._remember_scroll()
        self._visited[self._at + 1 :] = [(place, 0)]
        self._at += 1
        self._show_page()
        self.text.scrollToAnchor(place.anchor)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._refit.start()

    def _travel(self, steps: int) -> None:
        self._remember_scroll()
        self._at += steps
        self._show_page()
        self.text.verticalScrollBar().setValue(self._visited[self._at][1])

    def _remember_scroll(self) -> None:
        if self._visited:
            self._visited[self._at] = (self.place, self.text.verticalScrollBar().value())

    def _fit_images(self) -> None:
        if self._visited and "<img" in self.manual.pages[self.place.page].html:
            self._travel(0)

    def _show_page(self) -> None:
        html = self.manual.pages[self.place.page].html
        self.text.show_html(re.sub(r'<img ([^>]*?)src="([^"]*)"', self._fitted_image, html))
        self.text.document().size()  # Lays the whole page out, so that it can be scrolled at once.
        self.note.clear()
        self.back_button.setEnabled(self._at > 0)
        self.forward_button.setEnabled(self._at + 1 < len(self._visited))
        self._show_current()

    def _fitted_image(self, match: re.Match[str]) -> str:
        place = resolve(self.place.page, unescape(match[2]))
        if place is None:
            return f"<img {match[1]}"
        path = str((self.manual.folder / place.page).resolve())
        room_px = self.text.width() - 2 * _MARGIN_PX - self.text.verticalScrollBar().sizeHint().width() - 4
        picture, ratio, address = QImage(path), self.devicePixelRatioF(), QUrl.fromLocalFile(path)
        width_px = min(picture.width(), room_px)
        # Scaled here: the page itself would do it roughly.
        picture = picture.scaledToWidth(round(width_px * ratio), Qt.TransformationMode.SmoothTransformation)
        self.text.document().addResource(QTextDocument.ResourceType.ImageResource, address, picture)
        return f'<img {match[1]}width="{width_px}" src="{address.toEncoded().toStdString()}"'

    def _mark_words(self) -> None:
        marks: list[QTextEdit.ExtraSelection] = []
        for word in self.search.text().split():
            found = QTextCursor(self.text.document())
            while len(marks) < _MAX_MARKS and not (found := self.text.document().find(word, found)).isNull():
                marks.append(QTextEdit.ExtraSelection())
                marks[-1].cursor = found
                marks[-1].format.setBackground(theme.faded(theme.ORANGE, 0.4))
        self.text.setExtraSelections(marks)

    def _fill_list(self) -> None:
        pages, wanted = self.manual.pages, self.search.text().strip()
        entries = {ManualPlace(name): page.title for name, page in pages.items()}
        if wanted:
            entries = {
                section.place: " > ".join(
                    dict.fromkeys(filter(None, [pages[section.place.page].title, section.heading]))
                )
                for section in self.manual.search(wanted)
            }
        self._listed = []
        self.list.clear()
        self.list.addItems(list(entries.values()))
        self._listed = list(entries)
        if wanted and not entries:
            QListWidgetItem("No page has all of these words.", self.list).setFlags(Qt.ItemFlag.NoItemFlags)
        self._mark_words()
        self._show_current()

    def _show_current(self) -> None:
        if self._listed:
            here = self.place if self.search.text().strip() else ManualPlace(self.place.page)
            self.list.blockSignals(True)
            self.list.setCurrentRow(self._listed.index(here) if here in self._listed else -1)
            self.list.blockSignals(False)

    def _choose(self, index: int) -> None:
        if 0 <= index < len(self._listed):
            self.go_to(self._listed[index])

    def _go_to_next_found(self) -> None:
        if self._listed:
            self._choose((self.list.currentRow() + 1) % len(self._listed))

    def _follow(self, url: QUrl) -> None:
        place = resolve(self.place.page, url.toString())
        if place and place.page in self.manual.pages:
            self.go_to(place)
        elif place:
            self.note.setText(f"{place.page} is a file of Glidecast's source, not a page of the manual.")
        elif url.scheme() not in ("http", "https") or not QDesktopServices.openUrl(url):
            self.note.setText(f"Glidecast could not open a browser for {url.toString()}")
