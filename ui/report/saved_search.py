"""The site search that the window saved beside a study, for a report that would otherwise search again."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from glidecast.runtime.errors import InputError
from glidecast.study.dependencies import ResultKind, broadcast_masts, inputs_of
from glidecast.study.schema import Study
from services.searches import load_search

if TYPE_CHECKING:
    from glidecast import SitingResult


def saved_search(study: Study, file: Path) -> SitingResult | None:
    """Return the search that is saved beside the study's file, if it was made from these very settings and files."""
    with suppress(InputError):  # A damaged copy is only a reason to search again.
        if (recalled := load_search(file)) and recalled.current:
            search, own = recalled.result, broadcast_masts(study.broadcasts)
            # Having a broadcast antenna changes the rules, unless it came with one of the search's own designs.
            is_designed = any(broadcast_masts(design.broadcasts) == own for design in search.designs)
            has_same_rules = is_designed or bool(own) == bool(search.study.broadcasts)
            if has_same_rules and inputs_of(ResultKind.SITING, search.study) == inputs_of(ResultKind.SITING, study):
                return search
    return None
