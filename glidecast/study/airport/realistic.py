"""The conditions that a new study is given. They are written into its file, and are not the format's defaults."""

from __future__ import annotations

from glidecast.orbits.built_in import GPS_FLOWN
from glidecast.study.edits import with_values
from glidecast.study.schema import Study


def with_realistic_conditions(study: Study) -> Study:
    """Return the study with GPS as it is flown, the recorded satellite outages and AMD A."""
    return with_values(
        study, {("orbits", "sources"): [GPS_FLOWN], ("orbits", "outages"): "recorded", ("aircraft", "amd"): "A"}
    )


def blank_study() -> Study:
    """Return the study with which the window begins, before it has a place."""
    return with_realistic_conditions(Study())
