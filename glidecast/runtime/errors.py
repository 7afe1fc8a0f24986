"""The errors that Glidecast raises on purpose."""

from __future__ import annotations

from difflib import get_close_matches
from os import PathLike
from typing import TYPE_CHECKING

from glidecast.runtime.paths import unmarked

if TYPE_CHECKING:
    from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. It is a ValueError, and its text joins these parts:

    - `problem`: what is wrong; `mend`: what to do about it.
    - `file`: the file's name, or None; `place`: the line or the setting, or "".

    `setting` is the dotted key of the setting or table that it is about, such as "time.step_s"; or None.
    """

    def __init__(
        self,
        problem: str,
        *,
        file: str | PathLike[str] | None = None,
        place: str = "",
        mend: str = "",
        setting: str | None = None,
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.file = None if file is None else unmarked(file)
        self.place = place
        self.mend = mend
        self.setting = setting

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        text = " ".join(_sentence(part) for part in (self.problem, self.mend) if part)
        return f"{where}: {text}" if where else text


class MissingFileError(InputError):
    """A file that a study names is not there."""


class MissingCrsError(InputError):
    """A raster does not say what its coordinates are."""


class IncompleteStudyError(InputError):
    """The study is valid, but lacks something that this prediction needs."""


class Cancelled(Exception):
    """Raised by long work, at its next step, after `cancel()` was called on its Monitor.

    The work gives no result, and leaves no file half written.
    """


def nearest(word: str, known: Iterable[str]) -> str:
    """Return the known word that looks most like `word`, or "" when none is known."""
    by_lower = {option.lower(): option for option in known}
    matches = get_close_matches(word.lower(), by_lower, n=1, cutoff=0.0)
    return by_lower[matches[0]] if matches else ""


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else text + "."
