"""Rewrite docs/study-file.md from the declarations of the settings: python packaging/make_study_reference.py"""

from pathlib import Path

from glidecast.study.fields import settings_of
from glidecast.study.schema import Study
from glidecast.study.settings_text import describe_value
from glidecast.study.storage.file import MAX_STUDY_BYTES
from glidecast.study.tables.conditions import MAX_EPOCHS

PAGE = Path(__file__).parents[1] / "docs" / "study-file.md"
INTRODUCTION = f"""\
# The study file

<!-- Made by packaging/make_study_reference.py. Change the declarations in glidecast/study/, not this page. -->

One TOML file is the window's document and the input of every command. A GBAS prediction needs only the station's
position and one approach:

```toml
[station]
lat_deg = 47.259
lon_deg = 11.344

[[approach]]
lat_deg = 47.2616
lon_deg = 11.357
course_deg = 261.05
```

- Paths are relative to the file. Heights are above mean sea level (EGM96), and times are in UTC.
- An unknown key is an error. Saving keeps your comments, and writes only what differs from the defaults.
- A file of an earlier `format` always opens; one of a later format is refused.
- A study may have {MAX_STUDY_BYTES / 1e6:g} MB and {MAX_EPOCHS:,} epochs.
- [Large outlines](window.md#your-work) are saved in files of up to 200 MB each, which `[outline_files]` names.
- † marks a default that is commonly quoted, but has not been checked against the text of its standard.
"""


def section(table, heading, name=""):
    declarations = settings_of(table).values()
    lines = ["", f"## {heading}", "", *([table.__doc__.strip().splitlines()[0], ""] if name else [])]
    lines += ["| Key | Default | Range | Meaning |", "|---|---|---|---|"]
    for declared in (one for one in declarations if not one.is_table):
        default = "required" if declared.required else describe_value(declared, declared.default)
        cells = (
            f"`{declared.key}`",
            default + (" †" if declared.unchecked else ""),
            declared.range_text,
            declared.help,
        )
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    for declared in (one for one in declarations if one.is_table):
        inner = f"{name}.{declared.key}".lstrip(".")
        lines += section(declared.type, f"`[[{inner}]]`" if declared.is_list else f"`[{inner}]`", inner)
    return lines


def page():
    return INTRODUCTION + "\n".join(section(Study, "At the top")) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
