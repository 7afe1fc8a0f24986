"""What is asked of a reader of places, and what it made of a table's columns."""

from __future__ import annotations

from dataclasses import dataclass, field

from glidecast.formats.tables.choices import NO_CHOICES, TableChoices, TableKind
from glidecast.formats.tables.layout import Layout
from glidecast.runtime.work import Monitor
from glidecast.terrain.grid import Box


@dataclass
class PlacesRequest:
    """The reader sets `kind` and `layout` before it refuses anything, so that a preview can show a faulty table."""

    choices: TableChoices = NO_CHOICES
    within: Box | None = None  # Obstacles outside it are passed over.
    monitor: Monitor = field(default_factory=Monitor)
    kind: TableKind | None = None
    layout: Layout | None = None
    with_obstacles: bool = True  # If it is false, the obstacles of an airfield's map are only counted.
    is_table: bool = False  # It is also true for a GIS layer or a drawing, whose meaning is guessed too.
