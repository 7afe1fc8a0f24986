"""The study file: TOML in, TOML out, with the user's comments kept."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from glidecast.runtime.errors import InputError
from glidecast.runtime.paths import full_path, reachable
from glidecast.runtime.storage import write_text
from glidecast.runtime.text_files import read_text
from glidecast.study.fields import Setting, Table, settings_of
from glidecast.study.schema import FORMAT, Study
from glidecast.study.storage import outline_files
from glidecast.study.storage.file_names import absolute_name, file_names, relative_name, with_file_names
from glidecast.study.storage.pack_file import is_pack, unpack_study
from glidecast.study.validation import validate

MAX_STUDY_BYTES = 10_000_000


def load_study(path: str | Path) -> Study:
    """Read and check a study. The files that it names are read only when a prediction needs them.

    - `path`: a TOML file, or a field pack.

    Returns a Study. Raises InputError, with the line and how to fix it, if the file cannot be read or a value is wrong.
    """
    return read_study(path)[0]


def read_study(path: str | Path) -> tuple[Study, str]:
    """Return the study in a file, and the file's text, which holds its comments."""
    path = reachable(path)
    file = unpack_study(path) if is_pack(path) else path
    text = read_text(file, MAX_STUDY_BYTES)
    return parse_study(text, file), text


def parse_study(text: str, path: str | Path, outlines: Mapping[str, str] | None = None) -> Study:
    """Return the study in this text. File names in it are taken as relative to the folder of `path`.

    `outlines` holds the texts of any outline files that are not in that folder, by their names.
    """

    def text_of(name: str) -> str:
        return (outlines or {}).get(name) or read_text(folder / name, outline_files.MAX_OUTLINE_BYTES)

    folder = full_path(path).parent
    try:
        content = _content(text, path)
        outline_files.add_outlines(content, content.pop(outline_files.TABLE, {}), text_of)
        return with_file_names(validate(content, path, text), lambda name: absolute_name(name, folder))
    except InputError as error:
        error.file = str(path)
        raise


def is_study(text: str) -> bool:
    """Return whether the text looks like a study file."""
    tables = "|".join(key for key, declared in settings_of(Study).items() if declared.is_table)
    return bool(re.search(rf"(?m)^\s*(\[\[?({tables})\]|format\s*=\s*\d)", text[:100_000]))


def save_study(study: Study, path: str | Path, like: str | None = None) -> str:
    """Write the `study` as TOML, so that a failure leaves the old file whole.

    - `path`: of the file. The names of the study's files become relative to it.
    - `like`: the text of a study file whose comments are kept; by default, those of the file replaced.

    Large outlines go into files of their own beside it. Returns the text. Raises InputError if the file cannot be
    written, is a field pack, or would be too large to open again.
    """
    if is_pack(path):
        raise InputError(
            "This is a field pack, which cannot be changed", file=path, mend="Save the study as a .toml file"
        )
    replaced = ""
    with suppress(InputError):
        replaced = read_text(path, MAX_STUDY_BYTES)
    folder = full_path(path).parent
    relative = with_file_names(study, lambda name: relative_name(name, folder))
    for name in file_names(relative):
        absolute_name(name, folder)  # What would be refused on opening is refused now.
    text, outlines = stored_form(relative, replaced if like is None else like, Path(path).stem)
    if (size := len(text.encode())) > MAX_STUDY_BYTES:
        raise InputError(
            f"The study would take {size / 1e6:.1f} MB, and one over {MAX_STUDY_BYTES / 1e6:g} MB cannot be opened",
            file=path,
            mend="Nothing was changed. Remove scenarios that hold many obstacles, or very long comments",
        )
    added = [name for name in outlines if not (folder / name).exists()]
    try:
        outline_files.write_outlines(outlines, folder)
        write_text(path, text)
    except InputError:
        outline_files.remove_unused(added, folder)
        raise
    outline_files.remove_unused({*outline_files.outline_names(replaced)} - {*outlines}, folder)
    return text


def stored_form(study: Study, like: str, stem: str) -> tuple[str, dict[str, str]]:
    """Return the text of the study's file, and the texts of its outline files by names that begin with `stem`."""
    parts = outline_files.separated(study, stem)
    return study_text(parts.study, like, parts.names), parts.texts


def study_text(study: Study, like: str = "", outline_names: Mapping[str, str] | None = None) -> str:
    """Return the study as TOML, with as much as possible of the layout and the comments of the text `like`.

    `outline_names` is written as the table [outline_files].
    """
    import tomlkit
    from tomlkit.exceptions import TOMLKitError

    with suppress(InputError, TOMLKitError, ValueError):
        old = _own_part(like)
        document = tomlkit.parse(like if "format" in tomllib.loads(like) else f"format = {FORMAT}\n{like}")
        _update(document, old, study)
        _name_outlines(document, outline_names)
        if _own_part(text := tomlkit.dumps(document)) == study:
            return text
    # The old layout cannot hold the change; its comments move to the top.
    comments = "".join(f"{comment}\n" for comment in re.findall(r"(?m)(?:^|(?<=\s))#.*$", like))
    document = tomlkit.parse(f"format = {FORMAT}\n")
    _update(document, None, study)
    _name_outlines(document, outline_names)
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f]", "", comments) + tomlkit.dumps(document)


def _name_outlines(document: Any, names: Mapping[str, str] | None) -> None:
    if not names:
        document.pop(outline_files.TABLE, None)
    elif document.get(outline_files.TABLE) != names:
        document[outline_files.TABLE] = dict(names)


def _own_part(text: str) -> Study:
    """Return the study in this text, without what its outline files hold."""
    content = _content(text, "")
    content.pop(outline_files.TABLE, None)
    return validate(content, "", text)


def _content(text: str, path: str | Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        problem, _, place = str(error).partition(" (at ")
        cut_off = "end of document" in place
        raise InputError(
            f"This is not valid TOML: {problem.lower()}",
            file=path,
            place=f"line {text.count(chr(10)) + 1}" if cut_off else place.rstrip(")"),
            mend="The file may be cut off; complete its last line"
            if cut_off
            else "Replace the no-break spaces, which come with pasted text, by plain ones"
            if "\xa0" in text
            else "Write key = value, with straight quotes around text, a point in decimals and / in paths",
        ) from None


def _update(node: Any, old: Table | None, new: Table) -> Any:
    """Change in a TOML table only what differs between the table that it holds and the new one."""
    import tomlkit

    for key, declared in settings_of(type(new)).items():
        value = getattr(new, declared.attribute)
        before = getattr(old, declared.attribute) if old else declared.default
        # Left out, a survey's place is the antenna's; so it is written before that can change.
        implied = key == "surveyed_at" and value is not None and key not in node and old != new
        if value == before and not implied and (old or key != "name" or value is None):
            continue
        if value is None or (value == () and declared.is_table):
            node.pop(key, None)
        elif not declared.is_table:
            node[key] = _plain(declared, value)
        elif declared.is_list:
            node[key] = _updated_list(node.get(key, ()), before, value)
        elif key in node:
            _update(node[key], before, value)
        else:
            node[key] = _update(tomlkit.table(), None, value)
    return node


def _updated_list(nodes: Any, old: tuple[Table, ...], new: tuple[Table, ...]) -> Any:
    """Return the TOML tables for a changed list. An item keeps its comments if it can be matched with an old one."""
    import tomlkit

    def name(item: Table) -> object:
        return getattr(item, "name", None) or item

    by_name = {name(item): index for index, item in enumerate(old)}
    unclaimed = set(range(len(old))) - {by_name.get(name(item)) for item in new}
    tables = tomlkit.aot()
    for position, item in enumerate(new):
        index = by_name.pop(name(item), position if position in unclaimed else None)
        if index is None or not isinstance(nodes[index], tomlkit.items.Table):
            table = _update(tomlkit.table(), None, item)
        else:
            table = _update(nodes[index], old[index], item)
        if "name" in type(item).model_fields and isinstance(name(item), str) and "name" not in table:
            table["name"] = name(item)
        if not table.as_string().endswith("\n\n") and table.value.body[-1][0] is not None:
            table.add(tomlkit.nl())
        tables.append(table)
    return tables


def _plain(declared: Setting, value: Any) -> Any:
    """Return a setting's value in the form in which it is written to the file."""
    import tomlkit

    if declared.kind == "changes":
        table = tomlkit.inline_table()
        for key, item in value:
            # A list of tables is kept as text. Its quotation marks are easier to read where they need no escapes.
            is_literal = isinstance(item, str) and '"' in item and "'" not in item and item.isprintable()
            table[key] = tomlkit.string(item, literal=True) if is_literal else item
        return table
    if declared.kind == "pairs" or (declared.kind == "files" and len(value) > 2):
        return tomlkit.item(value).multiline(True)
    return value
