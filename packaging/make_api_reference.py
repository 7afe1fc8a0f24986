"""Rewrite docs/api.md and docs/warnings.md from the docstrings and the codes: python packaging/make_api_reference.py"""

import inspect
from pathlib import Path

import glidecast
from glidecast.runtime.warning_codes import Code

DOCS = Path(__file__).parents[1] / "docs"
MADE = "<!-- Made by packaging/make_api_reference.py. Change the source, not this page. -->"
API = f"""\
# The Python API

{MADE}

These are the names on `glidecast` itself. New code should use only them: the modules behind them may move.
[Commands and Python](commands.md#python) has an example, and [the study file](study-file.md) every setting.
Units are in the names, heights are above sea level, times are in UTC, and availabilities are fractions.
"""
WARNINGS = f"""\
# Warnings

{MADE}

A result's `warnings` are sentences for people, and may be reworded. Beside them, in Python and in the commands' JSON,
`warning_details` gives each one's `code`, `severity`, `sentence` and `setting`. Codes stay: scripts should test them.

| Severity | Meaning |
|---|---|
| `void` | Do not rely on the result until the cause is fixed |
| `caution` | The result can be used, but may be inaccurate |
| `note` | It says what was done |

The table has each code's usual severity and setting. A single warning may name a more exact setting, such as
`approach.26.height_m`.

| Code | Severity | Setting | Meaning |
|---|---|---|---|
"""


def entry(name):
    item = getattr(glidecast, name)
    lines = [f"### {name}", ""]
    if inspect.isfunction(item):
        bare = [one.replace(annotation=one.empty) for one in inspect.signature(item).parameters.values()]
        lines += [f"`{name}{inspect.Signature(bare)}`", ""]
    return "\n".join([*lines, inspect.getdoc(item), ""])


def api_page():
    functions = [name for name in glidecast.__all__ if inspect.isfunction(getattr(glidecast, name))]
    classes = [name for name in glidecast.__all__ if name not in functions]
    return "\n".join([API, "## Functions\n", *map(entry, functions), "## Classes\n", *map(entry, classes)])


def warnings_page():
    settings = {code: f"`{code.setting}`" if code.setting else "" for code in Code}
    return WARNINGS + "".join(f"| `{code}` | {code.severity} | {settings[code]} | {code.meaning} |\n" for code in Code)


def pages():
    return {DOCS / "api.md": api_page(), DOCS / "warnings.md": warnings_page()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
