"""Real recordings with their published truths, and simulated ones."""

from glidecast.formats.recordings.simulated_files import write_navigation, write_observations
from glidecast.geo.frames import Position, travel
from glidecast.geo.geoid import undulation_m
from glidecast.receiver.simulator import Simulated
from tests.support import real_file

ESBJERG, ESBJERG_ORBITS = (
    "ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz",
    "orbits/rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
)
BOULDER, OSAKA = "NIST00USA_R_20230010000_01D_30S_MO.crx.gz", "07613650.15o.gz"
GALWAY_BASE, GALWAY_ROVER = "base-20181004-1236.ubx.gz", "rover-20181004-1237.ubx.gz"
FIELD = Position(47.26, 11.35, 583.0)


def recording(name):
    return real_file(f"recordings/{name}")


def above_sea(lat_deg, lon_deg, ellipsoid_height_m):
    return lat_deg, lon_deg, ellipsoid_height_m - float(undulation_m(lat_deg, lon_deg))


def beside(bearing_deg, distance_m, place=FIELD):
    return Position(*map(float, travel(*place[:2], bearing_deg, distance_m)), place.height_m)


def simulate(folder, name="site.rnx", antenna=FIELD, **options):
    """With its navigation file beside it."""
    if not (folder / "orbits.rnx").exists():
        write_navigation(folder / "orbits.rnx", options.get("duration_s", 86_400))
    write_observations(folder / name, Simulated(antenna, **options))
    return folder / name
