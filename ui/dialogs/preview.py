"""A dialog that shows how a table or a map file was read, and lets the user correct that before it is imported."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox, QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from glidecast.formats.tables.choices import IGNORE, Pairs, TableChoices
from glidecast.formats.tables.layout import Layout
from glidecast.runtime.errors import InputError
from glidecast.study.schema import Study
from models.rows import tool_tip
from services.importing import Reading, read_file
from services.worker import Service
from ui.dialogs.base import Dialog
from ui.dialogs.preview_picture import PreviewPicture
from ui.widgets.controls import STRETCH, column, label, row, style_as_rows
from ui.widgets.warnings import WarningList
from ui.wording.messages import for_the_window

Options = Sequence[tuple[str, Any]]

_KINDS: Options = (
    ("Aircraft positions", "points"), ("Approaches", "approaches"), ("Paths", "paths"), ("Obstacles", "obstacles"),
    ("Sites for the station", "sites"), ("A horizon", "horizon"),
)  # fmt: skip
_DATUMS: Options = (
    ("as the file says", None), ("sea level", "sea_level"), ("the ellipsoid", "ellipsoid"), ("the ground", "ground"),
)  # fmt: skip
_LENGTHS: Options = (("m", "m"), ("ft", "ft"), ("US survey ft", "usft"), ("cm", "cm"), ("km", "km"), ("NM", "nm"))
_ANGLES: Options = (
    ("degrees", "deg"), ("gon", "gon"), ("per cent", "percent"), ("radians", "rad"), ("mil", "mil"),
    ("d m s", "dms"), ("DD.MMSS", "dd.mmss"), ("DDMMSS", "ddmmss"), ("DDMM", "ddmm"),
)  # fmt: skip
_HEADING, _VALUES, _USE, _UNIT = range(4)


class PreviewDialog(Dialog):
    """Each correction reads the file again, on the `service`. `take` is given the reading that the user accepts."""

    def __init__(
        self, parent: QWidget, reading: Reading, study: Study, service: Service, take: Callable[[Reading], object]
    ) -> None:
        super().__init__(parent, f"Import {reading.contents.file.name}", "Import")
        self.reading, self._study, self._service, self._take = reading, study, service, take
        self._choices = reading.contents.choices
        self.summary = label(wrap=True, bold=True, scale=1.1)
        self.kind = _box("Kind of table", _KINDS, lambda kind: self._choose(kind=kind, columns=self._ignored()))
        units = (("as the file says", None), ("metres", "m"), ("feet", "ft"))
        self.unit = _box("Unit of heights", units, lambda unit: self._choose(height_unit=unit))
        self.datum = _box("Datum of heights", _DATUMS, lambda datum: self._choose(height_datum=datum))
        self.crs = QLineEdit(placeholderText="as in the file, or such as EPSG:32632")
        self.crs.setAccessibleName("Coordinate system")
        self.crs.editingFinished.connect(self._take_crs)
        self.table = QTableWidget(0, 4)
        self.table.setAccessibleName("Columns")
        self.table.setHorizontalHeaderLabels(["Column", "First values", "Read as", "Unit"])
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        style_as_rows(self.table, 12)
        self.table.horizontalHeader().setSectionResizeMode(_VALUES, QHeaderView.ResizeMode.Stretch)
        self.picture, self.warnings = PreviewPicture(study), WarningList()
        self.warnings.setMaximumHeight(96)
        self.lay_out(
            self.summary,
            row(
                label("The file lists"),
                self.kind,
                label("Heights are in"),
                self.unit,
                label("above"),
                self.datum,
                STRETCH,
            ),
            row(label("Coordinate system"), (self.crs, 1)),
            (row((self.table, 3), (column(self.picture), 2)), 1),
            self.warnings,
        )
        self.resize(920, 560)
        service.result.connect(self._show)
        service.failed.connect(self._fail)
        self.finished.connect(service.cancel)
        self._show(reading)

    def use_box(self, position: int) -> QComboBox:
        box = self.table.cellWidget(position, _USE)
        assert isinstance(box, QComboBox)
        return box

    def unit_box(self, position: int) -> QComboBox | None:
        box = self.table.cellWidget(position, _UNIT)
        return box if isinstance(box, QComboBox) else None

    def accept(self) -> None:
        """Import the file. If the coordinate system has just been changed, only read the file again."""
        self._take_crs()
        if self.accept_button.isEnabled():
            super().accept()
            self._take(self.reading._replace(request=None))

    def _choose(self, **changes: Any) -> None:
        choices: TableChoices = self._choices._replace(**changes)
        if choices != self._choices:
            self._choices = choices
            self.accept_button.setEnabled(False)
            self.summary.setText("Reading…")
            self._service.submit(partial(read_file, self.reading.contents.file, self._study, None, choices))

    def _take_crs(self) -> None:
        text = self.crs.text().strip()
        self._choose(crs=f"EPSG:{text}" if text.isdigit() else text or None)

    def _ignored(self) -> Pairs:
        return tuple(pair for pair in self._choices.columns if pair[1] == IGNORE)

    def _choose_pair(self, field: str, column_label: str, value: str) -> None:
        """Set a column's use or unit. The kind of table is fixed too, so that it does not change unasked."""
        pairs = {**dict(getattr(self._choices, field)), column_label: value}
        self._choose(kind=self.kind.currentData(), **{field: tuple(pairs.items())})

    def _fail(self, error: InputError) -> None:
        self._show(self.reading._replace(error=error))

    def _show(self, reading: Reading) -> None:
        self.reading, request, error = reading, reading.request, reading.error
        description = f"{reading.description[:1].upper()}{reading.description[1:]}"
        self.summary.setText(
            "The file cannot be imported as it is" if error else f"{description} ({reading.contents.format})"
        )
        self.say(for_the_window(error, with_file=False) if error else "")
        self.accept_button.setEnabled(not error)
        self.kind.setCurrentIndex(self.kind.findData(self._choices.kind or (request and request.kind) or "obstacles"))
        self.warnings.show_warnings([] if error else reading.warnings)
        self.warnings.setVisible(bool(self.warnings.warnings))
        self.picture.show_places(None if error else reading.contents.places)
        layout = request.layout if request else None
        self.table.setVisible(bool(layout and layout.titles))
        if layout:
            self._list_columns(layout)

    def _list_columns(self, layout: Layout) -> None:
        focused = self.focusWidget()
        focused_name = focused.accessibleName() if focused else ""
        self.table.setRowCount(len(layout.titles))
        for at, title in enumerate(layout.titles):
            for place, text in ((_HEADING, title or f"number {at + 1}"), (_VALUES, "; ".join(layout.values[at][:3]))):
                self.table.setItem(at, place, item := QTableWidgetItem(text[:200]))
                item.setToolTip(tool_tip(text[:200]))
            for place, box in zip((_USE, _UNIT), self._boxes(layout, at), strict=True):
                self.table.removeCellWidget(at, place)
                if box:
                    self.table.setCellWidget(at, place, box)
                if box and box.accessibleName() == focused_name:
                    box.setFocus()
        for place, most_px in ((_HEADING, 170), (_USE, 200), (_UNIT, 120)):
            self.table.resizeColumnToContents(place)
            self.table.setColumnWidth(place, min(self.table.columnWidth(place), most_px))

    def _boxes(self, layout: Layout, at: int) -> tuple[QComboBox, QComboBox | None]:
        key, name = layout.key_at(at), layout.label(at)
        uses = [("Ignore it", IGNORE), *((known.title, own) for own, known in layout.columns.items())]
        use = _box(f"Use of column {name}", uses, partial(self._choose_pair, "columns", name))
        headings = [layout.headings[key], *layout.headings[key].twins] if key else []
        heading = next((candidate for candidate in headings if candidate.position == at), None)
        if heading is None:
            if key or (name, IGNORE) not in self._choices.columns:
                use.setPlaceholderText(f"Part of {layout.columns[key].title.lower()}" if key else "Not used")
                use.setCurrentIndex(-1)
            return use, None
        use.setCurrentIndex(use.findData(key))
        kind = layout.columns[key].kind
        if kind == "text":
            return use, None
        units = {"length": _LENGTHS, "angle": _ANGLES}.get(kind, (*_LENGTHS, *_ANGLES[:1]))
        unit = _box(f"Unit of column {name}", units, partial(self._choose_pair, "units", name))
        unit.setPlaceholderText("in each row" if heading.unit_at is not None or kind != "coordinate" else "grid's unit")
        is_bare = all(text[-1].isdigit() for text in layout.values[at]) and heading.unit_at is None
        usual = {"length": "m", "angle": "deg"}.get(kind, "") if is_bare else ""
        unit.setCurrentIndex(unit.findData(heading.unit or heading.assumed_unit or usual))
        return use, unit


def _box(name: str, options: Options, choose: Callable[[Any], object]) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    for text, value in options:
        box.addItem(text, value)
    box.activated.connect(lambda index: choose(box.itemData(index)))
    return box
