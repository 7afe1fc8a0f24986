"""How large a map may be, and how its two native formats are recognised."""

from __future__ import annotations

import re
from pathlib import Path

from glidecast.runtime.errors import InputError

MAX_OSM_BYTES = 100_000_000
MAX_FEATURES = 200_000
MAX_VERTICES = 3_000_000

_SMALLER = "Export only the airport and a few kilometres around it"
_ELEMENTS = re.compile(r'"elements"\s*:\s*\[')
_SIGNS = re.compile(r'"osm3s"|"version"\s*:\s*"?0\.6|"type"\s*:\s*"(?:node|way|relation)"')


def is_overpass_json(text: str) -> bool:
    head = text[:5000].lstrip()
    return head.startswith("{") and bool(_ELEMENTS.search(head) and _SIGNS.search(head))


def require_small_file(size_bytes: int, file: str | Path) -> None:
    if size_bytes > MAX_OSM_BYTES:
        raise InputError(f"The map is larger than {MAX_OSM_BYTES / 1e6:g} MB", file=file, mend=_SMALLER)


def require_few_features(count: int, file: str | Path, vertices: int = 0) -> None:
    if count > MAX_FEATURES:
        raise InputError(f"The map has more than {MAX_FEATURES:,} features", file=file, mend=_SMALLER)
    if vertices > MAX_VERTICES:
        raise InputError(f"The map has more than {MAX_VERTICES:,} vertices", file=file, mend=_SMALLER)
