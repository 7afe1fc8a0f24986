"""The lesson file, and the folders that hold lessons. All of a lesson is checked as it is read."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from glidecast.runtime.errors import InputError, nearest
from glidecast.runtime.paths import full_path
from glidecast.runtime.storage import data_folder
from glidecast.runtime.text_files import read_text, require_file
from glidecast.study.edits import value_at
from glidecast.study.schema import Scenario, Study
from glidecast.study.settings_text import find_key, with_settings
from glidecast.study.storage.file import is_study, load_study, parse_study
from glidecast.study.storage.file_names import absolute_name, file_names, with_file_names
from glidecast.study.validation import Key, place_of, setting_at, validate
from resources import resource
from services.examples import GENERATED_FILES, examples_folder
from services.lessons.checks import QUOTED, Check, kept_fact, parse_check
from services.lessons.facts import Fact, fact_named
from services.lessons.questions import Question, parse_figure

MAX_LESSON_BYTES = 1_000_000
MAX_ENTRIES = 100  # Steps of a lesson, checks of a step, lessons of a folder.
MAX_TEXT_CHARACTERS = 5000

_LESSON_KEYS = ("title", "study", "set", "step")
_STEP_KEYS = ("title", "set", "show", "do", "check", "hint", "may_change", "keep", "ask", "answer", "within", "explain")


class Step(NamedTuple):
    """One step of a lesson. A step with no checks is only to be read."""

    title: str
    changes: Mapping[str, Any]  # The changes that are made to the study as the step begins, by dotted key.
    do: str
    checks: tuple[Check, ...]
    hint: str  # It replaces the message that is made from a check that fails.
    explain: str
    facts: Mapping[str, Fact]  # The facts that are read when the step is passed, by the name that quotes or keeps them.
    may_change: tuple[Key, ...]  # The learner may change these keys and everything under them.
    show: Key  # The setting or table to bring up in Properties.
    question: Question | None = None  # It is asked once the checks hold, before the explanation.


class Lesson(NamedTuple):
    path: Path
    title: str
    study: Study
    steps: tuple[Step, ...]


def own_lessons_folder() -> Path:
    return data_folder() / "lessons"


def shipped_lessons_folder() -> Path:
    return resource("lessons")


def lesson_titles(folder: Path) -> dict[Path, str]:
    """Return the title of each lesson in the folder, in the order of the files' names.

    A lesson with a mistake is listed too, so that opening it shows the mistake.
    """
    titles: dict[Path, str] = {}
    files = [path for path in folder.glob("[!.]*") if path.suffix.lower() in (".toml", ".txt")]
    for path in sorted(files, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(9), path.name.lower())):
        if len(titles) == MAX_ENTRIES:
            break
        titles[path] = path.name
        with suppress(InputError, ValueError, RecursionError, KeyError):
            text = read_text(path, MAX_LESSON_BYTES)
            if _is_only_a_study(text):
                del titles[path]
            else:
                titles[path] = " ".join(str(tomllib.loads(text)["title"]).split())[:80] or path.name
    return titles


def read_lesson(path: Path) -> Lesson:
    return _Reader(path).lesson()


def _is_only_a_study(text: str) -> bool:
    return is_study(text) and not re.search(r"(?m)^[ \t]*(\[\[?\s*step|title\s*=)", text)


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path, self._text = path, read_text(path, MAX_LESSON_BYTES)
        self._folder = full_path(path).parent
        self._kept: dict[str, Fact] = {}

    def lesson(self) -> Lesson:
        if _is_only_a_study(self._text):
            raise InputError("This is a study, not a lesson", file=self._path, mend="Open it with File > Open")
        try:
            content = tomllib.loads(self._text)
        except (ValueError, RecursionError):
            # This fails in the same way, and says where the mistake is and how to fix it.
            parse_study(self._text, self._path)
            raise
        self._known(content, (), _LESSON_KEYS)
        title, study, steps = self._words(content, ("title",)), self._study(content), content.get("step")
        with self._at(("step",)):
            if not (steps and isinstance(steps, list) and all(isinstance(step, dict) for step in steps)):
                raise InputError("The lesson has no steps", mend="Start each step with [[step]]")
            _within_limit(steps)
        read = tuple(self._step(step, ("step", index), study) for index, step in enumerate(steps))
        return Lesson(self._path, " ".join(title.split()), study, read)

    @contextmanager
    def _at(self, key: Key) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(error.problem, file=self._path, place=place_of(key, self._text), mend=error.mend) from None

    def _known(self, table: Mapping[str, Any], key: Key, known: tuple[str, ...]) -> None:
        for name in (name for name in table if name not in known):
            above = f"; {name!r} belongs above the first [[step]]" if name in _LESSON_KEYS else ""
            with self._at((*key, name[:60])):
                raise InputError(
                    f"Unknown key {name[:60]!r}",
                    mend=f"The nearest known key here is {nearest(name[:60], known)!r}{above}",
                )

    def _words(self, table: Mapping[str, Any], key: Key, required: bool = True) -> str:
        text = table.get(str(key[-1]), "")
        with self._at(key):
            if not isinstance(text, str) or (required and not text.strip()):
                raise InputError("Text is needed here", mend=f'Write {key[-1]} = "…"')
            if len(text) > MAX_TEXT_CHARACTERS:
                raise InputError(f"The text has over {MAX_TEXT_CHARACTERS:,} characters", mend="Split it into steps")
        return text.strip()

    def _study(self, content: Mapping[str, Any]) -> Study:
        given = content.get("study")
        if isinstance(given, dict):
            study = validate(given, self._path, re.sub(r"(?m)^([ \t]*\[\[?)study\.", r"\1", self._text))
        else:
            with self._at(("study",)):
                if not isinstance(given, str) or "\0" in given:
                    raise InputError(
                        "The lesson has no study",
                        mend='Name its file, study = "airport.toml", or give its tables as [study.station] and so on',
                    )
                path = _existing(absolute_name(given, self._folder), shipped_lessons_folder() / Path(given).name)
            study = load_study(path)
        with self._at(("set",)):
            study = with_settings(study, _changes(content))
        with self._at(("study",)):
            return self._with_files(study)

    def _with_files(self, study: Study) -> Study:
        study = with_file_names(study, lambda name: _provided(absolute_name(name, self._folder)))
        for name in file_names(study):
            if Path(name).name not in GENERATED_FILES and not os.path.isdir(name):  # noqa: PTH112 (it never raises)
                _existing(name)
        return study

    def _step(self, table: Mapping[str, Any], key: Key, study: Study) -> Step:
        self._known(table, key, _STEP_KEYS)
        title, explain = self._words(table, (*key, "title")), self._words(table, (*key, "explain"))
        do = self._words(table, (*key, "do"), required="check" in table)
        hint = self._words(table, (*key, "hint"), required=False)
        with self._at((*key, "set")):
            changed = self._with_files(with_settings(study, _changes(table))) if "set" in table else study
            changes = {dotted: value_at(changed, find_key(study, dotted)) for dotted in _changes(table)}
        with self._at((*key, "do")):
            for name in QUOTED.findall(do):
                kept_fact(name.strip(), self._kept)
        with self._at((*key, "check")):
            checks = tuple(parse_check(text, study, self._kept) for text in _texts(table.get("check", [])))
            if do and not checks:
                raise InputError("The step asks for something, but checks nothing", mend='Add check = "…"')
        with self._at((*key, "keep")):
            facts = self._keep(table.get("keep", {}), study)
        with self._at((*key, "explain")):
            for name in map(str.strip, QUOTED.findall(explain)):
                if "." in name:
                    facts[name] = fact_named(name, study)
                else:
                    kept_fact(name, self._kept)
        with self._at((*key, "may_change")):
            free = [() if name == "anything" else _key(name, study) for name in _texts(table.get("may_change", []))]
        shown = self._words(table, (*key, "show"), required=False)
        with self._at((*key, "show")):
            show = _key(shown, study) if shown else ()
        free += [check.fact.key for check in checks if check.fact.key]
        return Step(
            title,
            changes,
            do,
            checks,
            hint,
            explain,
            facts,
            tuple(free),
            show,
            self._question(table, key, study, facts),
        )

    def _question(self, table: Mapping[str, Any], key: Key, study: Study, facts: dict[str, Fact]) -> Question | None:
        if not table.keys() & {"ask", "answer", "within"}:
            return None
        text, name = self._words(table, (*key, "ask")), self._words(table, (*key, "answer"))
        with self._at((*key, "ask")):
            for quoted in QUOTED.findall(text):
                kept_fact(quoted.strip(), self._kept)
        with self._at((*key, "answer")):
            facts[name] = fact_named(name, study)
        with self._at((*key, "within")):
            if "within" in table and not facts[name].numeric:
                raise InputError("A tolerance applies only to an answer that is a number", mend="Remove this key")
            return Question(
                text, name, abs(parse_figure(str(table["within"]), facts[name])) if "within" in table else None
            )

    def _keep(self, table: Any, study: Study) -> dict[str, Fact]:
        if not isinstance(table, dict) or not all(isinstance(name, str) for name in table.values()):
            raise InputError("This must give facts new names", mend='Write keep = { before = "point.outages" }')
        _within_limit(table)
        for name in table:
            if name in self._kept or not re.fullmatch(r"[\w-]+", name):
                raise InputError(
                    f"The name {name[:60]!r} cannot be used", mend="Choose a new name made of letters, digits and _"
                )
        facts = {name: fact_named(fact.strip(), study) for name, fact in table.items()}
        self._kept |= facts
        return facts


def _changes(table: Mapping[str, Any]) -> dict[str, Any]:
    """Return the changes under the key `set`, which are written like those of a scenario."""
    if not isinstance(changes := table.get("set", {}), dict):
        raise InputError("This must be a table", mend='Write set = { "station.gad" = "B" }')
    return dict(Scenario.model_validate({"name": "lesson", "set": changes}).set)


def _within_limit(entries: Any) -> None:
    if len(entries) > MAX_ENTRIES:
        raise InputError(f"There are {len(entries):,} of these; the limit is {MAX_ENTRIES}", mend="Split the lesson")


def _texts(value: Any) -> list[str]:
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError("This is not text", mend='Give one text in quotes, or several as ["…", "…"]')
    _within_limit(texts)
    return [text.strip() for text in texts]


def _key(dotted: str, study: Study) -> Key:
    """Return the key of a setting such as station.gad, or of a whole table such as station."""
    dotted = dotted.removeprefix("study.")
    if "." not in dotted and setting_at((dotted,)) and value_at(study, (dotted,)) is not None:
        return (dotted,)
    return find_key(study, dotted)


def _existing(name: str, otherwise: Path | None = None) -> Path:
    try:
        return require_file(name)
    except InputError as error:
        with suppress(InputError):
            if otherwise:
                return require_file(otherwise)
        raise InputError(
            f"{name[:300]}: {error.problem}", mend="File names are relative to the lesson's folder"
        ) from None


def _provided(name: str) -> str:
    """Return the path of a file. Generated files are made on demand, in one folder for all studies."""
    return str(examples_folder() / Path(name).name) if Path(name).name in GENERATED_FILES else name
