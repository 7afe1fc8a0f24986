"""Made-up notices in the published layouts."""

from datetime import UTC, datetime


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
