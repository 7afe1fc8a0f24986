"""Made-up notices in the published layouts."""

from datetime import UTC, datetime, timedelta


def at(day, hour=0, minute=0):
    return datetime(2031, 3, day, hour, minute, tzinfo=UTC)


def nanu(number, kind, prn=9, start=None, stop=None, refers="N/A"):
    lines = [f"NOTICE ADVISORY TO NAVSTAR USERS (NANU) {number}", f"SUBJ: SVN99 (PRN{prn:02d}) MADE UP"]
    fields = [f"NANU NUMBER: {number}", f"REFERENCE NANU: {refers}", "SVN: 99", f"PRN: {prn:02d}"]
    for edge, time in (("START", start or at(3, 6)), ("STOP", stop)):
        values = (f"{time:%j}", f"{time:%H%M}", f"{time:%d} MAR {time:%Y}") if time else ("UFN", "N/A", "N/A")
        labels = ("JDAY", "TIME ZULU", "CALENDAR DATE")
        fields += [f"{edge} {label}: {value}" for label, value in zip(labels, values, strict=True)]
    return "\n".join([*lines, f"1.     NANU TYPE: {kind}", *(f"       {field}" for field in fields), "", ""])


def nagu(number, kind, ids="07", start=None, end=None, refers="N/A", signals="ALL"):
    return (
        f"NOTICE ADVISORY TO GALILEO USERS (NAGU) {number}\nDATE GENERATED (UTC): 2031-03-01 10:00\n\n"
        f"NAGU TYPE: {kind}\nNAGU NUMBER: {number}\nNAGU SUBJECT: MADE UP\nNAGU REFERENCED TO: {refers}\n"
        f"START DATE EVENT (UTC): {start or at(3, 6):%Y-%m-%d %H:%M}\n"
        f"END DATE EVENT (UTC): {f'{end:%Y-%m-%d %H:%M}' if end else 'N/A'}\n"
        f"SATELLITE AFFECTED: GSAT0999\nSPACE VEHICLE ID: {ids}\nSIGNAL(S) AFFECTED: {signals}\n\n"
    )


def _sof_time(prefix, time):
    parts = {"YEAR": "%Y", "DOY": "%j", "HR": "%H", "MIN": "%M", "SEC": "%S"}
    return " ".join(f'{prefix}{key}="{time:{form}}"' for key, form in parts.items()) if time else ""


def sof_record(number, start, end=None, prn=9, tag="HISTORICAL", kind="FCSTSUMM"):
    return (
        f'<{tag} SVID="{prn}" SVN="99" NAME="NANU" TYPE="{kind}" REFERENCE="{number}" '
        f"{_sof_time('START_', start)} {_sof_time('END_', end)} />"
    )


def sof(*records):
    """A Satellite Outage File of 2 March 2031. Its first record is on line 5."""
    times = [f"<{tag} {_sof_time('', at(2))} />" for tag in ("CREATION", "REFERENCE")]
    head = ['<?xml version="1.0"?>', '<GPSISFILE FILEID="SOF" SYSID="GPS" VERSION="2">']
    return "\n".join([*head, *times, *records, "</GPSISFILE>"])


# For eleven years, one satellite is out for a tenth of each twelfth of a year.
_MONTH = timedelta(days=365.25 / 12)
MONTHLY = [
    sof_record(2020200 - back, at(2) - back * _MONTH, at(2) - (back - 0.1) * _MONTH, prn=back % 8 + 1)
    for back in range(1, 133)
]
