"""Made-up OpenStreetMap data, laid out in metres east and north of the siting tests' threshold."""

import json
from xml.sax.saxutils import quoteattr

import glidecast
from glidecast.exchange.importing import with_files
from tests.support import DATA
from tests.support.sites import place_deg

AIRFIELDS = DATA / "airfields"


def ring_m(west_m, south_m, east_m, north_m):
    return [(west_m, south_m), (east_m, south_m), (east_m, north_m), (west_m, north_m), (west_m, south_m)]


def _positions(corners_m):
    return [dict(zip(("lat", "lon"), place_deg(*corner_m), strict=True)) for corner_m in corners_m]


def _tags(tags):
    return {key.replace("__", ":"): value for key, value in tags.items()}


def node(east_m, north_m, **tags):
    return {"type": "node", **_positions([(east_m, north_m)])[0], "tags": _tags(tags)}


def way(corners_m, **tags):
    return {"type": "way", "geometry": _positions(corners_m), "tags": _tags(tags)}


def relation(outers_m, inners_m=(), **tags):
    members = [
        {"type": "way", "role": role, "geometry": _positions(corners_m)}
        for role, lines_m in (("outer", outers_m), ("inner", inners_m))
        for corners_m in lines_m
    ]
    return {"type": "relation", "members": members, "tags": {"type": "multipolygon", **_tags(tags)}}


def _bounds(box_m):
    corners_deg = (*place_deg(*box_m[:2]), *place_deg(*box_m[2:]))
    return dict(zip(("minlat", "minlon", "maxlat", "maxlon"), corners_deg, strict=True))


def overpass(elements, box_m=None, **members):
    """Return the text of an answer to a query that ends in `out geom`."""
    numbered = [{**element, "id": number} for number, element in enumerate(elements, 1)]
    return json.dumps(
        {"version": 0.6, **({"bounds": _bounds(box_m)} if box_m else {}), "elements": numbered, **members}
    )


def osm_xml(elements, box_m=None):
    """Return the text that openstreetmap.org exports, in which ways refer to nodes and relations to ways."""
    nodes, ways, relations = {}, [], []

    def tags_of(element):
        return "".join(
            f"<tag k={quoteattr(key)} v={quoteattr(text)}/>" for key, text in element.get("tags", {}).items()
        )

    def node_id(position):
        return nodes.setdefault((position["lat"], position["lon"], tags_of(position)), len(nodes) + 1)

    def way_id(element):
        members = "".join(f'<nd ref="{node_id(position)}"/>' for position in element["geometry"])
        ways.append(f'<way id="{len(ways) + 1}">{members}{tags_of(element)}</way>')
        return len(ways)

    for number, element in enumerate(elements, 1):
        if element["type"] == "relation":
            members = (
                f'<member type="way" ref="{way_id(part)}" role="{part["role"]}"/>' for part in element["members"]
            )
            relations.append(f'<relation id="{number}">{"".join(members)}{tags_of(element)}</relation>')
        else:
            (node_id if element["type"] == "node" else way_id)(element)
    lines = ["<bounds " + " ".join(f'{key}="{side}"' for key, side in _bounds(box_m).items()) + "/>"] if box_m else []
    lines += [
        f'<node id="{number}" lat="{lat}" lon="{lon}">{tags}</node>' for (lat, lon, tags), number in nodes.items()
    ]
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *lines, *ways, *relations, "</osm>"]
    )


def with_map(study, file, elements, box_m=None):
    """Return the study as it is after the user has imported a file with these elements."""
    file.write_text(overpass(elements, box_m), encoding="utf-8")
    return with_files(study, [glidecast.read_any(file)])[0]


def small_airport():
    """Return an airport around runway 09 of the siting tests, with something of every kind north or south of it."""
    return [
        way(ring_m(-400, -700, 2400, 700), aeroway="aerodrome", name="Made-up Field"),
        way([(0, 0), (2000, 0)], aeroway="runway", ref="09/27"),
        way([(0, -250), (2000, -250)], aeroway="taxiway", ref="A"),
        way(ring_m(600, -600, 1400, -300), aeroway="apron"),
        way(ring_m(1500, -600, 1600, -500), aeroway="hangar", building="hangar"),
        way([(-400, 600), (2400, 600)], highway="service"),
        way(ring_m(0, 200, 600, 550), natural="water"),
    ]
