"""Which of an archive's rasters hold heights. Products ship error, count and mask layers on the same ground."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.terrain.grid import Box
from glidecast.terrain.raster import Raster

_HEIGHTS = {"dem", "dsm", "dtm", "dom", "dgm", "elev", "elevation", "height", "heights", "hgt", "mns", "mnt", "z"}
_OTHERS = {
    "hem", "err", "error", "errors", "rms", "std", "stddev", "sigma", "unc", "uncertainty", "acc", "accuracy", "qa",
    "qual", "quality", "num", "count", "cnt", "stk", "msk", "mask", "edm", "flm", "wbm", "wam", "swb", "cov", "com",
    "lsm", "amp", "acm", "src", "source", "matchtag", "mad", "mindate", "maxdate", "ortho", "browse", "preview", "ql",
    "hillshade", "shade", "hs", "slope", "aspect", "intensity", "density", "confidence", "conf", "ndsm", "chm", "diff",
}  # fmt: skip


def without_other_layers(paths: Sequence[str]) -> list[str]:
    """Return the paths whose names do not mark them as other layers than heights.

    A word that all the names have, such as a product's name, is ignored.
    """
    words = [_words(path) for path in paths]
    common = set.intersection(*words) if words else set()
    return [path for path, own in zip(paths, words, strict=True) if not (own - common) & _OTHERS] or list(paths)


def one_for_each_place(rasters: Sequence[Raster], left_out: Sequence[str]) -> tuple[Raster, ...]:
    """Return the rasters as tiles. Members that cover the same ground on the same grid are refused."""
    by_place: dict[object, list[Raster]] = {}
    for raster in rasters:
        by_place.setdefault((Box(*(round(side, 4) for side in raster.box)), raster.rows), []).append(raster)
    kept, others = [], list(left_out)
    for rivals in by_place.values():
        named = [rival for rival in rivals if _words(rival.gdal_path) & _HEIGHTS] if rivals[1:] else rivals
        if len(named) != 1:
            names = ", ".join(PurePosixPath(rival.gdal_path).name for rival in rivals[:4])
            problem = f"Several rasters of the archive cover the same ground ({names})"
            raise InputError(problem, file=rivals[0].file, mend="Unpack it, and give the one that holds the heights")
        kept += named
        others += [rival.gdal_path for rival in rivals if rival is not named[0]]
    if others:
        names = ", ".join(PurePosixPath(path).name for path in others[:6])
        doubt = Doubt(
            Code.INPUT_LEFT_OUT,
            f"These files do not seem to hold heights, and were not used: {names}.",
            "terrain.files",
        )
        kept[0] = replace(kept[0], warnings=(*kept[0].warnings, doubt))
    return tuple(kept)


def _words(path: str) -> set[str]:
    return set(re.findall(r"[a-z]+", PurePosixPath(path).stem.lower()))
