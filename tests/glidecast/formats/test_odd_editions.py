"""Procedures, notices and orbits as other publishers and cut transfers leave them."""

import pytest

import glidecast
from glidecast.runtime.errors import InputError
from glidecast.study.flight_path import FlightPath
from tests.support import case_file


def read(name):
    return glidecast.read_any(case_file(f"outside/{name}"))


def flown(name, transition):
    approach = read(name).places.catalogue.approach("KRNO", "H17RZ", transition)
    return [leg.name for leg in approach.legs], round(FlightPath(approach, 0.0).length_m / 1000, 1), approach.caution


@pytest.mark.parametrize("name", ["9a_route_type_y.txt", "9a_route_type_y_first.txt"])
def test_route_type_y_does_not_touch_the_final(name):
    assert [flown(name, one)[:2] for one in ("LIBGE", "")] == [(["LIBGE", "OBIVE", "DIDBE", "BEZNY"], 47.3), ([], 13.6)]


def test_a_transition_split_by_category_is_one_route_with_its_category_named():
    legs, length_km, caution = flown("9b_categories.txt", "HOBOA")
    assert (legs, length_km) == (["HOBOA", "DIDBE", "BEZNY"], 77.9) and "category C/D" in caution
    assert flown("9b_categories.txt", "HOBOA CAT A/B")[1] == 75.1


@pytest.mark.parametrize("name", ["9c_pq_reno.txt", "9d_pq_annex10.txt"])
def test_a_gbas_path_point_passes_its_crc(name):
    contents = read(name)
    assert not contents.warnings and "CRC" not in (contents.places.approaches[0].caution or "")


def test_a_cut_notice_is_left_out_of_its_folder_with_a_warning():
    contents = read("10b_notices")
    assert [(one.satellite, f"{one.start:%m-%d %H:%M}", f"{one.end:%H:%M}") for one in contents.notices.outages] == [
        ("G32", "02-24 09:46", "14:48")
    ]
    assert "2022008.nnu is left out" in contents.warnings[0]


def test_sp3_compressed_or_without_its_last_line(tmp_path):
    assert len(read("10c_igs15904.sp3.Z").orbits.satellites) == len(read("10d_no_eof.sp3").orbits.satellites) == 32
    assert "no EOF line" in " ".join(read("10d_no_eof.sp3").warnings)
    for lost in (40, 200):
        (tmp_path / "a.sp3").write_bytes(case_file("outside/10d_no_eof.sp3").read_bytes()[:-lost])
        with pytest.raises(InputError, match="cut off"):
            glidecast.read_any(tmp_path / "a.sp3")
