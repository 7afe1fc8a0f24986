"""Rebuild glidecast/data/gps_flown.py from the element sets that Debian 12's stellarium 0.22.2 carries.

apt-get download stellarium && dpkg-deb --extract stellarium_*.deb stellarium
python packaging/make_gps_flown.py stellarium/usr/bin/stellarium

Each satellite is propagated with SGP4 over one day. A Keplerian orbit that repeats every sidereal day is then fitted to
those positions.
"""

import json
import re
import sys
import zlib
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from glidecast.formats.orbits.tle import parse_tle  # noqa: E402
from glidecast.geo.time_scales import DAY_S, utc_to_gps_s  # noqa: E402
from glidecast.orbits.almanac import propagate_m, repeating_elements  # noqa: E402

EPOCH = datetime(2022, 6, 15, tzinfo=UTC)
# Element sets say nothing of health. These satellites were still listed, but had been taken out of service.
RETIRED = {
    "26407": "SVN 44, which was PRN 28 until June 2021",
    "28129": "SVN 47, which was PRN 22 until December 2021",
}
MAX_AGE_DAYS = 3
MAX_MISFIT_M = 100_000

HEADER = f'''"""The GPS constellation as it was flown on one day. This file is written by packaging/make_gps_flown.py.

The orbits are fitted to element sets of the US Space Force, as Stellarium 0.22.2 carries them.
"""

from datetime import UTC, datetime

FLOWN_EPOCH = datetime({EPOCH.year}, {EPOCH.month}, {EPOCH.day}, tzinfo=UTC)

# By PRN: the eccentricity, and then in degrees at the epoch the inclination, the Earth-fixed longitude of the node, the
# argument of perigee and the mean anomaly.
FLOWN_ORBITS = {{
'''


def catalogue_of(program):
    """Return Stellarium's satellites by catalogue number. They are a compressed Qt resource inside the program."""
    content = memoryview(program.read_bytes())
    for start in re.finditer(b"\x78[\x9c\xda]", content):
        with suppress(zlib.error):
            text = zlib.decompressobj().decompress(content[start.start() : start.start() + 5_000_000])
            if b'"tle1"' in text:
                return json.loads(text)["satellites"]
    sys.exit("This program holds no list of satellites.")


def fitted(element_set, times_gps_s, ecef_m):
    """Return the values of the repeating orbit that is nearest to these positions, and its largest error in metres."""

    def errors_m(values):
        return propagate_m([repeating_elements(times_gps_s[0], *values)], times_gps_s)[0] - ecef_m

    shape = element_set.eccentricity, element_set.inclination_deg
    guesses = (
        (*shape, node_deg, element_set.perigee_deg, anomaly_deg)
        for node_deg in range(0, 360, 30)
        for anomaly_deg in range(0, 360, 30)
    )
    first = min(guesses, key=lambda values: np.linalg.norm(errors_m(values)))
    bounds = [0, 0, -720, -720, -720], [0.1, 90, 720, 720, 720]
    values = least_squares(lambda values: errors_m(values).ravel(), first, bounds=bounds, x_scale="jac").x
    return (values[0], *values[1:] % 360), np.linalg.norm(errors_m(values), axis=1).max()


lines = [
    line
    for number, satellite in catalogue_of(Path(sys.argv[1])).items()
    if satellite["name"].startswith("GPS ") and number not in RETIRED
    for line in (satellite["name"], satellite["tle1"], satellite["tle2"])
]
source = parse_tle("\n".join(lines), "stellarium")
if len(source.satellites) != len(lines) // 3 or not 30 <= len(source.satellites) <= 32:
    sys.exit("These element sets are not those of one whole constellation. Check RETIRED.")
if any(abs(element_set.epoch - EPOCH).days >= MAX_AGE_DAYS for element_set in source.element_sets):
    sys.exit("These element sets are of another date. Change EPOCH, and check RETIRED.")
times_gps_s = utc_to_gps_s(EPOCH) + np.arange(0, DAY_S, 600)
positions_m = source.states(times_gps_s).ecef_m
rows, worst_m = [], 0.0
for satellite, element_set, ecef_m in zip(source.satellites, source.element_sets, positions_m, strict=True):
    (eccentricity, *angles_deg), misfit_m = fitted(element_set, times_gps_s, ecef_m)
    angles = ", ".join(f"{angle_deg:.3f}" for angle_deg in angles_deg)
    rows.append(f'    "{satellite}": ({eccentricity:.5f}, {angles}),  # Object {element_set.catalogue_number}.\n')
    worst_m = max(worst_m, misfit_m)
if worst_m > MAX_MISFIT_M:
    sys.exit(f"An orbit is {worst_m / 1000:.0f} km from its element set. That satellite may be drifting to a new slot.")
(ROOT / "glidecast/data/gps_flown.py").write_text(HEADER + "".join(rows) + "}\n")
print(f"Wrote {len(rows)} satellites. The largest distance from an element set is {worst_m / 1000:.0f} km.")
