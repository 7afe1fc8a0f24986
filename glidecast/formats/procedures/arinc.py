"""ARINC 424 files, from an excerpt to a whole country's: an index of their airports and approach procedures."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path

from glidecast.formats.checked import checked
from glidecast.formats.procedures.arinc_approach import build_approach
from glidecast.formats.procedures.arinc_records import Record, path_point_block, runway_of, true_bearing_deg
from glidecast.formats.procedures.arinc_routes import AirportRecords, FixKey
from glidecast.formats.procedures.catalogue import AirportEntry, Catalogue, ProcedureEntry
from glidecast.geo.frames import FOOT_M, bearing_and_distance
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.errors import InputError
from glidecast.runtime.warning_codes import Code
from glidecast.runtime.work import Monitor
from glidecast.study.airport.airports import Runway
from glidecast.study.runways import paired
from glidecast.study.tables.pavement import Pavement
from glidecast.study.tables.places import Approach
from glidecast.study.tables.station import Station

RECORD_COLUMNS = 132
_MAX_LINES = 3_000_000
_MAX_RECORDS_AT_AN_AIRPORT = 50_000
_NAMED_FAULTS = 10
_THRESHOLD_RADIUS_M = 30.0
# The file's header, a whole record, or a trimmed one with a position or a leg.
_START = re.compile(
    r"(?m)^ {0,20}(?:HDR01.{100}|[ST][A-Z ]{3}[ADEHPRTU][A-Z ]"
    r"(?:.{117}\d{9} *$|.{26,31}[NS]\d{8,10}[EW]\d{9}|.{6}F.{13}\d{3}.{18}[A-Z]{2}))"
)
# The subsections of an airport that are used, and the column of each one's continuation number.
_CONTINUATION_COLUMNS = {"A": 22, "C": 22, "F": 39, "G": 22, "I": 22, "P": 27, "Q": 27, "T": 22}
_TYPES = {
    "B": "LOC back course", "D": "VOR/DME", "F": "FMS", "G": "IGS", "H": "RNAV (RNP)", "I": "ILS", "J": "GLS",
    "L": "LOC", "M": "MLS", "N": "NDB", "P": "GPS", "Q": "NDB/DME", "R": "RNAV (GNSS)", "S": "VOR", "T": "TACAN",
    "U": "SDF", "V": "VOR", "X": "LDA",
}  # fmt: skip
_CIRCLING_TYPES = {"RNV": "RNAV", "VDM": "VOR/DME", "NDM": "NDB/DME", "LBC": "LOC back course"}


def is_arinc(text: str) -> bool:
    return bool(_START.search(text[:20_000]))


class ArincCatalogue(Catalogue):
    """The procedures in an ARINC 424 file.

    The text is indexed and every path point's CRC is checked at once; everything else is read when it is asked for.
    """

    def __init__(self, text: str, file: str | Path, monitor: Monitor | None = None) -> None:
        super().__init__(file)
        if text.count("\n") > _MAX_LINES:
            raise InputError(
                f"The file has more than {_MAX_LINES:,} lines", file=file, mend="Use an excerpt of the file"
            )
        self._lines = text.split("\n")
        # Line numbers, not records: making 200,000 objects would take longer than all the rest.
        self._airports: dict[str, list[int]] = defaultdict(list)
        self._fixes: dict[FixKey, int] = {}
        # An excerpt may leave out the records' numbers and cycles, and then the blanks before them.
        self._numbered = bool(re.search(r"(?m)^ {0,20}[ST].{127}\d{4} *$", text[:20_000]))
        self._entries = self._index(monitor or Monitor())
        if not self._entries:
            raise InputError(
                "This ARINC 424 file has no runway, path point or approach of any airport",
                file=file, mend="Give an excerpt with the airport's records (section P)",
            )  # fmt: skip

    def airports(self) -> tuple[AirportEntry, ...]:
        return self._entries

    def procedures(self, airport: str) -> tuple[ProcedureEntry, ...]:
        """Return the coded procedures, then path points and GLS records that none uses, then runways that nothing
        serves.
        """
        records = self._records(airport)
        entries = [_entry(records, name) for name in dict.fromkeys([*records.routes, *records.path_points])]
        cited = {records.gls_path(entry.id) for entry in entries}
        for path, record in records.gls.items():
            if path not in cited:
                runway = record.field(30, 32)
                entries.append(ProcedureEntry(path, runway, f"GLS RWY {runway}, channel {record.field(23, 27)}"))
        served = {entry.runway for entry in entries}
        unserved = [name for name in records.runways if name not in served]
        return (*entries, *(ProcedureEntry(f"RW{name}", name, f"Runway {name}, straight in") for name in unserved))

    def station(self, airport: str) -> Station | None:
        """Return the GBAS station with its position only, since a GLS record does not give antenna heights."""
        records = self._records(airport)
        thresholds = [runway_of(record) for record in records.runways.values() if record.field(33, 41)]
        for record in records.gls.values():
            if not record.field(56, 74):
                continue
            lat_deg, lon_deg = record.position_deg(56)
            distances_m = [bearing_and_distance(lat_deg, lon_deg, end.lat_deg, end.lon_deg)[1] for end in thresholds]
            # Later editions of the standard put the threshold in these columns.
            if all(distance_m > _THRESHOLD_RADIUS_M for distance_m in distances_m):
                return checked(Station, self.file, record.place, lat_deg=round(lat_deg, 7), lon_deg=round(lon_deg, 7))
        return None

    def runways(self, airport: str) -> tuple[Pavement, ...]:
        """Return the airport's runways.

        The result is empty unless every record can be read, because the bundled list is safer than an incomplete one.
        """
        records = self._records(airport)
        try:
            ends = {name: runway_of(record) for name, record in records.runways.items()}
            directions, widths_m = [], {}
            for name, end in ends.items():
                record, other = records.runways[name], ends.get(_reciprocal(name))
                course_deg = true_bearing_deg(record, records.airport)
                if other:
                    course_deg = float(bearing_and_distance(end.lat_deg, end.lon_deg, other.lat_deg, other.lon_deg)[0])
                if course_deg is None or end.landing_length_m is None:
                    return ()
                directions.append(
                    Runway(name, end.lat_deg, end.lon_deg, course_deg, end.height_m, end.landing_length_m)
                )
                if record.field(78, 80).isdigit() and (width_m := int(record.field(78, 80)) * FOOT_M) >= 3:
                    widths_m[name] = round(width_m, 1)
            return tuple(paired(directions, widths_m))
        except (InputError, ValueError):
            return ()

    def _build(self, airport: str, entry: ProcedureEntry, transition: str) -> Approach:
        return build_approach(self._records(airport), entry, transition)

    def _records(self, airport: str) -> AirportRecords:
        code = self._known("airport", airport, self._airports)
        if len(self._airports[code]) > _MAX_RECORDS_AT_AN_AIRPORT:
            problem = f"{code} has more than {_MAX_RECORDS_AT_AN_AIRPORT:,} records"
            raise InputError(problem, file=self.file, mend="Check that it is the right file")
        return AirportRecords(code, self.file, [self._record(number) for number in self._airports[code]], self._fix)

    def _record(self, number: int) -> Record:
        return Record(self._lines[number - 1], number, self.file)

    def _fix(self, key: FixKey) -> Record | None:
        return self._record(self._fixes[key]) if key in self._fixes else None

    def _index(self, monitor: Monitor) -> tuple[AirportEntry, ...]:
        names, offered, path_points, foreign = {}, set(), [], []
        for number, line in enumerate(self._lines, 1):
            if not number % 50_000:
                monitor.report("Indexing procedures", number / len(self._lines))
            if len(line) != RECORD_COLUMNS or line[0] not in "ST":
                line = line.strip()
                if not re.match(r"[ST]([A-Z]{3}|   )[ADEHPRTU][A-Z ]|[ST][A-Z]{0,4}$", line):
                    foreign += [number] if line and not line.startswith(("HDR", "#")) else []
                    continue
                line = self._lines[number - 1] = self._padded(line, number)
            section = line[4:6]
            if section == "P " and (subsection := line[12]) != "N":
                column = _CONTINUATION_COLUMNS.get(subsection)
                if column and line[column - 1] in "01":
                    code = line[6:10].strip()
                    self._airports[code].append(number)
                    if subsection == "A":
                        names[code] = line[93:123].strip()
                    elif subsection not in "CI":
                        offered.add(code)
                    if subsection in "PQ":
                        path_points.append(self._record(number))
            elif section in ("EA", "D ", "DB", "PN", "P ") and line[21] in "01":
                airport = line[6:10].strip() if section[0] == "P" else ""
                self._fixes["PN" if airport else section.strip(), line[13:18].strip(), line[19:21].strip(), airport] = (
                    number
                )
        if foreign:
            self.warnings.append(
                Doubt(
                    Code.INPUT_LEFT_OUT,
                    f"Lines that are not records were skipped: {len(foreign)}, from line {foreign[0]}.",
                )
            )
        self.warnings += _path_point_faults(path_points, monitor)
        return tuple(AirportEntry(code, names.get(code, "")) for code in sorted(offered))

    def _padded(self, line: str, number: int) -> str:
        may_be_trimmed = not self._numbered and len(line) > 40 and number < len(self._lines)
        if len(line) > RECORD_COLUMNS or (len(line) < RECORD_COLUMNS and not may_be_trimmed):
            raise InputError(
                f"The record has {len(line)} columns, not {RECORD_COLUMNS}: it is cut off or shifted",
                file=self.file, place=f"line {number}", mend="Copy or download the file again",
            )  # fmt: skip
        return line.ljust(RECORD_COLUMNS)


def _path_point_faults(path_points: list[Record], monitor: Monitor) -> list[Doubt]:
    faults = []
    for record in path_points:
        monitor.check()
        try:
            problems = path_point_block(record).faults
        except InputError as error:
            problems = (f"{error.problem}.",)
        faults += [
            Doubt(
                Code.FAS_CHECK_FAILED,
                f"Path point {record.field(7, 10)} {record.field(14, 19)}, {record.place}: {text}",
            )
            for text in problems
        ]
    if len(faults) > _NAMED_FAULTS:
        faults[_NAMED_FAULTS:] = [
            Doubt(Code.FAS_CHECK_FAILED, f"{len(faults) - _NAMED_FAULTS} more path points fail their check.")
        ]
    return faults


def _entry(records: AirportRecords, name: str) -> ProcedureEntry:
    straight_in = re.fullmatch(r"([A-Z])(\d\d[LRCT]?)-?([A-Z1-9]?)", name)
    if re.match(r"[A-Z]\d{3}", name):  # Three digits are a helicopter procedure's course, not a runway.
        runway, title = "", f"{_TYPES.get(name[0], name[0])} {name[1:]}, to a point in space"
    elif straight_in:
        kind, runway, variant = straight_in.groups()
        title = " ".join(filter(None, (_TYPES.get(kind, kind), variant, "RWY", runway)))
    else:
        path_point = records.path_points.get(name)
        runway = path_point.field(22, 24) if path_point and path_point.field(20, 21) == "RW" else ""
        kind = _CIRCLING_TYPES.get(name[:3], name[:3])
        title = f"{name} RWY {runway}" if runway else f"{kind}{name[3:]}, circling"
    routes = records.routes.get(name, {})
    curved = [route for route in routes if any(leg.field(48, 49) == "RF" for leg in records.flown(name, route))]
    transitions = tuple(route for route in routes if route)
    return ProcedureEntry(name, runway, title, transitions, "" if "" in curved else next(iter(curved), ""))


def _reciprocal(name: str) -> str:
    """Return the designator of the runway's other end, such as 35L for 17R."""
    side = name[2:].translate(str.maketrans("LR", "RL"))
    return f"{(int(name[:2]) + 17) % 36 + 1:02d}{side}" if name[:2].isdigit() else ""
