"""Writes docs/wang-tables.md from two runs of `glidecast wang`. It needs the real test data."""

import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from tests.support import DATA  # noqa: E402

PAGE = ROOT / "docs" / "wang-tables.md"
_ALMANAC = DATA / "orbits" / "yuma" / "2011-12-31_wk644.alm"
_TERRAIN = DATA / "terrain" / "ZUNZ_15s_coarse.tif"
# The figures that the page shows, each with its heading and its number of decimals.
_COLUMNS = {
    "vpl_mean_m": ("Mean VPL, m", 2),
    "vpl_max_m": ("Highest VPL, m", 2),
    "satellites_mean": ("Mean satellites", 2),
    "satellites_min": ("Fewest", 0),
    "fallback_epochs": ("Fallback epochs", 0),
    "unavailable_approaches": ("Approaches lost", 0),
    "availability_percent": ("Available, %", 3),
    "long_term_availability_percent": ("Long-term, %", 3),
}
_INTRODUCTION = f"""\
# The tables of Wang et al. (2014)

<!-- Made by packaging/make_wang_tables.py. Change the script, not this page. -->

Each cell reads **paper / modelled terrain / real terrain**, and a dash means that there is no figure.
[The comparison with the papers](papers.md#linzhi-wang-et-al-2014) says what each terrain proves, and explains the
differences. These commands print the figures, with some more columns:

```sh
glidecast wang --almanac {_ALMANAC.name}
glidecast wang --almanac {_ALMANAC.name} --dem {_TERRAIN.name}
```

The real constellation is the GPS almanac of 31 December 2011 (31 satellites), from shortly before the paper was
submitted. A day has 86,400 epochs. With the "filter rule", a satellite is not used until it has been tracked for 200 s.
"""


def _computed_tables(*options: str) -> Any:
    command = [sys.executable, str(ROOT / "main.py"), "wang", "--json", "--almanac", str(_ALMANAC), *options]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["tables"]


def _figure_text(column: str, value: float | None) -> str:
    """Return a figure as text. An availability is rounded down, so that only a perfect one reads as 100."""
    if value is None:
        return "–"
    decimals = _COLUMNS[column][1]
    if "availability" in column:
        value = math.floor(value * 10**decimals + 1e-7) / 10**decimals
    return f"{value:.{decimals}f}"


def _table_text(modelled: Any, real: Any) -> str:
    columns = [column for column in _COLUMNS if column in modelled["rows"][0]["ours"]]
    rows = [["Case", *(_COLUMNS[column][0] for column in columns)], ["---"] * (len(columns) + 1)]
    for modelled_row, real_row in zip(modelled["rows"], real["rows"], strict=True):
        sources = modelled_row["paper"], modelled_row["ours"], real_row["ours"]
        cells = [" / ".join(_figure_text(column, source[column]) for source in sources) for column in columns]
        rows.append([modelled_row["label"], *cells])
    lines = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"## Table {modelled['number']}. {modelled['title']}\n\n{lines}"


def main() -> None:
    pairs = zip(_computed_tables(), _computed_tables("--dem", str(_TERRAIN)), strict=True)
    PAGE.write_text("\n".join([_INTRODUCTION, *(_table_text(*pair) for pair in pairs)]), encoding="utf-8")


if __name__ == "__main__":
    main()
