"""ESRI shapefiles: a .shp with its .dbf and .prj beside it, or in one archive with it."""

from __future__ import annotations

import codecs
import io
import struct
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise, repeat
from pathlib import Path, PurePosixPath
from typing import Any

from glidecast.formats.places.maps.features import Feature, Gather
from glidecast.formats.places.maps.layers import LayerFrame
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import member_sizes, read_member
from glidecast.runtime.text_files import decode, read_bytes
from glidecast.runtime.warning_codes import Code

SHAPEFILE_START = b"\0\0\x27\x0a"
_ENDINGS = (".shp", ".dbf", ".prj", ".cpg", ".shx")

Parts = Mapping[str, bytes]  # A layer's files, by ending.


def shapefile_companions(file: Path) -> list[Path]:
    names = (file.with_suffix(case(ending)) for ending in _ENDINGS[1:] for case in (str.lower, str.upper))
    found = {name.suffix.lower(): name for name in names if name.is_file()} if file.suffix.lower() == ".shp" else {}
    return list(found.values())


def layers_beside(content: bytes, file: str | Path) -> dict[str, Parts]:
    others = {name.suffix.lower(): read_bytes(name) for name in shapefile_companions(Path(file)) if name.stat().st_size}
    return {Path(file).stem: {".shp": content, **others}}


def layers_within(archive: bytes, file: str | Path) -> dict[str, Parts]:
    layers: dict[str, dict[str, bytes]] = {}
    for member in map(PurePosixPath, member_sizes(archive, file)):
        if member.suffix.lower() in _ENDINGS[:4]:
            parts = layers.setdefault(str(member.with_suffix("")), {})
            parts[member.suffix.lower()] = read_member(archive, str(member), file)
    return {name: parts for name, parts in layers.items() if ".shp" in parts}


def parse_shapefiles(layers: Mapping[str, Parts], file: str | Path, gather: Gather, request: PlacesRequest) -> Places:
    notes: list[Doubt] = []
    features = (feature for name, parts in layers.items() for feature in _features(name, parts, file, request, notes))
    return gather(features, file, "shapefile", notes, request)


def _features(
    layer: str, parts: Parts, file: str | Path, request: PlacesRequest, notes: list[Doubt]
) -> Iterator[Feature]:
    import shapefile  # It is slow to import.

    if ".dbf" not in parts:
        mend = "Put that file and the .prj file in the same folder as the .shp file"
        raise InputError(f"The table of attributes, {PurePosixPath(layer).name}.dbf, is missing", file=file, mend=mend)
    frame = LayerFrame(decode(parts[".prj"]) if ".prj" in parts else None, file, request.choices, notes)
    warnings.filterwarnings("ignore", module="shapefile")
    number = 0
    try:
        if struct.unpack_from(">i", parts[".shp"], 24)[0] * 2 > len(parts[".shp"]):
            raise EOFError
        streams: dict[str, Any] = {"shp": io.BytesIO(parts[".shp"]), "dbf": io.BytesIO(parts[".dbf"])}
        reader = shapefile.Reader(**streams, encoding=_encoding(parts), encodingErrors="replace")
        pairs = zip(reader.iterShapes(), reader.iterRecords(deleted_as_None=True), strict=True)
        for number, (shape, record) in enumerate(pairs, 1):
            if record is not None and not shape.points:
                notes.append(Doubt(Code.INPUT_LEFT_OUT, "Features with no geometry were left out."))
            elif record is not None:
                yield from _pieces(shape, record.as_dict(), frame, f"feature {number}", layer)
    except InputError:
        raise
    except (shapefile.ShapefileException, struct.error, EOFError, ValueError, LookupError, OSError, MemoryError):
        place, mend = f"feature {number + 1}", "Copy all its files again"
        raise InputError("The shapefile is damaged or cut off", file=file, place=place, mend=mend) from None


def _pieces(shape: Any, attributes: dict[str, Any], frame: LayerFrame, place: str, layer: str) -> Iterator[Feature]:
    import shapefile

    heights = getattr(shape, "z", None) or repeat(0.0)
    points = [(*point[:2], z) for point, z in zip(shape.points, heights, strict=False)]
    if "POINT" in shape.shapeTypeName:
        yield from (
            Feature("point", "", frame.vertices([point], place), attributes, place, layer=layer) for point in points
        )
        return
    pieces = [points[start:end] for start, end in pairwise([*shape.parts, len(points)])]
    if "LINE" in shape.shapeTypeName:
        yield from (
            Feature("line", "", frame.vertices(piece, place), attributes, place, layer=layer) for piece in pieces
        )
        return
    # A polygon's outlines run clockwise, and its holes the other way.
    is_hole = [shape.shapeTypeName != "MULTIPATCH" and not shapefile.is_cw([p[:2] for p in piece]) for piece in pieces]
    rings = [frame.vertices(piece, place) for piece in pieces]
    holes = [] if all(is_hole) else [ring for ring, hole in zip(rings, is_hole, strict=True) if hole]
    yield from (Feature("area", "", ring, attributes, place, holes, layer) for ring in rings if ring not in holes)


def _encoding(parts: Parts) -> str:
    named = decode(parts.get(".cpg", b"")).strip().split()[-1:]
    with suppress(LookupError, IndexError, ValueError):
        return codecs.lookup(f"cp{named[0]}" if named[0].isdigit() and named[0] != "65001" else named[0]).name
    try:
        parts[".dbf"][struct.unpack_from("<H", parts[".dbf"], 8)[0] :].decode()
    except UnicodeError:
        return "cp1252"
    return "utf-8"
