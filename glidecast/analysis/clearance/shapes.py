"""The surfaces and the penetrations as shapes on a map, and as files for other programs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glidecast.analysis.clearance.penetrations import DepthMap, Penetration
from glidecast.analysis.clearance.procedure import Procedure
from glidecast.clearance.planes import Operation
from glidecast.clearance.surfaces import Surfaces
from glidecast.clearance.words import PLANNING_ESTIMATE
from glidecast.exchange.map_export import Feature, area_feature, point_feature, write_features
from glidecast.geo.frames import Position, wrap_lon_deg
from glidecast.runtime.arrays import Floats
from glidecast.runtime.csv_export import write_csv
from glidecast.runtime.errors import InputError

_ENDINGS = (".kml", ".kmz", ".geojson", ".json", ".csv")
_FILLS = {Operation.CATEGORY_1: "#56b4e9", Operation.CATEGORY_2: "#009e73"}
_PENETRATION_FILL = "#d55e00"


class FacetShape(NamedTuple):
    """One flat part of the surfaces."""

    plane: str  # "W", "X", "Y" or "Z"; or "level" for the part around the threshold.
    side: str  # "left", "right", or "" for a part that lies across the centreline.
    corners_deg: Floats  # Rows of latitude and longitude. The first corner is not repeated.
    heights_m: Floats  # Of the corners, above sea level.
    corners_m: Floats  # Rows of x, y to the right, and z above the threshold.


class SurfaceShape(NamedTuple):
    """The surfaces of one operation."""

    operation: Operation
    outline_deg: Floats  # Rows of latitude and longitude. The first corner is not repeated.
    facets: tuple[FacetShape, ...]  # Their edges are the lines where the planes meet.


class Exported(NamedTuple):
    """What is written for one approach."""

    approach: str
    och_m: float | None
    shapes: Sequence[SurfaceShape]
    penetrations: Sequence[Penetration]
    depth_map: DepthMap | None


def surface_shape(procedure: Procedure, operation: Operation, surfaces: Surfaces) -> SurfaceShape:
    def on_map(corners_m: Floats) -> Floats:
        return np.column_stack(procedure.frame.places_deg(corners_m[:, 0], corners_m[:, 1]))

    facets = (
        FacetShape(plane, side, on_map(corners_m), corners_m[:, 2] + procedure.path.threshold_height_m, corners_m)
        for plane, side, corners_m in surfaces.facets
    )
    return SurfaceShape(operation, on_map(surfaces.outline_m), tuple(facets))


def export_ending(path: str | Path) -> str:
    """Return the file's extension in lower case. Raises InputError if the surfaces cannot be written in that format."""
    if (ending := Path(path).suffix.lower()) not in _ENDINGS:
        raise InputError(
            "The surfaces cannot be written to a file with this extension",
            file=path,
            mend="Use a name that ends in .kml, .kmz, .geojson or .csv",
        )
    return ending


def write_surfaces(path: str | Path, approaches: Sequence[Exported]) -> None:
    """Write the surfaces and the penetrations, in the format that the file's extension names."""
    if export_ending(path) == ".csv":
        columns = ["approach", "feature", *Penetration._fields, "caveat"]
        rows = (row for exported in approaches for row in _rows(exported))
        write_csv(path, columns, ([row.get(column) for column in columns] for row in rows))
    else:
        features = [feature for exported in approaches for feature in _features(exported)]
        write_features(path, features, "Obstacle assessment surfaces (a planning estimate)")


def _facet_name(shape: SurfaceShape, facet: FacetShape) -> str:
    return f"{shape.operation.title} {facet.plane} surface" + (f", {facet.side}" if facet.side else "")


def _rows(exported: Exported) -> Iterator[dict[str, Any]]:
    common = {"approach": exported.approach, "caveat": PLANNING_ESTIMATE}
    for penetration in exported.penetrations:
        yield {**common, "feature": "penetration", **penetration.summary()}
    for shape in exported.shapes:
        for facet in shape.facets:
            corners = np.column_stack([facet.corners_deg.round(7), facet.corners_m.round(2), facet.heights_m.round(2)])
            for lat_deg, lon_deg, x_m, y_m, z_m, height_m in corners.tolist():
                yield {
                    **common, "feature": "surface corner", "name": _facet_name(shape, facet), "lat_deg": lat_deg,
                    "lon_deg": lon_deg, "x_m": x_m, "y_m": abs(y_m), "z_m": z_m, "height_m": height_m,
                    "side": "right" if y_m > 0 else "left" if y_m < 0 else "centre",
                }  # fmt: skip


def _features(exported: Exported) -> Iterator[Feature]:
    common = {"approach": exported.approach, "och_m": exported.och_m, "caveat": PLANNING_ESTIMATE}
    for shape in exported.shapes:
        for facet in shape.facets:
            properties = {
                "feature": "surface", "operation": shape.operation.title, "plane": facet.plane, **common,
                "fill": _FILLS[shape.operation],
            }  # fmt: skip
            corners = np.column_stack([facet.corners_deg, facet.heights_m])
            yield area_feature(f"{exported.approach}: {_facet_name(shape, facet)}", corners, properties)
    for number, penetration in enumerate(exported.penetrations):
        properties = {"feature": "penetration", "is_controlling": number == 0, **common, **penetration.summary()}
        name = f"{exported.approach}: {properties.pop('name')}"
        yield point_feature(name, Position(penetration.lat_deg, penetration.lon_deg, penetration.height_m), properties)
    for outline_deg, *holes_deg in _penetrating_areas(exported.depth_map) if exported.depth_map else ():
        properties = {"feature": "penetrating terrain", **common, "fill": _PENETRATION_FILL}
        yield area_feature(f"{exported.approach}: Terrain above the surfaces", outline_deg, properties, holes_deg)


def _penetrating_areas(depth_map: DepthMap) -> Iterator[list[Floats]]:
    """Yield the outline and then the holes of each area of terrain above the surfaces, as latitudes and longitudes."""
    from rasterio.features import shapes

    above, box = ~np.isnan(depth_map.depth_m), depth_map.box
    for geometry, _ in shapes(above.astype(np.uint8), above):
        rings = [np.array(ring[:-1]) / above.shape[::-1] for ring in geometry["coordinates"]]
        yield [
            np.column_stack(
                [box.north - down * (box.north - box.south), wrap_lon_deg(box.west + across * (box.east - box.west))]
            )
            for across, down in (ring.T for ring in rings)
        ]
