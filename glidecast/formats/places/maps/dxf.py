"""CAD drawings in DXF. What is drawn at a height is an obstacle with its top there."""

from __future__ import annotations

import io
import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from glidecast.formats.places.columns.vocabulary import SAYS_OBSTACLE
from glidecast.formats.places.coordinates.grids import missing_crs
from glidecast.formats.places.coordinates.positions import Geometry
from glidecast.formats.places.maps.features import Feature, Gather, without_heights
from glidecast.formats.places.maps.layers import LayerFrame
from glidecast.formats.places.place_set import Places
from glidecast.formats.places.request import PlacesRequest
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.packed_files import require_within
from glidecast.runtime.storage import cache_folder
from glidecast.runtime.text_files import decode
from glidecast.runtime.warning_codes import Code

MAX_DRAWING_BYTES = 100_000_000
_MAX_ENTITIES = 500_000
_BINARY_START = b"AutoCAD Binary DXF"
_FLATNESS = 0.05  # How far a curve's chords may stray, in the drawing's unit.
_UNITS_M = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 21: 1200 / 3937}
_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "3DFACE", "SOLID")
_ANNOTATIONS = ("TEXT", "MTEXT", "DIMENSION", "LEADER", "MULTILEADER", "HATCH", "ATTDEF", "VIEWPORT")


def is_dxf(content: bytes) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf)?(\s*999\s*\n.*\n)*\s*0\s+SECTION\s+2\s|" + _BINARY_START, content[:2000]))


def parse_dxf(content: bytes, file: str | Path, gather: Gather, request: PlacesRequest) -> Places:
    require_within(len(content), file, MAX_DRAWING_BYTES)
    notes: list[Doubt] = []
    try:
        features = list(_features(_document(content), file, request, notes))
    except InputError:
        raise
    except Exception as error:  # Damage comes out of ezdxf as any built-in error.
        raise InputError("The drawing is damaged or cut off", file=file, mend="Save it again as DXF") from error
    chosen = [feature for feature in features if SAYS_OBSTACLE.search(feature.layer)] or features
    if request.choices.kind in (None, "obstacles"):
        # A plan has much that lies flat at height 0.
        chosen = [
            feature
            for feature in chosen
            if feature.vertices[0].height_m or feature.above_ground_m or feature.properties
        ] or chosen
        request.choices = request.choices._replace(kind="obstacles")
    else:
        chosen = features
    if left_out := len(features) - len(chosen):
        sentence = f"{left_out:,} entities were left out, as they have no height or are not on a layer of obstacles."
        notes.append(Doubt(Code.INPUT_LEFT_OUT, sentence))
    return gather((replace(feature, layer="") for feature in chosen), file, "DXF", notes, request)


def _document(content: bytes) -> Any:
    if sys.platform == "win32":  # The library would leave its list of fonts in a folder of its own in the user's.
        os.environ.setdefault("XDG_CACHE_HOME", str(cache_folder()))
    import ezdxf  # It is slow to import.
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    if content.startswith(_BINARY_START):
        return Drawing.load(binary_tags_loader(content))
    return ezdxf.read(io.StringIO(decode(content)))


def _features(document: Any, file: str | Path, request: PlacesRequest, notes: list[Doubt]) -> Iterator[Feature]:
    frame = LayerFrame(None, file, request.choices, notes)
    # Millimetres are a template's default, so only a drawing's metres or feet are believed, and only for heights.
    stated_m = _UNITS_M.get(document.header.get("$INSUNITS", 0))
    if frame.system and stated_m and abs(stated_m / frame.system.unit_m - 1) > 1e-3 and not request.choices.height_unit:
        sentence = f"The drawing's unit is {stated_m:g} m, which is not that of {frame.system.name}. Check its heights."
        notes.append(Doubt(Code.INPUT_DOUBTFUL, sentence))
    unread: set[str] = set()
    for number, (entity, attributes) in enumerate(_entities(document.modelspace(), file), 1):
        kind, layer, place = entity.dxftype(), entity.dxf.get("layer", "0"), f"entity {entity.dxf.handle or number}"
        if number > _MAX_ENTITIES:
            raise InputError(
                f"The drawing has over {_MAX_ENTITIES:,} entities",
                file=file,
                mend="Keep only the obstacles in the drawing",
            )
        if kind not in (*_CURVES, "POINT", "INSERT", *_ANNOTATIONS):
            unread.add(kind)
        for geometry, points in _shapes(entity):
            if not frame.system:  # A drawing near its origin is not in degrees.
                raise missing_crs(file, *points[0][:2], place)
            # Thickness raises an outline into a block: from its height, or from the ground if it has none.
            thickness = entity.dxf.get("thickness", 0) if entity.dxf.is_supported("thickness") else 0
            vertices = frame.vertices(((x, y, z + thickness) for x, y, z in points), place)
            name = "" if attributes or layer == "0" else layer
            feature = Feature(geometry, name, vertices, attributes, place, layer=layer)
            if thickness > 0 and not any(z for *_, z in points):
                feature = replace(feature, vertices=without_heights(vertices), above_ground_m=vertices[0].height_m)
            yield feature
    if unread:
        notes.append(Doubt(Code.INPUT_LEFT_OUT, f"Entities of these kinds were not read: {', '.join(sorted(unread))}."))


def _entities(entities: Iterable[Any], file: str | Path, depth: int = 0) -> Iterator[tuple[Any, dict[str, str]]]:
    """Yield the entities with their attributes.

    A block with attributes is a symbol for one point; any other stands for what is drawn in it.
    """
    for entity in entities:
        if entity.dxftype() != "INSERT":
            yield entity, {}
        elif entity.attribs:
            yield entity, {attribute.dxf.tag: attribute.dxf.text for attribute in entity.attribs}
        elif depth > 8:
            raise InputError(
                "The drawing's blocks contain each other",
                file=file,
                mend="Explode the blocks, and save the drawing again",
            )
        else:
            yield from _entities(entity.virtual_entities(), file, depth + 1)


def _shapes(entity: Any) -> Iterator[tuple[Geometry, list[tuple[float, float, float]]]]:
    from ezdxf.path import make_path

    kind = entity.dxftype()
    if kind in ("POINT", "INSERT"):
        yield "point", [(entity.dxf.location if kind == "POINT" else entity.ocs().to_wcs(entity.dxf.insert)).xyz]
    elif kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh):
        yield from (shape for face in entity.virtual_entities() for shape in _shapes(face))
    elif kind in _CURVES and (points := [point.xyz for point in make_path(entity).flattening(_FLATNESS)]):
        corners = len({point[:2] for point in points})
        yield "point" if corners == 1 else "area" if corners > 2 and points[0] == points[-1] else "line", points
