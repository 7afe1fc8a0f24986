"""Made-up files of procedures and places."""

import io
import math
import zipfile

import openpyxl
from pyproj import Geod

GEOD = Geod(ellps="WGS84")
# ICAO Annex 10, Volume I, Attachment D, Table D-9.
ANNEX_WIRE = (
    "0F F0 40 60 30 F2 98 C0 C8 40 28 E0 61 47 5D 48 09 7B C9 00 AD D8 33 3C BF 34 07 40 AA 81 34 80 26 00 B2 15 A5 45"
)
ANNEX_FILE = (
    "F0 0F 02 06 0C 4F 19 03 13 02 14 07 86 E2 BA 12 90 DE 93 00 B5 1B CC 3C FD 2C E0 02 55 81 2C 01 64 00 4D A8 A5 A2"
)
THRESHOLD = (46.0, 8.0)


def moved(start, bearing_deg, distance_m):
    lon_deg, lat_deg, _ = GEOD.fwd(start[1], start[0], bearing_deg, distance_m)
    return lat_deg, lon_deg


def distance_m(start, end):
    return GEOD.inv(start[1], start[0], end[1], end[0])[2]


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()


def record(subsection, **columns):
    """An ARINC 424 record of the airport XMPL, with texts by their first column: c14="RW36"."""
    line = list(f"SEURP XMPLXX{subsection}".ljust(123) + "000012601")
    for column, text in columns.items():
        first = int(column[1:]) - 1
        line[first : first + len(text)] = text
    return "".join(line)


def dms(position):
    parts = []
    for angle_deg, letter, digits in zip(position, "NE", (2, 3), strict=True):
        minutes, hundredths = divmod(round(angle_deg * 360_000), 6000)
        parts.append(f"{letter}{minutes // 60:0{digits}d}{minutes % 60:02d}{hundredths:04d}")
    return "".join(parts)


def leg(route, number, fix, kind, **columns):
    section = "PG" if fix.startswith("RW") else "PC"
    fields = {"c14": "J36", "c20": route, "c27": f"{number:03d}", "c30": fix, "c35": f"XX{section}0", "c48": kind}
    return record("F", **fields, **columns)


def made_up_airport():
    """Runway 36 points to true north. Its GLS approach turns right by 90° on a radius of 4 km onto a final of 5 km."""
    rollout = moved(THRESHOLD, 180, 5000)
    centre = moved(rollout, 90, 4000)
    arc_start = moved(centre, 180, 4000)
    fixes = {
        "ROLLO": rollout, "CENTR": centre, "ARCST": arc_start, "INTER": moved(arc_start, 90, 6000),
        "ENTRY": moved(arc_start, 90, 15_000),
    }  # fmt: skip
    final_fix_ft = round(1050 + (5000 + 2000 * math.pi) * math.tan(math.radians(3.2)) / 0.3048)
    return [
        record("A", c22="0", c33=dms(moved(THRESHOLD, 0, 1000)), c52="E003001000", c94="EXAMPLE FIELD"),
        *(record("C", c14=name, c20="XX0", c33=dms(position)) for name, position in fixes.items()),
        leg("AENTRY", 10, "ENTRY", "IF", c83="B FL090FL070"),
        leg("AENTRY", 20, "INTER", "TF", c83="+ 05000"),
        leg("J", 10, "INTER", "IF", c83="+ 05000"),
        leg("J", 20, "ARCST", "TF", c43="F", c83=f"+ {final_fix_ft:05d}"),
        leg("J", 21, "ROLLO", "RF", c44="R", c107="CENTR XXPC"),
        leg("J", 30, "RW36", "TF", c43="M", c51="G36AXX", c79="PT", c85="01050"),
        leg("J", 40, "ENTRY", "DF", c42="M"),
        record("G", c14="RW18", c22="0065621770", c33=dms(moved(THRESHOLD, 0, 2000)), c67="01010000045"),
        record("G", c14="RW36", c22="0065623570", c33=dms(THRESHOLD), c67="01000000055"),
        record("T", c14="G36A1", c22="021000RW36", c52="3570", c56=dms((46.005, 8.004)), c88="320"),
    ]


def as_file(lines):
    return ("\n".join(lines) + "\n").encode()
