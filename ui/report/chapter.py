"""What every chapter of the report has in common."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor
from glidecast.study.schema import Study
from services.analyses import Analysis
from ui.report.blocks import Block


@dataclass(frozen=True)
class Request:
    """What a report is to be made from."""

    study: Study
    has_verdict: bool  # A study with no station can still have a report on its siting, its surveys or RAIM.
    # The results that the tabs have for this very study. A chapter may add its own for the chapters after it.
    results: dict[Analysis, Any]
    # The window's live predictions, by their kind ("flights", "decision" or "point") and their name.
    predictions: Mapping[tuple[str, str], Any] = field(default_factory=dict)


class Work(NamedTuple):
    """Something that a chapter needs, in words for the export dialog."""

    subject: str
    is_at_hand: bool = False


class OtherAvailability(NamedTuple):
    """One kind of availability that the report prints, with how it differs from the verdict's."""

    title: str
    figure: str
    meaning: str
    needs_valid_verdict: bool = True  # Whether it is invalid where the verdict's figures are.


class Chapter:
    """One chapter. Making it computes its results, and touches no widget, so that a worker can do it.

    `blocks` is called afterwards on the window's thread, where charts can be drawn.
    """

    order = 0  # Chapters with lower numbers come first.
    cost = 1.0  # Roughly how many seconds it takes, which sets its share of the progress bar.
    needs_station = True  # Whether it makes sense only beside a verdict.
    is_in_verdict = False  # Whether the verdict's own summary already covers its subject.

    def __init__(self, request: Request, monitor: Monitor) -> None:
        raise NotImplementedError

    @staticmethod
    def is_usual(study: Study, study_text: str) -> bool:
        """Return whether an optional chapter is included unless the user says otherwise."""
        return True

    @staticmethod
    def applies(request: Request) -> bool:
        """Return whether the study has anything for this chapter to say."""
        return True

    @staticmethod
    def hindrance(study: Study) -> Doubt | None:
        """Return a warning if the chapter has to be left out, even though it was asked for."""
        return None

    @classmethod
    def work(cls, request: Request, analysis: Analysis) -> list[Work]:
        """Return what the chapter needs, and whether the window already has it."""
        return [Work(f"the section “{analysis.title}”", analysis in request.results)]

    def summary(self) -> str:
        """Return its line on the first page, or "" if it has none."""
        return ""

    def availabilities(self) -> Sequence[OtherAvailability]:
        """Return each kind of availability that the chapter prints, so that the report can explain them together."""
        return ()

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        """Return its warnings for the report's list, each with the subject that is to stand before it, or with ""."""
        return ()

    def blocks(self) -> Iterator[Block]:
        raise NotImplementedError


def has_table(study: Study, study_text: str, table: str) -> bool:
    """Return whether the study has this table. One that only repeats the defaults shows in its file's text alone."""
    return getattr(study, table) != getattr(Study(), table) or bool(re.search(rf"(?m)^\s*\[{table}\]", study_text))
