"""The parts of the study, as a tree."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QStandardItem, QStandardItemModel

from glidecast.gbas.digits import required_text
from glidecast.orbits.built_in import dated_name
from glidecast.study.fields import settings_of
from glidecast.study.schema import Study
from glidecast.study.validation import Key
from models.choices import threat_title
from models.document import Document
from models.rows import Index, Role, tool_tip

# An airfield's map can have thousands. The Siting tab changes them by group.
_MAX_AREAS = 300


class _Node(NamedTuple):
    key: Key
    parent: Key | None
    label: str
    tip: str = ""


class StudyTree(QStandardItemModel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._nodes: list[_Node] = []
        self._items: dict[Key, QStandardItem] = {}
        document.changed.connect(self._refresh)
        document.state_changed.connect(self._refresh)
        self._refresh()

    def key_at(self, index: Index) -> Key:
        return self._nodes[int(index.data(Role.UserRole))].key

    def index_of(self, key: Key) -> QModelIndex:
        return self._items[key].index() if key in self._items else QModelIndex()

    def _refresh(self) -> None:
        old, nodes = self._nodes, _nodes(self._document.study, self._document.title)
        rebuilt = [node.key for node in nodes] != [node.key for node in old]
        if rebuilt:
            self._items = {}
            self.clear()
        self._nodes = nodes
        for number, node in enumerate(nodes):
            if rebuilt:
                item = self._items[node.key] = QStandardItem()
                item.setEditable(False)
                item.setData(number, Role.UserRole)
                (self if node.parent is None else self._items[node.parent]).appendRow(item)
            if rebuilt or node != old[number]:
                self._items[node.key].setText(node.label)
                self._items[node.key].setToolTip(tool_tip(node.tip or node.label))
        if rebuilt:
            self.layoutChanged.emit()


def _nodes(study: Study, title: str) -> list[_Node]:
    nodes = [_Node((), None, study.name or title)]

    def files(table: str, key: str, names: tuple[str, ...]) -> None:
        for index, name in enumerate(names):
            nodes.append(_Node((table, key, index), (table,), Path(dated_name(name)).name, dated_name(name)))

    def items(key: Key, parent: Key, labels: list[str]) -> None:
        nodes.extend(_Node((*key, index), parent, label) for index, label in enumerate(labels))

    nodes.append(_Node(("service",), None, f"Service: GAST {study.service.type}"))
    threat = "no" if study.ionosphere.threat == "none" else threat_title(study.ionosphere.threat)
    nodes.append(_Node(("ionosphere",), None, f"Ionosphere: {threat} threat"))
    nodes.append(
        _Node(("requirement",), None, f"Requirement: {required_text(study.requirement.availability)} available")
    )
    nodes.append(_Node(("station",), None, "Station" if study.station.placed else "Station: not placed"))
    items(("station", "antenna"), ("station",), [antenna.name for antenna in study.station.antennas])
    nodes.append(_Node(("approach",), None, "Approaches" if study.approaches else "Approaches: none"))
    for index, approach in enumerate(study.approaches):
        state = " (edited)" if approach.is_edited else " (locked)" if approach.locked else ""
        nodes.append(_Node(("approach", index), ("approach",), approach.name + state))
        labels = [
            f"Leg from {leg.name}" if leg.name else f"Leg {number}" for number, leg in enumerate(approach.legs, 1)
        ]
        items(("approach", index, "leg"), ("approach", index), labels)
    nodes.append(_Node(("point",), None, "Points" if study.points else "Points: none"))
    items(("point",), ("point",), [point.name for point in study.points])
    nodes.append(_Node(("terrain",), None, "Terrain" if study.terrain.files else "Terrain: none (open sky)"))
    files("terrain", "files", study.terrain.files)
    labels = [f"How to read {Path(facts.file).name}" for facts in study.terrain.file_facts]
    items(("terrain", "file_facts"), ("terrain",), labels)
    nodes.append(_Node(("orbits",), None, "Orbits"))
    files("orbits", "sources", study.orbits.sources)
    files("orbits", "notices", study.orbits.notices)
    labels = [f"{outage.satellite} is out from {outage.start:%d %b %H:%M}" for outage in study.orbits.planned_outages]
    items(("orbits", "planned_outage"), ("orbits",), labels)
    listed = {node.key for node in nodes}
    for key, declared in settings_of(Study).items():
        value = getattr(study, declared.attribute)
        if declared.is_table and value and (key,) not in listed:
            nodes.append(_Node((key,), None, declared.title))
            if declared.is_list:
                items((key,), (key,), [item.title if key == "obstacle_list" else item.name for item in value])
    items(("siting", "area"), ("siting",), [area.name for area in study.siting.areas[:_MAX_AREAS]])
    items(("siting", "site"), ("siting",), [site.name for site in study.siting.sites])
    return nodes
