"""Each rule for tables has a table that is read correctly with the rule, and differently without it."""

import pytest

import glidecast
from glidecast.formats.places.columns import obstacle_signs, table_kinds
from glidecast.formats.places.columns.vocabulary import COLUMNS, TELLING
from glidecast.formats.tables import layout
from glidecast.formats.tables.cells import text_sheets
from glidecast.formats.tables.choices import NO_CHOICES, TableChoices
from glidecast.formats.tables.columns import likely_header
from glidecast.formats.tables.titles import Column
from glidecast.formats.tables.unused_columns import Telling
from glidecast.runtime.warning_codes import Code


def header_of(text):
    """Return the header of a table whose lines are joined by "|"."""
    sheets = text_sheets(text.replace("|", "\n") + "\n", "a.csv")
    return table_kinds.place_header(sheets, NO_CHOICES) or likely_header(sheets)


@pytest.fixture
def check_rule(monkeypatch):
    def check(module, table_name, rule, cases, decide):
        *arguments, expected = cases[rule.__name__]
        assert decide(*arguments) == expected
        monkeypatch.setattr(module, table_name, [other for other in getattr(module, table_name) if other is not rule])
        assert decide(*arguments) != expected

    return check


KINDS = {
    "is_surveyed_from_one_place": ("lat,lon,azimuth,elevation|47,11,0,5|47,11,90,6", "horizon"),
    "is_said_to_be_obstacles": ("obstacle,lat,lon,seq|A,47,11,1", "obstacles"),
    "joins_its_rows_into_paths": ("lat,lon,seq,course|47,11,1,80", "paths"),
    "has_a_course": ("runway,lat,lon,bearing|08,47,11,80", "approaches"),
    "names_horizon_files": ("lat,lon,horizon_file|47,11,a.csv", "sites"),
    "has_antenna_heights": ("lat,lon,antenna height|47,11,3", "sites"),
    "resembles_obstacles": ("lat,lon,radius|47,11,3", "obstacles"),
}


def kind_of(text):
    return table_kinds.kind_of(header_of(text), NO_CHOICES, "a.csv")


@pytest.mark.parametrize("rule", table_kinds.KIND_RULES)
def test_each_rule_for_the_kind_of_a_table(check_rule, rule):
    check_rule(table_kinds, "KIND_RULES", rule, KINDS, kind_of)


def test_a_bearing_with_no_runway_is_not_a_course():
    assert kind_of("lat,lon,bearing|47,11,80") == "points"


OBSTACLES = {
    "has_outlines": ('id,wkt|1,"LINESTRING (11 47, 12 47)"', "", True),
    "has_no_heights": ("lat,lon,type|47,11,mast", "", False),
    "is_described_as_obstacles": ("lat,lon,height|47,11,30", "obstacles.csv", True),
    "has_height_and_elevation": ("lat,lon,height,elevation|47,11,30,630", "", True),
    "has_a_radius": ("lat,lon,radius|47,11,3", "", True),
    "states_heights_above_ground": ("lat,lon,height AGL|47,11,30", "", True),
    "has_bearing_and_distance": ("lat,lon,height,bearing,distance|47,11,30,80,900", "", True),
    "names_types_of_obstacle": ("lat,lon,height,type|47,11,30,crane", "", True),
}


@pytest.mark.parametrize("rule", obstacle_signs.OBSTACLE_RULES)
def test_each_sign_of_obstacles(check_rule, rule):
    def decide(text, around):
        return obstacle_signs.looks_like_obstacles(
            header_of(text).layout(COLUMNS["obstacles"], NO_CHOICES, None), around
        )

    check_rule(obstacle_signs, "OBSTACLE_RULES", rule, OBSTACLES, decide)


UNIT_COLUMNS = {
    "names_its_column": ("lat,lon,top,radius,radius unit|47,11,600,3,ft", {"radius": 4}),
    "names_the_vertical": ("lat,lon,top,radius,vertical unit|47,11,600,3,ft", {"top": 4}),
    "follows_its_column": ("lat,lon,top,unit,radius,unit|47,11,600,ft,3,m", {"top": 3, "radius": 5}),
    "serves_the_whole_table": ("lat,lon,top,radius (m),unit|47,11,600,3,ft", {"top": 4}),
}


@pytest.mark.parametrize("rule", layout.UNIT_COLUMN_RULES)
def test_each_rule_for_a_column_of_units(check_rule, rule):
    def decide(text):
        headings = header_of(text).layout(COLUMNS["obstacles"], NO_CHOICES, None).headings
        return {key: heading.unit_at for key, heading in headings.items() if heading.unit_at}

    check_rule(layout, "UNIT_COLUMN_RULES", rule, UNIT_COLUMNS, decide)


ASSUMED_UNITS = {
    "chosen_by_the_user": ("lat,lon,height (ft),tch|47,11,1900,15", "m", {"tch": "m"}),
    "other_heights_are_in_feet": ("lat,lon,height (ft),tch|47,11,1900,50", None, {"tch": "ft"}),
    "a_note_says_feet": ("# Heights in feet|lat,lon,height|47,11,1900", None, {"height": "ft"}),
    "other_heights_are_mixed": ("lat,lon,height (ft),dh (m),tch|47,11,1900,60,15", None, {"tch": "m"}),
    "a_note_says_gon": ("# Angles in gon|lat,lon,course|47,11,90", None, {"course": "gon"}),
}


@pytest.mark.parametrize("rule", layout.ASSUMED_UNIT_RULES)
def test_each_rule_for_a_missing_unit(check_rule, rule):
    def decide(text, height_unit):
        headings = header_of(text).layout(COLUMNS["approaches"], TableChoices(height_unit=height_unit), None).headings
        return {key: heading.assumed_unit for key, heading in headings.items() if heading.assumed_unit}

    check_rule(layout, "ASSUMED_UNIT_RULES", rule, ASSUMED_UNITS, decide)


@pytest.mark.parametrize("text", ["Heights in feet\n{}", "# All heights in ft\n{}", "{}Heights are in feet\n"])
def test_a_note_that_heights_are_in_feet_converts_them_and_says_so(tmp_path, text):
    file = tmp_path / "points.csv"
    file.write_text(text.format("name,lat,lon,height\nA,47.1,11.1,1000\nB,47.2,11.2,2000\n"))
    contents = glidecast.read_any(file)
    assert [point.height_m for point in contents.places.points] == pytest.approx([304.8, 609.6])
    assert any(warning.code == Code.INPUT_ASSUMED and "note" in warning for warning in contents.warnings)


POINTS = (COLUMNS["points"], TELLING["points"])
ANGLES = ({"lat": Column("angle", "lat"), "lon": Column("angle", "lon")}, Telling("offset"))
UNUSED_COLUMNS = {
    "only_describes_a_value": ("lat,lon,height accuracy|47,11,3", *POINTS, False),
    "names_a_unit_or_hemisphere": ("lat,lon,hemisphere|47,11,southern", *POINTS, True),
    "has_no_heading": ("lat,lon,name,|47.5,11.5,A,600", *POINTS, True),
    "is_a_length_where_no_height_is_read": ("lat,lon,offset (m)|47,11,3", *ANGLES, False),
    "may_be_a_height": ("lat,lon,peak (m)|47,11,600", *POINTS, True),
    "has_a_telling_word": ("lat,lon,offset|47,11,3", *POINTS, True),
}


@pytest.mark.parametrize("rule", layout.UNUSED_COLUMN_RULES)
def test_each_rule_for_an_unused_column(check_rule, rule):
    def is_refused(text, columns, telling):
        return bool(header_of(text).layout(columns, NO_CHOICES, telling).problems)

    check_rule(layout, "UNUSED_COLUMN_RULES", rule, UNUSED_COLUMNS, is_refused)
