"""The names that a FAS block gives its approach, and those that are proposed where a study leaves them out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from glidecast.radio.channels import MAX_RPDS
from glidecast.radio.messages.blocks import FasData
from glidecast.study.schema import Study
from glidecast.study.tables.places import Approach

Name = TypeVar("Name", int, str)

# ICAO's code for an airport that has none.
NO_AIRPORT = "ZZZZ"
# The last letter of a path identifier is never one that names a runway's side, or that looks like a digit.
_PATH_LETTERS = "ABDEFGHJKMNPQSTUVWXYZ"
_SLOT_PAIRS = ("AE", "BF", "CG", "DH")
_ROUTE_LETTERS = "ZYXWVUTSRQPNMLKJHGFEDCBA"


class Proposal(NamedTuple):
    """The names for one approach. They differ from those of every other approach of the study."""

    airport: str
    runway: str
    route: str
    rpds: int | None  # None if every selector is taken.
    path_id: str | None


def published_block(approach: Approach) -> FasData | None:
    return FasData(bytes.fromhex(approach.fas_block)) if approach.fas_block else None


def airport_code(text: str | None) -> str | None:
    code = (text or "").strip().upper()
    return code if re.fullmatch("[A-Z0-9]{3,4}", code) else None


def runway_designator(text: str | None) -> str | None:
    """Return a designator as a FAS block has it, such as 08 for "RWY 8", or None if the text is not one."""
    found = re.fullmatch(r"(?:RWY?)? ?(0?[1-9]|[12][0-9]|3[0-6]) ?([RCL]?)", (text or "").strip().upper())
    return f"{int(found[1]):02d}{found[2]}" if found else None


def proposed_airport(study: Study) -> str:
    codes = (airport_code(approach.airport) for approach in study.approaches)
    return next(filter(None, codes), study.station.gbas_id or NO_AIRPORT)


def proposals(study: Study) -> list[Proposal]:
    """Return a proposal for each approach. It counts only for the names that the approach does not have."""
    approaches, airport = study.approaches, proposed_airport(study)
    runways = [_runway(approach, study.station.magnetic_variation_deg or 0.0) for approach in approaches]
    selectors, path_ids = ([_own(approach, key) for approach in approaches] for key in ("rpds", "path_id"))
    taken_selectors, taken_ids = {study.commissioning.rsds, *selectors}, set(path_ids)
    taken_routes = {f"{runway}{approach.route}" for runway, approach in zip(runways, approaches, strict=True)}
    sharing, found = Counter(runways), []
    for approach, runway, selector, path_id in zip(approaches, runways, selectors, path_ids, strict=True):
        route = None
        if sharing[runway] > 1 and not approach.route and not approach.fas_block:
            route = _first_free((f"{runway}{letter}" for letter in _ROUTE_LETTERS), taken_routes)
        ids = (f"G{runway[:2]}{letter}" for letter in _PATH_LETTERS)
        found.append(
            Proposal(
                airport, runway, (route or "")[-1:],
                _first_free(range(MAX_RPDS + 1), taken_selectors) if selector is None else None,
                _first_free(ids, taken_ids) if path_id is None else None,
            )
        )  # fmt: skip
    return found


def proposed_slots(study: Study) -> list[str]:
    """Return the slots of each broadcast antenna: its own, or else a free pair that lies half a frame apart."""
    taken = set("".join(antenna.slots or "" for antenna in study.broadcasts))
    free = iter([pair for pair in _SLOT_PAIRS if not taken & set(pair)])
    return [antenna.slots or next(free, "") for antenna in study.broadcasts]


def _own(approach: Approach, key: str) -> object:
    """Return what the study or a published GBAS block gives the approach. The names of an SBAS block do not count."""
    typed, block = getattr(approach, key), published_block(approach)
    return block.values()[key] if typed is None and block and not block.is_sbas else typed


def _runway(approach: Approach, variation_deg: float) -> str:
    by_course = f"{(round((approach.course_deg - variation_deg) / 10) - 1) % 36 + 1:02d}"
    return runway_designator(approach.runway) or runway_designator(approach.name) or by_course


def _first_free(names: Iterable[Name], taken: set[object] | set[str]) -> Name | None:
    """Return the first name that is not taken, and take it."""
    name = next((name for name in names if name not in taken), None)
    taken.add(name)  # type: ignore[arg-type]
    return name
