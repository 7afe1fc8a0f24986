"""Real pairs against a separate implementation's figures, and simulated stations against their known truth."""

import re

import numpy as np
import pytest

import glidecast
from glidecast.receiver.corrections import corrections
from glidecast.receiver.ranging import Signals, lines_of_sight
from glidecast.receiver.simulator import CONSTELLATION, Simulated, observe
from glidecast.runtime.warning_codes import Code
from tests.support.commands import run, run_json
from tests.support.recordings import FIELD, GALWAY_BASE, GALWAY_ROVER, above_sea, beside, recording, simulate

PAIRS = {
    "Barcelona": ("UPC10770.11o.gz", "UPC20770.11o.gz", None, (41.38868601, 2.11168013, 166.376)),
    "GSI": ("30400920.05o.gz", "07590920.05o.gz", None, (35.16087502, 139.61383856, 70.280)),
    "Fujisawa": ("3034265G.21O.gz", "SEPT265G.21O.gz", (35.32668191, 139.46607173, 46.501), "SEPT265G_truth.csv.gz"),
    "Galway": (GALWAY_BASE, GALWAY_ROVER, (53.28044996, -9.05783633, 66.800), (53.28045190, -9.05783995, 66.788)),
}


@pytest.mark.parametrize(
    ("pair", "solved", "epochs", "rms_m", "mean_vpl_m"),
    [
        ("Barcelona", 3500, 3600, (0.23, 0.20, 0.38), 3.6),
        ("GSI", 116, 120, (0.12, 0.19, 0.27), 3.9),
        ("Fujisawa", 260, 360, (0.08, 0.05, 0.39), 6.1),
        ("Galway", 268, 294, (0.46, 1.22, 1.00), 3.6),
    ],
)
def test_real_errors(pair, solved, epochs, rms_m, mean_vpl_m):
    base, rover, base_at, truth = PAIRS[pair]
    truth = recording(truth) if isinstance(truth, str) else above_sea(*truth)
    # The other implementation has no ephemeris bound, which is the larger at Fujisawa's 5 km.
    study = glidecast.Study(station={"gad": "B"}, aircraft={"amd": "A"}, service={"ephemeris_p": 0.0})
    result = glidecast.replay(
        recording(base), recording(rover), study=study, base_at=above_sea(*base_at) if base_at else (), truth=truth
    )
    assert (result.solved_epochs, result.epochs) == (solved, epochs)
    assert result.rms_enu_m == pytest.approx(rms_m, abs=0.02)
    assert np.nanmean(result.vpl_m) == pytest.approx(mean_vpl_m, abs=0.1)
    assert result.epochs_over_level == 0 and Code.NO_H1 in {one.code for one in result.warnings}


@pytest.mark.parametrize("pair", ["Fujisawa", "Galway"])
def test_with_no_truth_there_are_levels_but_no_errors(pair):
    """Fujisawa's rover has a position in its header, but drives away from it."""
    found = run_json("replay", "--base", recording(PAIRS[pair][0]), "--rover", recording(PAIRS[pair][1]))
    assert found["vpl_m"]["mean"] > 3 and found["rms_enu_m"] is found["epochs_over_level"] is None
    assert any("levels are computed, but errors are not" in one for one in found["warnings"])


def test_a_base_that_is_only_roughly_placed_voids_the_errors():
    base, rover, _, truth = PAIRS["Galway"]
    result = glidecast.replay(recording(base), recording(rover), truth=above_sea(*truth))
    assert any(one.voids and one.code == Code.RECORDING_POSITION for one in result.warnings)


ROVER = beside(260, 2000)._replace(height_m=640.0)
BRIEF = {"duration_s": 900, "step_s": 2}


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """Four reference receivers with clocks of their own, a fifth that goes wrong on one satellite, and a rover."""
    folder = tmp_path_factory.mktemp("station")
    files = [
        simulate(folder, f"rr{number}.rnx", beside(90 * number, 80), clock_s=1e-4 * number, seed=number, **BRIEF)
        for number in range(4)
    ]
    rover = simulate(folder, "rover.rnx", ROVER, share_of_gad=0.2, seed=9, **BRIEF)
    highest = CONSTELLATION.satellites[np.nanargmax(observe(Simulated(FIELD, duration_s=1)).cn0_db_hz)]
    ramp = {"fault_m": lambda name, elapsed_s: (name == highest) * np.clip(elapsed_s - 300, 0, None) / 10}
    return files, simulate(folder, "faulty.rnx", beside(270, 80), seed=3, **ramp, **BRIEF), rover


def test_four_receivers_average_their_errors_and_match_a_prediction(station):
    bases, _, rover = station
    study = glidecast.Study(
        station=FIELD._asdict(),
        aircraft={"speed_m_s": 5.0},
        approaches=[{**beside(260, 1000)._asdict(), "course_deg": 80}],
        points=[ROVER._asdict()],
        orbits={"sources": "gps-27"},
        time={"start": "1993-06-30T23:59:51Z", **BRIEF},
    )
    one, four = (glidecast.replay(some, rover, study=study) for some in (bases[:1], bases))
    assert four.rms_enu_m[2] < 0.75 * one.rms_enu_m[2] < 0.4 and four.epochs_over_level == 0
    assert Code.NO_H1 not in {doubt.code for doubt in four.warnings} and not four.not_tracked
    predicted = glidecast.predict_point(study)
    # The rover stands still, and a study's aircraft cannot: its slowest speed adds 0.3 %.
    assert four.predicted_vpl_m[four.solved] == pytest.approx(predicted.vpl_m[four.solved], rel=0.004)
    assert np.nanmedian(four.val_m) == pytest.approx(predicted.val_m, rel=0.001)
    assert np.nanmedian(four.vpl_m / four.predicted_vpl_m) == pytest.approx(1, abs=0.01)


def test_a_lateral_error_over_its_level_counts_although_the_vertical_one_is_within_its_own(station):
    """The truth is given 10 m to the side of where the rover stood."""
    bases, _, rover = station
    course_deg = glidecast.replay(bases[0], rover).summary()["assumptions"]["course_deg"]
    result = glidecast.replay(bases[0], rover, truth=tuple(beside(course_deg + 90, 10, ROVER)))
    assert not (result.vertical_error_m > result.vpl_m).any()
    assert result.epochs_over_level == result.solved_epochs > 0 and result.largest_share > 2


def test_a_receivers_fault_is_bounded_by_h1_and_is_not_hidden_without_it(station, tmp_path):
    bases, faulty, rover = station
    four = glidecast.replay([*bases[:3], faulty], rover)
    assert four.vertical_error_m[-1] > 3 and four.epochs_over_level == 0
    assert four.vpl_m[-1] > 1.5 * four.predicted_vpl_m[-1]
    alone = glidecast.replay(faulty, rover)
    assert alone.epochs_over_level > 100 and alone.warnings[0].code == Code.ERROR_OVER_LEVEL
    done = run("replay", "--base", faulty, "--rover", rover, "--csv", tmp_path / "epochs.csv")
    assert done.status == 0 and f"EXCEEDS its protection level at {alone.epochs_over_level}" in done.out.splitlines()[0]
    assert (tmp_path / "epochs.csv").read_text().count(",1\n") == alone.epochs_over_level


def test_a_b_value_is_what_leaving_that_receiver_out_changes():
    random, antennas_m = np.random.default_rng(1), np.array([beside(120 * one, 80).ecef_m() for one in range(3)])
    satellite_m = 4 * FIELD.ecef_m() + random.normal(0, 8e6, (1, 6, 3))
    errors_m = random.normal(size=(3, 6))
    errors_m -= errors_m.mean(axis=1, keepdims=True)
    bases = [
        Signals(satellite_m, lines_of_sight(satellite_m, at_m)[1] - own_m + 1e4 * number)
        for number, (at_m, own_m) in enumerate(zip(antennas_m, errors_m, strict=True))
    ]
    found = corrections(bases, antennas_m, np.ones((1, 6), bool))
    assert found.correction_m[0] == pytest.approx(errors_m.mean(axis=0), abs=1e-6)
    assert found.b_m[0, :, 0] == pytest.approx(errors_m.mean(axis=0) - errors_m[1:].mean(axis=0), abs=1e-6)


def test_a_satellite_behind_a_wall_is_predicted_but_not_tracked(station):
    bases, _, rover = station
    walled = simulate(rover.parent, "walled.rnx", ROVER, horizon_deg=np.array([0, 30.0, 0, 0]), **BRIEF)
    result = glidecast.replay(bases[0], walled)
    assert result.not_tracked and np.nanmean(result.vpl_m) > np.nanmean(result.predicted_vpl_m)


def test_positions_are_given_in_either_form_and_a_track_in_either_time(station, tmp_path):
    (base, *_), _, rover = station
    pair = ("replay", "--base", base, "--rover", rover)
    lower = ROVER._replace(height_m=ROVER.height_m - 2)
    rows = [
        f"1993-07-01T00:{second // 60:02d}:{second % 60:02d}Z;{lower[0]};{lower[1]};{lower[2]}"
        for second in range(1, 600, 2)
    ]
    (tmp_path / "track.csv").write_text("\n".join(["UTC;Latitude;Longitude;Height (m)", *rows]))
    for option, value in (("--truth-at", lower), ("--truth-ecef", lower.ecef_m())):
        assert run_json(*pair, option, ",".join(map(str, value)))["rms_enu_m"][2] == pytest.approx(2, abs=0.3)
    found = run_json(*pair, "--truth", tmp_path / "track.csv")
    assert found["rms_enu_m"][2] == pytest.approx(2, abs=0.3) and any("150 of 450" in one for one in found["warnings"])


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        (("--base-at", "47.26,11.35"), "is not a position"),
        (("--base-at", "95,11.35,580"), "out of range|less than"),
        (("--truth-ecef", "47.26,11.35,580"), "not a position on the Earth"),
        (("--base-at", "47,11,580", "--base-at", "47,11,580"), "2 positions for 1"),
        (("--orbits", "gps-24"), "not of the satellites|not there"),
    ],
)
def test_bad_options_are_refused(station, options, problem):
    done = run("replay", "--base", station[0][0], "--rover", station[2], *options)
    assert done.status == 2 and re.search(problem, done.err), done.err
