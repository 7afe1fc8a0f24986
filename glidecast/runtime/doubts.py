"""Warnings as values. They are called doubts here, to tell them from Python's own warnings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from glidecast.runtime.warning_codes import Code, Severity


class Doubt(str):
    """One warning. It is its own sentence, so a list of them is a list of strings. Test its code, never its wording.

    - `code`: a stable name for its kind, such as "terrain_edge".
    - `severity`: a Severity.
    - `sentence`: the text, as a plain string.
    - `setting`: the dotted key of the setting or table that it is about, such as "time.step_s"; or None.
    """

    code: Code
    severity: Severity
    setting: str | None
    reach_m: float  # Of the terrain, in a doubt about its edge.

    def __new__(
        cls,
        code: Code,
        sentence: str,
        setting: str | None = None,
        severity: Severity | None = None,
        reach_m: float = 0.0,
    ) -> Doubt:
        doubt = super().__new__(cls, sentence)
        doubt.code, doubt.reach_m = code, reach_m
        doubt.setting, doubt.severity = setting or code.setting, severity or code.severity
        return doubt

    @classmethod
    def from_summary(cls, stored: Mapping[str, Any]) -> Doubt:
        """Return the warning that `summary` stored. Raises LookupError or ValueError for anything else."""
        code = {known.value: known for known in Code}[stored["code"]]
        return cls(code, stored["sentence"], stored["setting"], Severity(stored["severity"]))

    def __getnewargs__(self) -> tuple[Any, ...]:
        """Return the arguments with which pickling and copying rebuild the warning."""
        return self.code, self.sentence

    @property
    def sentence(self) -> str:
        return str(self)

    @property
    def voids(self) -> bool:
        return self.severity == Severity.VOID

    def reworded(self, sentence: str) -> Doubt:
        return Doubt(self.code, sentence, self.setting, self.severity, self.reach_m)

    def prefixed(self, subject: str) -> Doubt:
        """Return the warning with a prefix that says what it is about, such as one of several files."""
        return self.reworded(f"{subject}: {self}")

    def summary(self) -> dict[str, Any]:
        return {
            "code": self.code.value,
            "severity": self.severity.value,
            "sentence": self.sentence,
            "setting": self.setting,
        }


class Warned:
    """A result that has warnings."""

    warnings: Sequence[Doubt]

    @property
    def warning_details(self) -> list[Doubt]:
        """The warnings, in the same order, each with its `code`, `severity`, `sentence` and `setting`."""
        return list(self.warnings)


def warnings_summary(doubts: Sequence[Doubt]) -> dict[str, Any]:
    """Return the two keys that every command's JSON has."""
    return {"warnings": [doubt.sentence for doubt in doubts], "warning_details": [doubt.summary() for doubt in doubts]}


def merged(doubts: Iterable[Doubt]) -> list[Doubt]:
    """Return each warning once, the most severe first. Of those about the terrain's edge, only the nearest is kept."""
    distinct = list(dict.fromkeys(doubts))
    edges = [doubt for doubt in distinct if doubt.code == Code.TERRAIN_EDGE]
    nearest = min(edges, key=lambda doubt: doubt.reach_m, default=None)
    kept = [doubt for doubt in distinct if doubt.code != Code.TERRAIN_EDGE or doubt is nearest]
    return sorted(kept, key=lambda doubt: list(Severity).index(doubt.severity))
