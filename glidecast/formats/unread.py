"""Formats that are known but not read, and how to convert each."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import decode

_IN_QGIS = "Open it in QGIS, and export the layer as GeoPackage or GeoJSON"
_AS_TABLE = "Open it in a spreadsheet, and save it as XLSX or CSV"
_UNPACK = "Unpack it, and give the files in it"
_AS_DXF = "Save it as DXF in the CAD program"
_AS_RINEX = "Convert it to RINEX with the maker's tool, or with RTKLIB's convbin"
# A pattern for how the file starts, its name, and the mend.
_BY_START = (
    (rb"AC10\d\d", "an AutoCAD drawing (DWG)", _AS_DXF),
    (rb"[\x08\xc8]\x09\xfe\x02", "a MicroStation drawing (DGN)", _AS_DXF),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!", "a RAR archive", _UNPACK),
    (rb"(?s).{257}ustar", "a tar archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"%PDF", "a PDF", "Copy its table into a spreadsheet, or georeference its chart as a GeoTIFF"),
    (rb"ASTM-E57", "an E57 point cloud", "Convert it to LAS or LAZ, with CloudCompare or PDAL"),
    (rb"ply\r?\n", "a PLY point cloud", "Convert it to LAS or LAZ, with CloudCompare or PDAL"),
    (rb"(?s).{4}Standard (Jet|ACE) DB", "an Access database", "Export its table as XLSX or CSV"),
    (rb"(?s)PK.{28}mimetypeapplication/vnd.oasis.opendocument.spread", "an OpenDocument spreadsheet", _AS_TABLE),
    (rb"fgb\x03", "a FlatGeobuf layer", _IN_QGIS),
    (rb"PAR1", "a Parquet table", _IN_QGIS),
    (rb"(?s).{4}\x0a\x09OSMHeader", "an OpenStreetMap extract (PBF)", _IN_QGIS),
    (rb"\$@", "a Septentrio log (SBF)", _AS_RINEX),
    (rb"\xaa\x44[\x12\x13]", "a NovAtel log", _AS_RINEX),
)
_BY_TEXT = (
    (r"<(\w+:)?LandXML", "LandXML", "Export its surface as a GeoTIFF, and its points as CSV or DXF"),
    (r"<(AIXM|OFMX)-(Snapshot|Update)", "AIXM 4.5", "Ask its publisher for AIXM 5.1, or for a workbook"),
    (r"<(\w+:)?CityModel", "CityGML", "Export the buildings' outlines and heights as GeoPackage, with QGIS or ogr2ogr"),
    (r"<osmChange[ >]", "a file of changes to OpenStreetMap", "Export the airport itself as .osm or GeoJSON"),
    (r"<JOBFile", "a Trimble job (JobXML)", "Export its points as CSV"),
    (r"office:spreadsheet|urn:schemas-microsoft-com:office:spreadsheet", "an XML spreadsheet", _AS_TABLE),
    (r"\A\s*<(?s:.*)opengis.net/gml", "GML", _IN_QGIS),
    (r"(?i)\A\s*(!table|Version \d+\s+Charset)", "a MapInfo layer", _IN_QGIS),
    (r'"type"\s*:\s*"Topology"|"geometryType"\s*:\s*"esri', "TopoJSON or Esri JSON", _IN_QGIS),
    (r"\AISO-10303-21", "an IFC or STEP model", "Export the buildings' outlines as DXF"),
    (r"\A\*?(11|41)[\d.]{4}[+-]\w{8}", "a Leica total station's file (GSI)", "Export its points or angles as CSV"),
    (r"\A(SID|STAR|APPCH|RWY):\w+,", "X-Plane's CIFP", "Give X-Plane's earth_nav.dat, or the FAA's own CIFP"),
    (
        r"\A\s*[IA]\s*\n\s*\d{3,4} ",
        "a file of X-Plane without GLS rows",
        "Give its earth_nav.dat, of version 11 or later",
    ),
)
_BY_ENDING = {
    ".dgn": ("a MicroStation drawing (DGN)", _AS_DXF),
    ".xls": ("an old Excel workbook (XLS)", _AS_TABLE),
    ".xlsb": ("a binary Excel workbook (XLSB)", _AS_TABLE),
    ".numbers": ("a Numbers spreadsheet", _AS_TABLE),
    ".docx": ("a Word document", "Copy its table into a spreadsheet"),
    ".gdbtable": ("an Esri file geodatabase", _IN_QGIS),
    ".dbf": ("a shapefile's table of attributes", "Give the .shp file, and keep this file in the same folder"),
    ".shx": ("a shapefile's index", "Give the .shp file, and keep this file in the same folder"),
    ".ecw": ("an ECW picture", "Convert it to GeoTIFF, with QGIS"),
    ".sid": ("a MrSID picture", "Convert it to GeoTIFF, with QGIS"),
    **dict.fromkeys((".t01", ".t02", ".t04"), ("a Trimble log", _AS_RINEX)),
    **dict.fromkeys((".rtcm", ".rtcm3", ".tps", ".jps", ".m00"), ("a receiver's own log", _AS_RINEX)),
}


def known_format(file: Path, head: bytes) -> InputError | None:
    """Return the refusal for a file whose first bytes show a format that is not read, or else None."""
    found = [(name, mend) for pattern, name, mend in _BY_START if re.match(pattern, head)]
    return _refusal(file, *found[0]) if found else None


def likely_format(file: Path, head: bytes, members: Iterable[str] = ()) -> InputError | None:
    """Return the refusal that names the likely format of a file that no reader took, or None.

    `members` are the names in an archive or a folder.
    """
    text = decode(head)
    found = [(name, mend) for pattern, name, mend in _BY_TEXT if re.search(pattern, text)]
    endings = (Path(name).suffix.lower() for name in (file.name, *members))
    found += [_BY_ENDING[ending] for ending in endings if ending in _BY_ENDING]
    return _refusal(file, *found[0]) if found else None


def _refusal(file: Path, name: str, mend: str) -> InputError:
    return InputError(f"This is {name}, which Glidecast does not read", file=file, mend=mend)
