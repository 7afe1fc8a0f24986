"""Made-up orbit files of one simple orbit, whose position is known in closed form."""

import json
from datetime import datetime, timedelta

import numpy as np

WEEK = 2300  # It starts on 2024-02-04.
START_GPS_S = WEEK * 604800.0
START_CLOCK = datetime.fromisoformat("2024-02-04")
ROOT_A = 5153.6
INCLINATION_RAD = 0.96
NODE_RAD = 0.5
MOTION_RAD_S = np.sqrt(3.986005e14) / ROOT_A**3


def circular_m(elapsed_s, phase_rad=0.0):
    """Earth-fixed, (times, 3)."""
    elapsed_s = np.atleast_1d(np.asarray(elapsed_s, dtype=float))
    argument = phase_rad + MOTION_RAD_S * elapsed_s
    level = np.cos(argument) + 1j * np.sin(argument) * np.cos(INCLINATION_RAD)
    level *= np.exp(1j * (NODE_RAD - 7.2921151467e-5 * elapsed_s))
    return ROOT_A**2 * np.stack([level.real, level.imag, np.sin(argument) * np.sin(INCLINATION_RAD)], axis=-1)


def yuma(ids=(1, 2), week=WEEK % 1024, unhealthy=(), toa_s=0):
    """The satellite with id n is n - 1 quarters of a radian along the orbit."""
    return "".join(
        f"******** Week {week} almanac for PRN-{number:02d} ********\nID: {number:02d}\n"
        f"Health: {63 * (number in unhealthy):03d}\nEccentricity: 0.0000000000E+000\n"
        f"Time of Applicability(s): {toa_s}.0000\nOrbital Inclination(rad): {INCLINATION_RAD}\n"
        f"Rate of Right Ascen(r/s): 0.0E-000\nSQRT(A)  (m 1/2): {ROOT_A}\nRight Ascen at Week(rad): {NODE_RAD}\n"
        f"Argument of Perigee(rad): 0.0\nMean Anom(rad): {(number - 1) / 4 % 6}\nAf0(s): 0.0\nAf1(s/s): 0.0\n"
        f"week: {week}\n\n"
        for number in ids
    )


def sem():
    records = (
        f"\n{prn}\n9{prn}\n0\n 0.0E+00 {INCLINATION_RAD / np.pi - 0.3:.14E} 0.0E+00\n"
        f" {ROOT_A} {NODE_RAD / np.pi:.14E} 0.0E+00\n {(prn - 1) / 4 / np.pi:.14E} 0.0E+00 0.0E+00\n{health}\n11\n"
        for prn, health in ((1, 0), (2, 63))
    )
    return f"2  MADE.UP\n {WEEK % 1024} 0\n" + "".join(records)


def galileo_xml(issued="<issueDate>2024-02-04T01:00:00.0Z</issueDate>"):
    records = "".join(
        f"<svAlmanac><SVID>0{svid}</SVID><almanac><aSqRoot>0</aSqRoot><ecc>0</ecc><deltai>0</deltai>"
        f"<omega0>0</omega0><omegaDot>0</omegaDot><w>0.25</w><m0>0.25</m0><t0a>0</t0a><wna>{WEEK % 4}</wna></almanac>"
        f"<svINavSignalStatus><statusE1B>{status}</statusE1B></svINavSignalStatus></svAlmanac>\n"
        for svid, status in ((1, 0), (2, 3))
    )
    return f'<?xml version="1.0"?>\n<signalData><header>{issued}</header>\n<body>{records}</body></signalData>\n'


def agl():
    """Both slots cross the equator northwards at 90° E at midnight UTC."""
    return "".join(
        f"04 02 2024    1800\n {slot}  -4  {health}  04 02 2024  0.108E+05  0.0E+00  0.0E+00  0.0E+00\n"
        " 0.5E+00  0.1E-01  0.3E+00  0.2E-02 -0.2656E+04  0.0E+00\n"
        for slot, health in ((1, 1), (2, 0))
    )


def tle(name="GPS MADE UP (PRN 05)", number="90001", day=35.5, per_day=2.00561234, inclination_deg=55.0):
    lines = (
        f"1 {number}U 24001A   24{day:012.8f} -.00000012  00000+0  00000+0 0  999",
        f"2 {number} {inclination_deg:8.4f} 100.2500 0050000  30.5000 200.7500 {per_day:11.8f} 1234",
    )
    signed = (line + str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10) for line in lines)
    return "\n".join([name, *signed, ""]).lstrip("\n")


OMM = {
    "OBJECT_NAME": "GPS MADE UP (PRN 05)", "EPOCH": "2024-02-04T12:00:00.000000", "MEAN_MOTION": 2.00561234,
    "ECCENTRICITY": 0.005, "INCLINATION": 55.0, "RA_OF_ASC_NODE": 100.25, "ARG_OF_PERICENTER": 30.5,
    "MEAN_ANOMALY": 200.75, "NORAD_CAT_ID": 90001, "BSTAR": 0,
}  # fmt: skip


def omm(layout, **changes):
    """The same elements as `tle()`."""
    fields = OMM | changes
    return {
        "JSON": json.dumps([fields], indent=1),
        "CSV": ",".join(fields) + "\n" + ",".join(map(str, fields.values())) + "\n",
        "KVN": "CCSDS_OMM_VERS = 2.0\nCOMMENT a=b\n" + "".join(f"{key} = {value}\n" for key, value in fields.items()),
        "XML": '<ndm xmlns="urn:made-up"><omm><segment>'
        + "".join(f"<{key}>{value}</{key}>\n" for key, value in fields.items())
        + "</segment></omm></ndm>",
    }[layout]


def rinex_header(version=3):
    first = f"{version:9.2f}           N: GNSS NAV DATA".ljust(60) + "RINEX VERSION / TYPE\n"
    return first + " " * 60 + "END OF HEADER\n"


def rinex_record(elapsed_s, version=3, satellite="G01", phase_rad=0.0, health=0, root_a=ROOT_A, clock_early_s=0):
    clock = START_CLOCK + timedelta(seconds=elapsed_s - clock_early_s)
    node_rad = NODE_RAD - 7.2921151467e-5 * (elapsed_s - elapsed_s % 604800)
    rows = (
        (1, 0, 0, (phase_rad + MOTION_RAD_S * elapsed_s) % (2 * np.pi)),
        (0, 0, 0, root_a),
        (elapsed_s % 604800, 0, node_rad % (2 * np.pi), 0),
        (INCLINATION_RAD, 0, 0, 0),
        (0, 1, WEEK, 0),
        (2, health, 0, 1),
        (0, 4),
    )
    start = (
        f"{int(satellite[1:]):2d} {clock:%y %m %d %H %M %S}.0"
        if version == 2
        else f"{satellite} {clock:%Y %m %d %H %M %S}"
    )
    lines = [start + f"{0:19.12E}" * 3]
    lines += [" " * min(version + 1, 4) + "".join(f"{value:19.12E}" for value in row) for row in rows]
    return (f"> EPH {satellite} LNAV\n" if version == 4 else "") + "\n".join(lines) + "\n"


def rinex(version=3, hours=(0, 2, 4)):
    return rinex_header(version) + "".join(rinex_record(3600 * hour, version) for hour in hours)


def sp3(epochs=24, time_system="GPS", absent=()):
    """G01 and G02, every 15 minutes. G02 has no position at the `absent` epochs."""
    lines = [
        f"#dP2024  2  4  0  0  0.00000000 {epochs:7d} ORBIT IGS20 FIT  NONE",
        f"## {WEEK}",
        f"%c G  cc {time_system} ccc",
    ]
    for epoch in range(epochs):
        lines.append(f"*  {START_CLOCK + timedelta(seconds=900 * epoch):%Y %m %d %H %M %S}.00000000")
        for prn in (1, 2):
            position_km = circular_m(900 * epoch, (prn - 1) / 4)[0] / 1000 * (prn == 1 or epoch not in absent)
            lines.append(f"PG0{prn}" + "".join(f"{value:14.6f}" for value in (*position_km, 0)))
    return "\n".join([*lines, "EOF\n"])


def distance_m(first_m, second_m):
    return np.linalg.norm(first_m - second_m, axis=-1)


def position_m(source, satellite, gps_s):
    return source.states(np.atleast_1d(np.asarray(gps_s, dtype=float))).ecef_m[source.satellites.index(satellite)]
