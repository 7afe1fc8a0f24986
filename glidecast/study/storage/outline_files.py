"""Large outlines and horizons, which are kept in files of their own beside the study.

TOML with a hundred thousand corners is slow to write and impossible to edit. A list of tables therefore stays in the
study's file only up to a certain number of corners. The rest of it goes into a JSON file, which the study names under
[outline_files]. In memory the study is whole, so wherever it is saved or packed, these files are written with it.

A file's name holds the checksum of its content. So a save never changes a file that an older study still needs, and a
damaged one is noticed.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.runtime.errors import InputError
from glidecast.runtime.storage import write_text
from glidecast.runtime.text_files import read_text
from glidecast.study.edits import value_at, with_values
from glidecast.study.fields import Table
from glidecast.study.schema import Study
from glidecast.study.validation import Key

TABLE = "outline_files"
MAX_CORNERS_IN_STUDY = 5000  # For each list.
MAX_OUTLINE_BYTES = 200_000_000

_LISTS: dict[str, Key] = {"areas": ("siting", "area"), "sites": ("siting", "site"), "obstacles": ("obstacle",)}
_NAME = re.compile(rf"[\w-]+\.(?:{'|'.join(_LISTS)})-([0-9a-f]{{12}})\.json")
_WITHOUT_IT = f"To open the study without what it holds, remove its line under [{TABLE}]"


class Separated(NamedTuple):
    study: Study  # What stays in the study's own file.
    names: dict[str, str]  # The name of each list's file, by its key under [outline_files].
    texts: dict[str, str]  # The content of each file, by its name.


def separated(study: Study, stem: str) -> Separated:
    """Divide a study between its own file and outline files, whose names begin with `stem`."""
    names, texts, stem = {}, {}, re.sub(r"[^\w-]+", "-", stem)[:40] or "study"
    for title, key in _LISTS.items():
        items = value_at(study, key)
        staying = sum(total <= MAX_CORNERS_IN_STUDY for total in accumulate(map(_corners, items)))
        if items[staying:]:
            text = _as_json(items[staying:])
            if len(text) > MAX_OUTLINE_BYTES:
                raise InputError(
                    f"The study's {title} take more than the limit of {MAX_OUTLINE_BYTES / 1e6:g} MB",
                    mend="Nothing was changed. Remove or simplify some of them",
                )
            names[title] = f"{stem}.{title}-{_checksum(text)}.json"
            texts[names[title]] = text
            study = with_values(study, {key: items[:staying]})
    return Separated(study, names, texts)


def add_outlines(content: dict[str, Any], names: Any, text_of: Callable[[str], str]) -> None:
    """Append the tables of each outline file to their list in a study's content. `names` is its [outline_files]."""
    if not isinstance(names, dict) or not names.keys() <= _LISTS.keys():
        raise InputError(
            f"This must be a table with only the keys {', '.join(_LISTS)}",
            place=TABLE,
            mend="Glidecast writes it. Undo any change that you made to it",
        )
    for title, name in names.items():
        place = f"{TABLE}.{title}"
        if not (isinstance(name, str) and (match := _NAME.fullmatch(name))):
            raise InputError("This is not the name of an outline file beside the study", place=place, mend=_WITHOUT_IT)
        try:
            text = text_of(name)
        except InputError as error:
            problem = f"The study's {title} are in {name}, which cannot be read. {error.problem}"
            raise InputError(problem, place=place, mend=f"Copy it into the study's folder. {_WITHOUT_IT}") from None
        tables = None
        with suppress(ValueError, RecursionError):
            tables = json.loads(text) if _checksum(text) == match[1] else None
        if not isinstance(tables, list):
            raise InputError(f"{name} is damaged or was edited", place=place, mend=f"Copy it again. {_WITHOUT_IT}")
        *parents, last = map(str, _LISTS[title])
        owner = content.setdefault(parents[0], {}) if parents else content
        if isinstance(owner, dict) and isinstance(owner.get(last, []), list):  # Otherwise the validation refuses it.
            owner[last] = [*owner.get(last, []), *tables]


def write_outlines(texts: Mapping[str, str], folder: Path) -> None:
    """Write the outline files that are not in the folder already."""
    for name, text in texts.items():
        with suppress(InputError):
            if read_text(folder / name, MAX_OUTLINE_BYTES) == text:
                continue
        write_text(folder / name, text)


def outline_names(study_text: str) -> list[str]:
    """Return the names of the outline files that the text of a study mentions."""
    return [name for name in re.findall(r"""["']([^"'\n]{1,80}\.json)["']""", study_text) if _NAME.fullmatch(name)]


def remove_unused(names: Iterable[str], folder: Path) -> None:
    """Remove those of these outline files that no study in the folder names, not even a copy or a backup."""
    with suppress(OSError):  # If in doubt, they stay.
        if unused := set(names):
            for file in folder.iterdir():
                if ".toml" in file.name.lower() and file.is_file():
                    unused -= set(outline_names(file.read_text(encoding="utf-8", errors="replace")))
            for name in unused:
                (folder / name).unlink(missing_ok=True)


def _corners(item: Table) -> int:
    return sum(map(len, (getattr(item, "outline", ()), getattr(item, "horizon", ()), *getattr(item, "holes", ()))))


@lru_cache(maxsize=len(_LISTS))  # The autosave asks for the same text every few seconds.
def _as_json(items: tuple[Table, ...]) -> str:
    dumps = (item.model_dump(mode="json", by_alias=True, exclude_defaults=True) for item in items)
    return f"[{','.join(json.dumps(dump, separators=(',', ':')) for dump in dumps)}]"


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
