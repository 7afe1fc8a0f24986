"""The number and its unit are converted together."""

import pytest

from glidecast.study.validation import setting_at
from models import units


@pytest.fixture
def aviation():
    units.use_aviation_units(True)
    yield
    units.use_aviation_units(False)


def test_aviation_units_convert_the_number_as_well_as_the_label(aviation):
    assert (units.height(60.96), units.height(304.8, 1)) == ("200 ft", "1,000.0 ft")
    assert units.distance(9260) == "5.00 NM"
    assert (units.length(1524), units.length(1852)) == ("5,000 ft", "1.00 NM")
    assert 72 / units.unit_of("speed").size == pytest.approx(139.96, abs=0.01)


def test_what_leaves_the_window_is_in_metres(aviation):
    with units.in_metres():
        assert (units.height(60.96), units.distance(9260)) == ("61 m", "9.26 km")
    assert units.height(60.96) == "200 ft"


@pytest.mark.parametrize(
    ("key", "unit"),
    [
        (("siting", "radius_m"), "NM"),
        (("terrain", "range_m"), "NM"),
        (("station", "above_ground_m"), "ft"),
        (("aircraft", "speed_m_s"), "kt"),
        (("service", "fasval_m"), None),
        (("time", "step_s"), None),
    ],
)
def test_a_setting_is_shown_in_the_unit_of_its_quantity(aviation, key, unit):
    shown = units.unit_of_setting(setting_at(key))
    assert (shown and shown.name) == unit
    with units.in_metres():
        assert units.unit_of_setting(setting_at(key)) is None
