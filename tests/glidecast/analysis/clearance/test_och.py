"""The OCH against a separate implementation, against brute force, and against figures worked out by hand."""

import csv
import math

import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

import glidecast
from glidecast.study.dependencies import ResultKind, inputs_of
from glidecast.study.edits import with_item, with_values
from tests.support import plain_clearance, real_file
from tests.support.studies import changed, codes, place_at, plain_study, with_obstacle, write_dem

TAN = math.tan(math.radians(3))
ENRI = [0.0285, 0, -8.01, 0.027681, 0.1825, -16.72, 0.023948, 0.210054, -21.51, -0.025, 0, -22.5]
clearance = glidecast.approach_clearance


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return plain_study(tmp_path_factory.mktemp("plain"))


def hill(place, height_m, radius_deg=0.003):
    return lambda lat, lon: height_m * np.exp(-((lat - place[0]) ** 2 + (lon - place[1]) ** 2) / radius_deg**2)


def test_it_agrees_with_the_separate_implementation_within_2_m():
    file = real_file("../reference/clearance/expected.csv")
    rows = list(csv.DictReader(file.read_text().splitlines()))
    assert len(rows) == 20
    for row in rows:
        values = {f"approach__{key}": row[key] for key in ("gpa_deg", "missed_climb_percent", "missed_turn_m")}
        study = glidecast.load_study(file.with_name(f"{row['study']}.toml"))
        found = clearance(changed(study, clearance__category=row["category"], **values))
        expected = [float(row[key]) for key in ("och_m", "approach_och_m", "x_m", "y_m", "z_m") if row[key]]
        place_m = [found.controlling.x_m, found.controlling.y_m, found.controlling.z_m] if found.controlling else []
        assert [found.och_m, found.approach_och_m, *place_m] == pytest.approx(expected, abs=2), row


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_brute_force_over_every_post(tmp_path, seed):
    random = np.random.default_rng(seed)
    at = (random.uniform(-50, 50), [179.99, 11.0, -70.0][seed % 3])
    study = plain_study(
        tmp_path, lambda lat, _: random.exponential([8, 25][seed % 2], lat.shape), 6 / 3600, at,
        approach__course_deg=random.uniform(0, 360), approach__tch_m=random.uniform(12, 20),
        approach__length_m=random.uniform(3000, 15_000), approach__missed_climb_percent=[2, 2.5, 3, 4, 5, 2.5][seed],
    )  # fmt: skip
    approach, (lat_deg, lon_deg, height_m) = study.approaches[0], plain_clearance.posts(study.terrain.files[0])
    x_m, y_m = plain_clearance.x_and_y_m(approach, lat_deg, lon_deg)
    z_m = np.where((np.abs(y_m) <= 140) & (x_m <= 60) & (x_m >= -2755), 0, height_m - 500)
    expected = {name: plain_clearance.och_m(approach, name, x_m, y_m, z_m) for name in ("A", "B", "C", "D", "DL")}
    found = clearance(study)
    assert found.och_by_category_m == pytest.approx(expected, abs=0.02) and expected["A"] > 41
    assert found.controlling.och_m == pytest.approx(found.och_m, abs=0.011)


@pytest.mark.parametrize("seed", range(20))
def test_a_line_or_an_area_counts_with_its_whole_extent_and_never_with_less(plain, seed):
    random = np.random.default_rng(seed)
    middle_m = random.uniform((-5000, -700), (4000, 700))
    angles = np.sort(random.uniform(0, 2 * np.pi, 2 + seed % 2 * 4))
    corners_m = middle_m + random.uniform(100, 1200, (len(angles), 1)) * np.transpose([np.cos(angles), np.sin(angles)])
    z_m = abs(middle_m[0]) * 0.025 + random.uniform(10, 90)
    shape = shapely.LineString(corners_m).buffer(8, cap_style="square")
    shape = shapely.make_valid(shapely.Polygon(corners_m)) if seed % 2 else shape
    x_m, y_m = np.meshgrid(*(np.arange(shape.bounds[axis], shape.bounds[axis + 2], 4.0) for axis in (0, 1)))
    inside = np.column_stack([x_m.ravel(), y_m.ravel()])[shapely.contains_xy(shape, x_m, y_m).ravel()]
    x_m, y_m = np.concatenate([inside, shapely.get_coordinates(shapely.segmentize(shape, 1))]).T
    expected_m = plain_clearance.och_m(plain.approaches[0], "C", x_m, y_m, np.full(len(x_m), z_m))
    found = clearance(with_obstacle(plain, corners_m, z_m, radius_m=8))
    assert expected_m - 0.02 <= found.och_m <= expected_m + 1


def test_an_area_whose_outline_is_outside_the_surfaces_still_counts(plain):
    found = clearance(with_obstacle(plain, [(30_000, 9000), (30_000, -9000), (-30_000, -9000), (-30_000, 9000)], 20))
    assert found.och_m == 66 and not found.can_be_flown


OBSTACLES = st.tuples(
    st.floats(-14_000, 11_000), st.floats(-1500, 1500), st.floats(0, 400), st.sampled_from([2, 9, 90])
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(OBSTACLES, min_size=1, max_size=4), st.floats(0, 200), st.sampled_from("CD"), st.floats(2.5, 5))
def test_raising_any_obstacle_never_lowers_the_och(plain, obstacles, rise_m, service, angle_deg):
    study = changed(plain, service__type=service, approach__gpa_deg=angle_deg)
    for x_m, y_m, z_m, radius_m in obstacles:
        study = with_obstacle(study, [(x_m, y_m)], z_m, radius_m=radius_m)
    before = clearance(study)
    for index, obstacle in enumerate(study.obstacles):
        after = clearance(with_values(study, {("obstacle", index, "top_m"): obstacle.top_m + rise_m}))
        assert all(after.och_by_category_m[name] >= och_m for name, och_m in before.och_by_category_m.items())
        assert after.allowed_decision_height_m >= before.allowed_decision_height_m


def test_over_a_plain_the_och_is_the_height_loss(plain):
    found = clearance(plain, options=True)
    assert found.och_by_category_m == {"A": 40, "B": 43, "C": 46, "D": 49, "DL": 49}
    assert (found.controlling, found.depth_map, found.options, found.allows_decision_height) == (None, None, (), True)
    assert codes(found) == ["no_obstacle_data"]


@pytest.mark.parametrize(
    ("x_m", "y_m", "z_m", "kind", "och_m"),
    [
        (2000, 20, 47.5, None, 46),  # W is at 0.0285 · (2000 − 281) − 1 = 48 m.
        (2000, 20, 48.5, "approach", 94.5),
        (2000, -400, 130, "approach", 176),
        (-5000, 300, 102, None, 46),  # Z is at 102.5 m.
        (-5000, 300, 160, "missed", 46 + (160 * 40 - 4100) / (40 + 1 / TAN)),
        (-13_000, 0, 900, None, 46),  # Beyond the end of Z.
        (9600, 0, 500, None, 46),  # Before the final.
        (9400, 0, 340, None, 46),  # Under the plane that falls from 363 m at the start of the final.
        (9400, 0, 355, "approach", 401),
        (-1000, 100, 8, "missed", 46 + (8 * 40 - 100) / (40 + 1 / TAN)),  # An obstacle on the strip counts.
    ],
)
def test_one_mast_gives_the_och_that_is_worked_out_by_hand(plain, x_m, y_m, z_m, kind, och_m):
    found = clearance(with_obstacle(plain, [(x_m, y_m)], z_m, radius_m=0.1))
    assert found.och_m == pytest.approx(och_m, abs=0.02) and (found.controlling and found.controlling.kind) == kind
    if controlling := found.controlling:
        assert (controlling.lat_deg, controlling.lon_deg) == pytest.approx(place_at(plain, x_m, y_m), abs=3e-6)
        assert (controlling.name, controlling.height_m) == ("mast", pytest.approx(500 + z_m))
        assert controlling.side == {1: "right", 0: "centre", -1: "left"}[np.sign(y_m)]
        assert found.approach_och_m == (found.och_m if kind == "approach" else 46)


def test_category_2_has_higher_surfaces_near_the_runway_and_those_of_category_1_beyond(plain):
    near = with_obstacle(changed(plain, service__type="D"), [(1000, 0)], 25)
    assert (clearance(near).och_m, len(clearance(near).shapes), clearance(near).allows_decision_height) == (22, 2, True)
    assert clearance(changed(near, approach__decision_height_m=61)).och_m == 71
    far = clearance(with_obstacle(near, [(6000, 0)], 170))
    assert (far.och_m, far.allowed_decision_height_m) == (192, pytest.approx(710 * 0.3048))


def test_terrain_on_the_strip_is_graded_and_the_margin_counts_everywhere_else(tmp_path):
    study = plain_study(tmp_path, lambda lat, lon: 12 * (np.hypot(lat - 47, lon - 11.005) < 0.0005))
    assert clearance(study).och_m == 46
    assert clearance(changed(study, approach__runway_length_m=100)).och_m == 58
    assert clearance(changed(study, clearance__terrain_margin_m=15)).och_m == 61


def test_each_hill_and_each_obstacle_is_listed_once_and_the_map_shows_the_hills(plain, tmp_path):
    first, second = hill(place_at(plain, -6000, 500), 300), hill(place_at(plain, -9000, -1500), 330)
    study = plain_study(tmp_path, lambda lat, lon: first(lat, lon) + second(lat, lon))
    study = with_obstacle(study, [(-3000, -200), (-3100, 0), (-3000, 200)], 70, name="cable", is_line=True)
    found = clearance(with_obstacle(study, [(1500, 50)], 40))
    assert [penetration.name for penetration in found.penetrations] == ["Terrain", "Terrain", "mast", "cable"]
    depth_m, box = found.depth_map
    for top in found.penetrations[:2]:
        row = (box.north - top.lat_deg) / (box.north - box.south) * depth_m.shape[0]
        column = (top.lon_deg - box.west) / (box.east - box.west) * depth_m.shape[1]
        assert (row % 1, column % 1) == pytest.approx((0.5, 0.5), abs=0.01)
        assert depth_m[int(row), int(column)] == pytest.approx(top.above_surface_m, abs=0.01)


def test_the_surfaces_reach_beyond_a_short_horizon_range(plain, tmp_path):
    study = plain_study(tmp_path, hill(place_at(plain, -15_000, 2000), 600), approach__missed_climb_percent=2)
    near = clearance(changed(study, terrain__range_m=200, approach__length_m=2000))
    assert near.och_m == clearance(study).och_m > 200 and codes(near) == ["och_above_final", "no_obstacle_data"]


def test_a_finer_file_in_another_crs_counts_within_the_mosaic(plain, tmp_path):
    east_m, north_m = Transformer.from_crs(4326, 32632).transform(*place_at(plain, -4000, 300))
    heights_m = np.full((101, 101), 500, np.float32)
    heights_m[50, 50] = 700
    fine = write_dem(tmp_path / "fine.tif", heights_m, north_m + 250, east_m - 250, 5.0, "EPSG:32632")
    found = clearance(changed(plain, terrain__files=[*plain.terrain.files, fine]))
    assert found.och_m == pytest.approx(46 + (200 * 40 - 3100) / (40 + 1 / TAN), abs=0.5)
    assert codes(found) == ["no_obstacle_data"]


@pytest.mark.parametrize(
    ("place_m", "cells", "code"),
    [((-8000, 900), 2, "surfaces_over_voids"), ((-8000, 6000), 2, None), ((-8000, 0), 130, "surfaces_off_terrain")],
)
def test_voids_are_reported_only_under_the_surfaces(plain, tmp_path, place_m, cells, code):
    study = plain_study(tmp_path)
    with rasterio.open(study.terrain.files[0], "r+") as dataset:
        (row, column), heights_m = dataset.index(*place_at(plain, *place_m)[::-1]), dataset.read(1)
        heights_m[row - cells : row + cells, column - cells : column + cells] = -32768
        dataset.write(heights_m, 1)
    found = [name for name in codes(clearance(study)) if name.startswith("surfaces")]
    assert found[:1] == ([code] if code else [])


def test_terrain_that_ends_inside_the_outline_is_reported_with_its_place(plain):
    warning = clearance(changed(plain, approach__lon_deg=11.16)).warning("surfaces_off_terrain")
    assert "7.6 km past the threshold" in warning


def test_without_terrain_only_the_obstacles_count_and_the_result_is_invalid(plain):
    found = clearance(with_obstacle(changed(plain, terrain__files=[]), [(2000, 0)], 60))
    assert found.och_m == 106 and found.warning("no_terrain").voids and not found.path.has_terrain


@pytest.mark.parametrize(
    "extreme",
    [
        {"approach__tch_m": 300, "approach__missed_turn_m": 0, "service__type": "D"},
        {"approach__gpa_deg": 15, "approach__length_m": 100, "approach__tch_m": 0},
        {"approach__lat_deg": 89.9, "terrain__files": []},
    ],
)
def test_the_ends_of_the_settings_ranges_give_a_result(plain, extreme):
    found = clearance(changed(plain, **extreme), options=True)
    assert found.och_m == found.height_loss_m and found.shapes and len(found.cross_section(0).surface_m)


def test_an_angle_with_no_surfaces_has_no_och_but_still_has_its_path(plain):
    found = clearance(changed(plain, approach__gpa_deg=2.4), options=True)
    assert (found.och_m, found.shapes, found.can_be_flown) == (None, (), True) and "no_surfaces" in codes(found)
    assert [option.set for option in found.options] == [{"approach.09.gpa_deg": 3}]
    assert found.profile.terrain_m == pytest.approx(500) and np.isnan(found.cross_section(900).surface_m).all()


def test_an_offset_final_is_assessed_along_its_own_line_and_says_so(plain):
    paved = with_item(plain, ("runway",), {"ends": [place_at(plain, 0), place_at(plain, -2695)]})
    assert "offset_final" not in codes(clearance(paved))
    offset = changed(paved, approach__course_deg=94)
    found = clearance(with_obstacle(offset, [(5000, 0)], 140))
    assert found.och_m == 186 and "offset by 4.0°" in found.warning("offset_final")


@pytest.mark.parametrize(
    ("key", "value", "code"),
    [
        ("gpa_deg", 3.6, "steep_path"),
        ("missed_turn_m", 3000, "missed_turn"),
        ("runway_length_m", None, "runway_assumed"),
    ],
)
def test_a_setting_that_limits_the_result_is_reported(plain, key, value, code):
    assert clearance(changed(plain, **{f"approach__{key}": value})).warning(code).setting == f"approach.09.{key}"


def test_the_alignment_point_takes_the_place_of_the_runways_end(plain):
    slopes = [clearance(changed(plain, approach__fpap_m=fpap_m)).summary()["planes"]["X"][1] for fpap_m in (None, 3495)]
    assert slopes == pytest.approx([0.1825, 0.1888])


def test_typed_constants_are_used_as_they_stand(plain, tmp_path):
    study = changed(with_obstacle(plain, [(2000, 0)], 48.5), approach__oas_constants=", ".join(map(str, ENRI)))
    glidecast.save_study(study, tmp_path / "a.toml")
    found = clearance(glidecast.load_study(tmp_path / "a.toml"))
    assert found.och_by_category_m["DL"] == 49 and found.warning("own_surfaces").severity == "note"
    for other in ({"approach__gpa_deg": 3.2}, {"approach__missed_climb_percent": 4}):
        assert clearance(changed(study, **other)).warning("own_surfaces").severity == "caution"
    assert clearance(changed(study, approach__gpa_deg=2.4, service__type="D")).och_m == 22


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("oas_constants", ENRI[:11], "Give twelve"),
        ("oas_constants_cat2", [*ENRI[:9], 0.025, 0, -22.5], "Constant A of plane Z"),
        ("missed_climb_percent", 3.3, "Use 2, 2.5, 3, 4 or 5"),
    ],
)
def test_a_wrong_setting_is_refused(plain, key, value, words):
    with pytest.raises(glidecast.InputError, match=words):
        changed(plain, **{f"approach__{key}": value})


@pytest.mark.parametrize(
    ("mast", "changes"),
    [((-5000, 0, 200), [3, 4, 5]), ((3000, 0, 78), [3.1]), ((3000, 0, 86), [3.4]), ((3000, 0, 140), [5.3])],
)
def test_each_option_gives_the_och_that_it_promises(plain, mast, changes):
    study = with_obstacle(plain, [mast[:2]], mast[2])
    found = clearance(study, options=True)
    assert [value for option in found.options for value in option.set.values()] == changes
    for option in found.options:
        assert clearance(glidecast.with_settings(study, option.set)).och_m == option.och_m < found.och_m


def test_the_profile_and_the_section_show_the_same_as_the_och(plain, tmp_path):
    study = with_obstacle(plain_study(tmp_path, hill(place_at(plain, -6000, 500), 300)), [(2000, -100)], 70, radius_m=5)
    found = clearance(study)
    profile, top = found.profile, found.controlling
    assert profile.to_go_m[[0, -1]] == pytest.approx([9500, -12_900])
    assert profile.surface_m[[0, -1]] == pytest.approx([500 + 0.0285 * (9500 - 281) - 1, 800], abs=0.01)
    assert not np.isnan(profile.terrain_m[1:-1]).any() and np.nanmax(profile.obstacle_m) == 570
    assert profile.to_go_m[np.nanargmax(profile.highest_m)] == pytest.approx(-6000, abs=profile.step_m)
    assert np.nanmax(profile.penetration_m) == pytest.approx(np.nanmax(found.depth_map.depth_m))
    section = found.cross_section(top.x_m)
    assert section.missed_m == pytest.approx(top.height_m, abs=0.05) and section.path_m is None
    assert section.right_m[section.terrain_m.argmax()] == pytest.approx(500, abs=60)
    assert np.nanmax(section.surface_m) == pytest.approx(800, abs=0.01)
    ((name, left_m, right_m, top_m),) = found.cross_section(2000).obstacles
    assert (name, top_m, [left_m, right_m]) == ("mast", 570, pytest.approx([-105, -95], abs=0.1))


def test_the_clearance_and_the_predictions_do_not_outdate_each_other(plain):
    own = changed(plain, clearance__category="D", approach__missed_climb_percent=4, approach__fpap_m=3000)
    outdated = {analysis for analysis in ResultKind if inputs_of(analysis, own) != inputs_of(analysis, plain)}
    assert outdated == {ResultKind.CLEARANCE, ResultKind.VERDICT, ResultKind.COMMISSIONING}  # A FAS block has the FPAP.
    others = changed(plain, station__lat_deg=47, station__lon_deg=11, time__step_s=7, orbits__sources="gps-27")
    assert inputs_of(ResultKind.CLEARANCE, others) == inputs_of(ResultKind.CLEARANCE, plain)
    for edit in ({"service__type": "D"}, {"aircraft__speed_m_s": 60}, {"terrain__height_unit": "ft"}):
        assert inputs_of(ResultKind.CLEARANCE, changed(plain, **edit)) != inputs_of(ResultKind.CLEARANCE, plain)
