"""What a chooser needs of a file with many procedures: cheap lists, and one approach on demand."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError, nearest
from glidecast.study.tables.pavement import Pavement
from glidecast.study.tables.places import Approach
from glidecast.study.tables.station import Station


class AirportEntry(NamedTuple):
    code: str
    name: str


class ProcedureEntry(NamedTuple):
    id: str
    runway: str  # Empty for a circling approach.
    title: str
    transitions: tuple[str, ...] = ()
    default_transition: str = ""  # The first with an arc, where the procedure has its arcs only in transitions.


class Catalogue(ABC):
    """The procedures of a file, from which the user chooses. Codes and ids may be given in any letter case."""

    def __init__(self, file: str | Path) -> None:
        self.file = file
        self.warnings: list[Doubt] = []

    @abstractmethod
    def airports(self) -> tuple[AirportEntry, ...]:
        """Return the airports that have a procedure to choose, in order of their codes."""

    @abstractmethod
    def procedures(self, airport: str) -> tuple[ProcedureEntry, ...]: ...

    def approach(self, airport: str, procedure: str, transition: str | None = None) -> Approach:
        """Return a procedure as an approach. With no `transition` named, the default one is flown; "" means none."""
        entries = {entry.id: entry for entry in self.procedures(airport)}
        entry = entries[self._known("procedure", procedure, entries)]
        transition = entry.default_transition if transition is None else transition
        # If a transition is split by aircraft category, the one for airliners is flown.
        split = sorted(name for name in entry.transitions if name.startswith(f"{transition.strip().upper()} CAT "))
        if split and transition.strip().upper() not in entry.transitions:
            transition = next((name for name in split if "C" in name.partition(" CAT ")[2]), split[-1])
        transition = transition and self._known("transition", transition, entry.transitions)
        return self._build(airport.strip().upper(), entry, transition)

    def station(self, airport: str) -> Station | None:
        """Return the airport's GBAS station, if the file places one."""
        return None

    def runways(self, airport: str) -> tuple[Pavement, ...]:
        """All the airport's runways, if the file has them as surveyed."""
        return ()

    @abstractmethod
    def _build(self, airport: str, entry: ProcedureEntry, transition: str) -> Approach: ...

    def _known(self, what: str, name: str, known: Iterable[str]) -> str:
        wanted = name.strip().upper()
        if wanted not in known:
            similar = nearest(wanted, known)
            mend = f"The nearest is {similar}" if similar else "The file has none"
            raise InputError(f"There is no {what} {name!r}", file=self.file, mend=mend)
        return wanted


class ListedCatalogue(Catalogue):
    """The catalogue of a file whose approaches are simply listed."""

    def __init__(self, file: str | Path) -> None:
        super().__init__(file)
        self.names: dict[str, str] = {}
        self.stations: dict[str, Station] = {}
        self.pavements: dict[str, tuple[Pavement, ...]] = {}
        self._listed: dict[str, dict[str, tuple[ProcedureEntry, Approach]]] = {}

    def add(self, approach: Approach, title: str) -> None:
        entry = ProcedureEntry(approach.name.upper(), approach.runway or "", title)
        self._listed.setdefault((approach.airport or "").upper(), {})[entry.id] = entry, approach

    def airports(self) -> tuple[AirportEntry, ...]:
        return tuple(AirportEntry(code, self.names.get(code, "")) for code in sorted(self._listed))

    def procedures(self, airport: str) -> tuple[ProcedureEntry, ...]:
        return tuple(entry for entry, _ in self._listed[self._known("airport", airport, self._listed)].values())

    def station(self, airport: str) -> Station | None:
        return self.stations.get(airport.strip().upper())

    def runways(self, airport: str) -> tuple[Pavement, ...]:
        return self.pavements.get(airport.strip().upper(), ())

    def _build(self, airport: str, entry: ProcedureEntry, transition: str) -> Approach:
        return self._listed[airport][entry.id][1]
