"""The files that a study names: relative in its file, absolute in memory."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from glidecast.orbits.built_in import BUILT_IN_NAMES
from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import reachable, real_path, unmarked
from glidecast.study.edits import value_at, with_values
from glidecast.study.fields import Setting, Table, settings_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import format_value, parse_value
from glidecast.study.tables.report import Report
from glidecast.study.validation import Key, setting_at


def with_file_names(study: Study, rename: Callable[[str], str]) -> Study:
    """Return the study with `rename` applied to every file name, also to those in scenarios."""

    def renamed(declared: Setting | None, value: Any) -> Any:
        if declared and declared.kind == "changes":
            return tuple((dotted, renamed(_declared_by(dotted), item)) for dotted, item in value)
        if declared and declared.is_table:
            return renamed_in_tables(declared, value)
        if not declared or declared.kind not in ("file", "files") or not value:
            return value
        if isinstance(value, tuple):
            return tuple(renamed(declared, name) for name in value)
        return rename(value) if isinstance(value, str) and value not in BUILT_IN_NAMES else value

    def renamed_in_tables(declared: Setting, value: Any) -> Any:
        """A scenario holds a list of tables as it is, or as text. A wrong one is refused when it is applied."""
        settings = settings_of(declared.type)
        if not any(entry.kind == "file" for entry in settings.values()):
            return value
        try:
            tables = parse_value(declared, value) if isinstance(value, str) else value
        except InputError:
            return value
        if not isinstance(tables, list | tuple) or not all(isinstance(table, dict) for table in tables):
            return value
        new = tuple({key: renamed(settings.get(key), own) for key, own in table.items()} for table in tables)
        return value if new == tuple(tables) else format_value(declared, new) if isinstance(value, str) else new

    changes = {key: new for key, declared, old in _values(study) if (new := renamed(declared, old)) != old}
    # A survey under another name is still the same survey.
    places = [(*key[:-1], "surveyed_at") for key in changes if key[-1] == "horizon_file"]
    return with_values(study, changes | {key: value_at(study, key) for key in places})


def _declared_by(dotted: str) -> Setting | None:
    """Return what a scenario's key sets. It may pick an item of a list by a name or a number that the study lacks."""
    parts, key = re.sub(r"\[\d+\]", "", dotted).split("."), list[str]()
    for part in parts[:-1]:
        declared = setting_at((*key, part))
        if declared is None or not declared.is_table:
            return None
        key.append(part)
        if declared.is_list:
            break
    return setting_at((*key, parts[-1]))


def file_names(study: Study) -> list[str]:
    """Return the name of every file that the study refers to, each once."""
    names: dict[str, str] = {}
    with_file_names(study, lambda name: names.setdefault(name, name))
    return list(names)


def input_names(study: Study) -> list[str]:
    """Return the names of the files that a result can depend on. The report's logo is not among them."""
    return file_names(study.model_copy(update={"report": Report()}))


def with_file_found(study: Study, missing: str, found: str) -> Study:
    """Return the study with the new name of a file that has moved.

    Other missing files that moved with it are found too.
    """

    def rename(name: str) -> str:
        beside = os.path.normpath(Path(found).parent / relative_name(name, Path(missing).parent))
        return found if name == missing else beside if not Path(name).exists() and Path(beside).exists() else name

    return with_file_names(study, rename)


def absolute_name(name: str, folder: Path) -> str:
    """Return the full path of a file that a study in this folder names. Raises InputError for a network address."""
    name = unmarked(name).replace("\\", "/")
    if "://" in name or name.startswith("/vsi") or _on_another_share(name, folder):
        raise InputError(
            f"{name} is a network address, but a study can name only files",
            mend="Copy the file to the study's folder, or map its share to a drive letter, and name it there",
        )
    return str(reachable(os.path.normpath(Path(unmarked(folder), name))))


def _on_another_share(name: str, folder: Path) -> bool:
    """Return whether the name is on a network share other than the folder's.

    Merely looking at such a path makes Windows contact the server.
    """
    share = PureWindowsPath(name).drive.lower()
    return name.startswith("//") and share not in (
        Path(unmarked(path)).drive.lower() for path in (folder, real_path(folder))
    )


def relative_name(name: str, folder: Path) -> str:
    """Return the name of a file relative to the folder, with forward slashes. On another drive it stays absolute."""
    try:
        relative = Path(os.path.relpath(unmarked(name), unmarked(folder))).as_posix()
    except ValueError:  # On another drive.
        return Path(unmarked(name)).as_posix()
    return f"./{relative}" if relative in BUILT_IN_NAMES else relative


def _values(table: Table, key: Key = ()) -> Iterator[tuple[Key, Setting, Any]]:
    for name, declared in settings_of(type(table)).items():
        value = getattr(table, declared.attribute)
        if not declared.is_table:
            yield (*key, name), declared, value
        elif declared.is_list:
            for index, item in enumerate(value):
                yield from _values(item, (*key, name, index))
        else:
            yield from _values(value, (*key, name))
