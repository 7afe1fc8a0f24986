"""The parts of a report that a study may or may not have."""

from __future__ import annotations

import re

from glidecast.orbits.built_in import BUILT_IN_NAMES, GPS_FLOWN
from glidecast.study.schema import Study

# By key: the title of the section, and of its tab.
SECTIONS = {"siting": "Siting", "forecast": "Forecast", "raim": "RAIM", "survey": "Survey"}


def sections_of(study: Study, text: str = "") -> list[str]:
    """Siting, RAIM and surveys where the study has their tables; a forecast with real orbits. `text` is its file's."""
    blank = Study()

    def has(table: str) -> bool:
        return getattr(study, table) != getattr(blank, table) or bool(re.search(rf"(?m)^\s*\[{table}\]", text))

    sources = study.orbits.sources
    real_orbits = GPS_FLOWN not in sources and any(name not in BUILT_IN_NAMES for name in sources)
    flown = bool(study.approaches)
    wanted = {
        "siting": has("siting") and flown,
        "forecast": real_orbits and flown and study.station.placed,
        "raim": has("raim"),
        "survey": bool(study.recordings),
    }
    return [key for key in SECTIONS if wanted[key]]
