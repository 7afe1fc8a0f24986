"""Every real orbit file is read, and propagated against independent orbits. Run with -s to see the distances."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest

from glidecast.formats.orbits.files import is_orbits, read_orbits
from glidecast.formats.orbits.notices import is_notice
from glidecast.geo.time_scales import DAY_S, gps_s_to_utc, parse_utc
from glidecast.runtime.errors import MissingFileError
from glidecast.runtime.text_files import read_text
from tests.support import real_file
from tests.support.orbit_samples import distance_m, position_m

STATION = "rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
PRECISE_2020 = "sp3/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz"
# The date in GPS time, the number of satellites, and those that are unhealthy where the publisher's note tells.
FILES = {
    "galileo_xml/2019-08-06.xml": ("2019-08-06", 22, ""),
    "glonass_agl/MCCJ_180913.agl": ("2018-09-13", 24, ""),
    "omm/gps-ops_2026-11-14.omm.csv": ("2026-11-14", 32, ""),
    "omm/sample_omm.json": ("2025-02-14", 0, ""),
    "omm/sample_omm.xml": ("2020-10-13", 0, ""),
    "rinex/BRDC00IGS_R_20201360000_01D_MN.rnx": ("2020-05-15", 1, None),
    STATION: ("2020-06-25", 115, None),
    "rinex/brdc1820.10n": ("2010-07-01", 32, None),
    "rinex/brdc3050.12g": ("2012-10-31", 24, None),
    "rinex/pp010600.nav": ("2000-01-06", 28, None),
    "rinex/spare_filled_nav3.rnx": ("2020-01-01", 5, None),
    "rinex/sugl0010.20n": ("2020-01-01", 32, None),
    "sem/2008-02_wk442.al3": ("2008-02-16", 31, "G32"),
    "sem/2016-03-02_wk862.al3": ("2016-03-02", 31, "G13 G32"),
    "sem/almanac.sem.week0384.147456.txt": ("2026-08-17", 32, "G13"),
    PRECISE_2020: ("2020-06-25", 75, ""),
    "sp3/ig010600.sp3": ("2000-01-06", 28, ""),
    "sp3/igs15904.sp3": ("2010-07-01", 32, ""),
    "standard/maast_alm_gal_ed259.txt": ("2017-01-01", 24, ""),
    "standard/maast_alm_gps_ed259.txt": ("2017-01-01", 24, ""),
    "standard/maast_almmops.txt": ("1993-06-30", 24, ""),
    "tle/2021-05_gnss.txt": ("2021-05-14", 157 - 8, ""),  # Eight BeiDou satellites have no number.
    "tle/2022-02-04_beidou.txt": ("2022-02-04", 50 - 8, ""),
    "tle/2022-02-04_galileo.txt": ("2022-02-04", 28 - 2, ""),
    "tle/2022-02-04_glo-ops.txt": ("2022-02-04", 25, ""),
    "tle/2022-02-04_gps-ops.txt": ("2022-02-04", 31, ""),
    "tle/2025-11_gps-ops.txt": ("2025-11-21", 32, ""),
    "yuma/2000-01-06_wk19.dat": ("2000-01-07", 28, ""),
    "yuma/2006-11_wk377.txt": ("2006-11-15", 30, "G05 G15"),
    "yuma/2011-12-31_wk644.alm": ("2011-12-31", 31, ""),
    "yuma/2012-09-20_wk682.alm": ("2012-09-20", 31, ""),
    "yuma/2016-03-02_wk862.txt": ("2016-03-02", 31, "G13 G32"),
    "yuma/2018-11_wk1005.txt": ("2018-11-26", 31, "G18"),
    "yuma/2020-01-03_wk38.txt": ("2020-01-03", 31, "G04"),
    "yuma/2022-02_wk150.txt": ("2022-02-26", 31, "G11"),
    "yuma/2024-04_wk261.txt": ("2024-04-13", 31, ""),
    "yuma/almanac.yuma.week0384.147456.txt": ("2026-08-17", 32, "G13"),
    "yuma/qzss_q2019034.alm": ("2019-02-06", 4, None),
}


@cache
def read(name):
    return read_orbits(real_file(f"orbits/{name}"), parse_utc(FILES[name][0]))


def distances_m(source, truth, gps_s, system):
    """By satellite that both have."""
    ours_m, theirs_m = source.states(gps_s).ecef_m, truth.states(gps_s).ecef_m
    return {
        satellite: distance_m(ours_m[row], theirs_m[truth.satellites.index(satellite)])
        for row, satellite in enumerate(source.satellites)
        if satellite in truth.satellites and satellite[0] == system
    }


def assert_within(label, found_m, median_m, max_m):
    found_m = np.concatenate(list(found_m))
    print(f"\n{label}: median {np.median(found_m):.3f} m, max {found_m.max():.2f} m")
    assert np.median(found_m) < median_m
    assert found_m.max() < max_m


def test_no_real_file_is_left_untested():
    folder = real_file("orbits")
    assert {path.relative_to(folder).as_posix() for path in folder.glob("*/*")} == set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_a_real_file_gives_its_date_satellites_health_and_smooth_orbits(name):
    date, count, unhealthy = FILES[name]
    source, text = read(name), read_text(real_file(f"orbits/{name}"))
    ecef_m, healthy = source.states(source.epoch_gps_s + np.arange(0, DAY_S + 600, 200))
    assert is_orbits(text)
    assert not is_notice(text)
    assert (f"{gps_s_to_utc(source.epoch_gps_s + 18):%Y-%m-%d}", len(source.satellites)) == (date, count)
    assert unhealthy in (None, " ".join(np.array(source.satellites)[~healthy[:, 0]]))
    assert (np.abs(np.linalg.norm(ecef_m, axis=-1) - 34e6) < 12e6).all()
    assert (np.abs(np.diff(ecef_m, 4, axis=1)) < 100).all()


@pytest.mark.parametrize(
    ("name", "precise", "system", "median_m", "max_m"),
    [
        ("rinex/pp010600.nav", "sp3/ig010600.sp3", "G", 4.5, 16.5),
        ("rinex/brdc1820.10n", "sp3/igs15904.sp3", "G", 1.75, 10),
        (STATION, PRECISE_2020, "G", 1.45, 3.65),
        (STATION, PRECISE_2020, "E", 2, 10),
        (STATION, PRECISE_2020, "R", 5, 20),
    ],
)
def test_broadcast_orbits_meet_the_precise_ones_at_their_reference_times(name, precise, system, median_m, max_m):
    source, truth = read(name), read(precise)
    found = distances_m(source, truth, truth.times_gps_s, system)
    at_reference_m = []
    for satellite, found_m in found.items():
        own_gps_s = source.histories[source.satellites.index(satellite)].records.reference_gps_s
        at_reference_m.append(found_m[np.abs(truth.times_gps_s[:, None] - own_gps_s).min(axis=1) < 30])
    assert_within(f"{name} {system} at toe", at_reference_m, median_m, max_m)
    # A station has no records of a satellite for the hours in which it does not see it.
    assert_within(f"{name} {system} all day", found.values(), 10, 2500)


def test_the_wrong_record_of_prn_1_is_the_only_one_dropped():
    assert read("rinex/brdc1820.10n").warnings[0].endswith("left out: G01 at 2010-07-01 05:59:45 UTC.")
    assert read(STATION).warnings == read("rinex/brdc3050.12g").warnings == ()


def test_an_almanac_meets_the_precise_orbits():
    truth = read("sp3/ig010600.sp3")
    found = distances_m(read("yuma/2000-01-06_wk19.dat"), truth, truth.times_gps_s, "G")
    assert_within("YUMA", found.values(), 1050, 2450)


@pytest.mark.parametrize(
    ("name", "other", "median_m", "max_m"),
    [
        ("sem/2016-03-02_wk862.al3", "yuma/2016-03-02_wk862.txt", 0.03, 0.2),
        ("sem/almanac.sem.week0384.147456.txt", "yuma/almanac.yuma.week0384.147456.txt", 0.03, 0.2),
        ("tle/2022-02-04_gps-ops.txt", "yuma/2022-02_wk150.txt", 40e3, 100e3),  # 22 days apart.
        ("rinex/sugl0010.20n", "yuma/2020-01-03_wk38.txt", 3e3, 10e3),
    ],
)
def test_two_sources_of_the_same_satellites_agree(name, other, median_m, max_m):
    gps_s = read(other).epoch_gps_s + np.arange(0, DAY_S, 900)
    assert_within(name, distances_m(read(name), read(other), gps_s, "G").values(), median_m, max_m)


def test_precise_orbits_are_extrapolated_within_metres_of_the_broadcast_ones():
    truth = read("sp3/igs15904.sp3")
    found = distances_m(read("rinex/brdc1820.10n"), truth, truth.times_gps_s[-1:] + 1800, "G")
    assert_within("SP3, 30 min past its end", found.values(), 20, 100)


@pytest.mark.parametrize(
    ("name", "truth", "system", "median_deg"),
    [
        ("glonass_agl/MCCJ_180913.agl", PRECISE_2020, "R", 3),
        ("galileo_xml/2019-08-06.xml", PRECISE_2020, "E", 7.5),
        ("tle/2021-05_gnss.txt", STATION, "E", 1),
        ("omm/gps-ops_2026-11-14.omm.csv", "yuma/almanac.yuma.week0384.147456.txt", "G", 3),
    ],
)
def test_satellites_are_still_in_their_slots_months_later(name, truth, system, median_deg):
    """No truth of the same date is at hand. A wrong unit, week or time zone would miss by 30° or more."""
    found = distances_m(read(name), read(truth), read(truth).epoch_gps_s + np.arange(0, DAY_S, 3600), system)
    off_deg = np.degrees(np.median(list(found.values())) / (29.6e6 if system == "E" else 26e6))
    print(f"\n{name}: median {off_deg:.1f}°")
    assert off_deg < median_deg


def test_beidou_broadcast_orbits_meet_their_published_station_and_the_element_sets():
    source = read(STATION)
    gps_s = source.epoch_gps_s + np.arange(0, DAY_S, 900)
    x_m, y_m, z_m = position_m(source, "C05", gps_s).T
    np.testing.assert_allclose(np.degrees(np.arctan2(y_m, x_m)), 58.75, atol=0.2)
    assert np.degrees(np.abs(z_m).max() / 42.164e6) < 2
    found = distances_m(source, read("tle/2021-05_gnss.txt"), gps_s, "C")
    assert max(found[satellite].max() for satellite in ("C19", "C20", "C32")) < 50e3  # 14 s would add 53 km.


def test_a_missing_file_suggests_the_built_in_names():
    with pytest.raises(MissingFileError, match="gps-24"):
        read_orbits("gps-25")


def test_the_slow_libraries_are_not_loaded_with_the_readers():
    code = "import sys, glidecast.formats.orbits.files; sys.exit(bool({'scipy', 'sgp4', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
