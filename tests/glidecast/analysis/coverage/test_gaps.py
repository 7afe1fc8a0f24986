"""The coverage volume, and its gaps as sectors."""

import numpy as np
import pytest

import glidecast
from glidecast.analysis.coverage.gaps import MAX_GAPS, gaps_of
from glidecast.analysis.coverage.reach import volume_shares
from glidecast.analysis.coverage.volume import volume_of
from glidecast.geo.frames import bearing_and_distance
from glidecast.scene.ground import load_ground
from glidecast.study.edits import with_item
from tests.support.commands import run, run_json
from tests.support.sites import THRESHOLD_DEG, airfield, box_deg, with_broadcasts
from tests.support.studies import changed
from ui.wording.coverage import gap_rows, headline


def volume_failing(where, course_deg=90):
    """Return the volume in which `where(bearing_deg, range_m, height_m)` fails, and the places that do."""
    study, failed = changed(airfield(), approach__course_deg=course_deg), []
    ground = load_ground(study, glidecast.Monitor())

    def field_at(places):
        polar = (values[:, None] for values in bearing_and_distance(*THRESHOLD_DEG, *places[:2]))
        cells = np.array(np.broadcast_arrays(*polar, places.height_m))
        cells[0] %= 360
        failed.append(cells[:, where(*cells)])
        return np.where(where(*cells), 30.0, 70.0)

    return volume_of(ground, ground.path(study.approaches[0]), (46.6, 118.9), field_at), failed[0]


def test_one_shadow_is_one_sector_that_holds_it_closely():
    volume, _ = volume_failing(
        lambda bearing, range_m, height_m: (bearing > 290) & (range_m > 12e3) & (height_m < 1500)
    )
    (gap,) = gaps_of(volume)
    assert (gap.from_bearing_deg, gap.to_bearing_deg, gap.from_left_deg) == (288, 307, 18)
    assert (gap.from_m, gap.to_m, gap.lowest_m, gap.min_dbuv_m) == (11_500, 28_500, None, 30)
    assert 1500 <= gap.highest_m < 1650


def test_a_layer_has_a_lower_limit_and_a_sector_may_span_north():
    volume, _ = volume_failing(lambda _, range_m, height_m: (range_m > 30e3) & (np.abs(height_m - 2500) < 200), 180)
    (gap,) = gaps_of(volume)
    assert (gap.from_bearing_deg, gap.to_bearing_deg) == (348, 12) and 2150 < gap.lowest_m <= 2300
    outline_deg = gap.outline_deg(THRESHOLD_DEG)
    assert outline_deg[:, 0].min() > THRESHOLD_DEG[0] + 0.25


def test_the_share_is_that_of_the_standards_volume():
    """Random places are counted in the volume as the standard describes it."""
    x_m, y_m, z_m = np.random.default_rng(0).uniform((0, -17e3, 0), (37e3, 17e3, 3000), (400_000, 3)).T
    range_m, off_deg = np.hypot(x_m, y_m), np.degrees(np.arctan2(np.abs(y_m) - 140, x_m))
    angle_deg = np.degrees(np.arctan2(z_m - range_m**2 / (2 * 6_371_000), np.hypot(x_m + 290, y_m)))
    inside = (
        ((off_deg <= 35) & (range_m <= 28e3) | (off_deg <= 10) & (range_m <= 37e3))
        & (angle_deg > 1.35)
        & (angle_deg < 7)
    )
    volume, _ = volume_failing(lambda _, range_m, height_m: (range_m > 20e3) & (height_m < 2500))
    assert volume.covered_share == pytest.approx(1 - np.mean(((range_m > 20e3) & (z_m < 2000))[inside]), abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_a_few_sectors_hold_every_failing_place(seed):
    phases = np.random.default_rng(seed).uniform(0, 6, 3)
    volume, failed = volume_failing(
        lambda bearing, range_m, height_m: (
            np.sin(bearing / 6 + phases[0]) + np.sin(range_m / 3000 + phases[1]) + np.sin(height_m / 500 + phases[2])
            > 2
        )
    )
    gaps, held = gaps_of(volume), np.zeros(failed.shape[1], bool)
    for gap in gaps:
        lowest = np.array([[gap.from_bearing_deg], [gap.from_m], [gap.lowest_m or 0]])
        highest = np.array([[gap.to_bearing_deg], [gap.to_m], [gap.highest_m]])
        held |= ((failed >= lowest) & (failed <= highest)).all(axis=0)
    assert 0 < len(gaps) <= MAX_GAPS and held.all()


def test_a_wall_to_the_pilots_left_gives_a_gap_on_that_side_and_the_headline_says_so(tmp_path):
    study = with_broadcasts(airfield(), (0, 300))
    clear = glidecast.coverage(study)
    assert headline(clear).endswith("dB to spare") and not clear.approaches[0].gaps
    assert volume_shares(
        study, clear.approaches[0].ground, clear.approaches[0].ground.path(study.approaches[0]), glidecast.Monitor()
    ) == (1, 1)
    study = with_item(study, ("obstacle",), {"outline": box_deg(-1010, 670, -1000, 1100), "above_ground_m": 90})
    result = glidecast.coverage(study)
    assert result.covered and headline(result).endswith("but the wider volume has gaps")
    for _, bearings, distances, heights, side in gap_rows(result.approaches[0]):
        assert side.endswith("° left") and bearings[:2] in ("28", "29") and "NM" in distances
        assert heights.startswith("below")
    glidecast.save_study(study, file := tmp_path / "a.toml")
    assert "published as a restriction" in " ".join(run("coverage", file).out.split())
    assert run_json("coverage", file)["approaches"][0]["gaps"][0]["from_left_deg"] > 15
