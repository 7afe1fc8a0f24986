"""Real recordings against a separate implementation's figures, and simulated ones against their known truth."""

import json
import zipfile

import numpy as np
import pytest

import glidecast
from glidecast.receiver.multipath import worst_ratios
from glidecast.runtime.warning_codes import Code
from tests.support import ROOT, real_file
from tests.support.commands import run, run_json
from tests.support.recordings import (
    BOULDER,
    ESBJERG,
    ESBJERG_ORBITS,
    FIELD,
    GALWAY_ROVER,
    OSAKA,
    beside,
    recording,
    simulate,
)
from tests.support.studies import changed, verdict_of


def codes(result):
    return {doubt.code for doubt in result.warnings}


@pytest.mark.parametrize(
    ("name", "multipath_m", "sigma_mm", "gad", "confidence"),
    [
        (ESBJERG, 0.215, [216, 172, 130, 99, 65, 49, 72], "C", "borderline"),
        (BOULDER, 0.271, [242, 197, 169, 144, 116, 99, 117], "B", "borderline"),
        (OSAKA, 0.764, [807, 750, 579, 471, 385, 172, 146], "A", "firm"),
        ("UPC10770.11o.gz", 0.456, [270, 507, 217, 240, 196, 133, 111], "B", "provisional"),
        ("UPC20770.11o.gz", 0.409, [269, 267, 367, 229, 164, 125, 109], "B", "provisional"),
        ("30400920.05o.gz", 0.227, [161, 162, 122, 140, 132, 71, 57], "C", "provisional"),
        ("07590920.05o.gz", 0.243, [147, 231, 116, 102, 94, 61, 54], "C", "provisional"),
        (GALWAY_ROVER, 1.066, [680, 373, 371, 235, 159, 175], "A", "provisional"),
    ],
)
def test_multipath_and_gad(name, multipath_m, sigma_mm, gad, confidence):
    result = glidecast.survey(recording(name), [real_file(ESBJERG_ORBITS)] if name == ESBJERG else ())
    assert result.multipath_l1_rms_m == pytest.approx(multipath_m, rel=0.005)
    assert [1000 * one.sigma_m for one in result.measurement.bins if one.sigma_m] == pytest.approx(sigma_mm, abs=1)
    assert (result.gad, result.measurement.gad_confidence) == (gad, confidence)
    assert (Code.RECORDING_LIMITED in codes(result)) == (confidence == "provisional")


def test_osakas_west_is_an_obstruction_but_its_hole_and_cut_off_are_none():
    result = glidecast.survey(recording(OSAKA))
    assert result.cut_off_deg == 5
    assert (result.elevation_deg[272:318] > 27).all() and (result.elevation_deg[272:318] < 37).all()
    assert np.isnan(result.elevation_deg[np.r_[335:360, 0:25]]).all()
    assert not result.measurement.horizon.obstruction_deg[200:250].any()
    assert result.measurement.horizon.obstruction_deg[35:255].max() < 10
    assert [one.cn0_db_hz for one in result.measurement.bins] == pytest.approx(
        [17.3, 18, 20.7, 25.3, 30.1, 36.5, 37.9], abs=0.06
    )


def test_boulders_horizon_is_its_terrains():
    terrain = {"files": [str(recording("boulder_srtm3.asc.gz"))], "crs": "EPSG:4326"}
    result = glidecast.survey(recording(BOULDER), study=glidecast.Study(terrain=terrain))
    off_deg = result.elevation_deg - result.against_study.predicted_deg
    assert result.cut_off_deg is None and result.measurement.horizon.known_share > 0.95
    assert np.sqrt(np.nanmean(off_deg**2)) < 1


def test_what_a_recording_cannot_show_is_null_and_said():
    log = run_json("survey", recording("ublox-zed-f9p-nmea.log.gz"))
    assert log["gad"] is log["multipath_l1_rms_m"] is None and set(log["elevation_deg"]) == {None}
    assert any(one["cn0_db_hz"] for one in log["by_elevation"]) and any(
        "no GPS ranges" in one for one in log["warnings"]
    )
    assert "1,030 of 1,247" in " ".join(glidecast.survey(recording("delf0010.21d.gz")).warnings)
    for moving in ("bundg_zeus_9.log.gz", "SEPT265G.21O.gz"):
        result = glidecast.survey(recording(moving))
        assert result.warnings[0].code == Code.RECORDING_MOVES and result.warnings[0].voids
        with pytest.raises(glidecast.InputError, match="moves"):
            glidecast.with_survey(glidecast.Study(), result)
    done = run("survey", recording("ac660270.18o.Z"))
    assert done.status == 2 and "no orbits for 2018-01-27" in done.err
    done = run("survey", recording(OSAKA), "--orbits", recording("brdc0770.11n.gz"))
    assert done.status == 2 and "not of the satellites of 2015-12-3" in done.err


WALL_DEG = np.where((np.arange(360) >= 100) & (np.arange(360) < 160), 25.0, 8 + 2 * np.sin(np.radians(np.arange(360))))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sites")
    simulate(folder, "open.rnx", cut_off_deg=10)
    simulate(folder, "walled.rnx", beside(90, 300), horizon_deg=WALL_DEG, gad="B", share_of_gad=0.85)
    return folder


@pytest.fixture(scope="module")
def study():
    threshold = beside(0, 400)
    return glidecast.Study(
        station={"lat_deg": FIELD.lat_deg, "lon_deg": FIELD.lon_deg, "height_m": FIELD.height_m},
        approaches=[{**threshold._asdict(), "course_deg": 80}],
        time={"step_s": 60},
    )


def test_a_simulated_site_gives_back_its_horizon_and_its_error(folder):
    result = glidecast.survey(folder / "walled.rnx")
    off_deg = np.abs(result.elevation_deg - WALL_DEG)
    assert np.nanmedian(off_deg) < 0.2 and np.nanmax(off_deg[107:153]) < 0.5 and np.isnan(off_deg[0])
    assert result.cut_off_deg is None and Code.RECORDING_SIMULATED in codes(result)
    assert (result.gad, worst_ratios(result.measurement.bins)["B"]) == ("B", pytest.approx(0.85, abs=0.1))
    level = glidecast.survey(folder / "open.rnx")
    assert (level.gad, level.cut_off_deg) == ("C", 10) and not level.measurement.horizon.obstruction_deg.any()


def test_dropouts_and_a_gap_in_the_recording_are_no_obstruction(folder, tmp_path):
    """A satellite goes for two hours, high in the sky, and the receiver for one."""
    lines, hour = [], 0
    for line in (folder / "open.rnx").read_text().splitlines():
        hour = int(line[13:15]) if line[0] == ">" else hour
        if hour != 5:
            lines.append(line[:3] if line[:3] in ("G01", "G02", "G03") and 10 <= hour < 12 else line)
    (tmp_path / "gaps.rnx").write_text("\n".join(lines))
    assert glidecast.survey(tmp_path / "gaps.rnx", folder / "orbits.rnx").measurement.horizon.obstruction_deg.max() < 12


def test_files_of_one_site_join_and_others_stand_side_by_side(folder, tmp_path):
    header, mark, body = (folder / "open.rnx").read_text().partition("END OF HEADER\n")
    noon = body.index("> 1993 07 01 12")
    for name, part in (("pm.rnx", body[noon:]), ("am.rnx", body[:noon])):
        (tmp_path / name).write_text(header + mark + part)
    halves, orbits = [tmp_path / "pm.rnx", tmp_path / "am.rnx"], ("--orbits", folder / "orbits.rnx")
    whole, joined = run_json("survey", folder / "open.rnx"), run_json("survey", *halves, *orbits)
    assert joined | {"name": "open"} == whole
    sites = run_json("survey", *halves, folder / "walled.rnx", *orbits)["sites"]
    assert [(one["epochs"], one["gad"]) for one in sites] == [(2880, "C"), (2880, "B")]
    with pytest.raises(glidecast.InputError, match="not of the same place"):
        glidecast.survey([folder / "open.rnx", folder / "walled.rnx"])


def test_a_wrong_header_position_is_replaced_by_the_ranges(folder, tmp_path):
    lines = (folder / "open.rnx").read_text().splitlines()[:2000]
    lines[2] = f"{float(lines[2][:14]) + 5000:14.4f}{lines[2][14:]}"
    (tmp_path / "off.rnx").write_text("\n".join(lines))
    result = glidecast.survey(tmp_path / "off.rnx", folder / "orbits.rnx")
    assert np.linalg.norm(result.measurement.position.ecef_m() - FIELD.ecef_m()) < 10
    assert Code.RECORDING_POSITION in codes(result)
    with pytest.raises(glidecast.InputError, match="only"):
        glidecast.with_survey(glidecast.Study(), result)


def test_the_availability_with_each_horizon_is_what_the_study_then_gives(folder, study):
    result = glidecast.survey(folder / "walled.rnx", study=study)
    against, given = result.against_study, glidecast.with_survey(study, result)
    assert given.station.place == pytest.approx(beside(90, 300)[:2]) and given.station.survey_counts
    bare = changed(given, station__horizon=())
    assert verdict_of(bare).long_term_availability == pytest.approx(against.predicted_availability, abs=1e-5)
    assert verdict_of(given).long_term_availability == pytest.approx(against.adopted_availability, abs=2e-4)
    assert against.measured_availability < against.predicted_availability - 0.001
    assert given.station.gad == "C" and glidecast.with_survey(study, result, gad=True).station.gad == "B"


def test_sectors_are_where_the_study_lacks_a_building(folder, study):
    walls = [(float(azimuth), 8 + 2 * float(np.sin(np.radians(azimuth)))) for azimuth in range(0, 360, 10)]
    result = glidecast.survey(folder / "walled.rnx", study=changed(study, terrain__mask_deg=13, station__horizon=walls))
    ((first, last, measured_deg, _),) = result.against_study.sectors
    assert (first, last, measured_deg) == pytest.approx((100, 159, 25), abs=3)
    far = glidecast.survey(folder / "walled.rnx", study=changed(study, approach__lat_deg=40.0))
    assert far.against_study is None and Code.RECORDING_ELSEWHERE in codes(far)


def test_an_antenna_takes_a_horizon_and_can_only_lower_the_gad(folder, study):
    built = glidecast.with_default_antennas(changed(study, station__gad="B"))
    given = glidecast.with_survey(built, glidecast.survey(folder / "open.rnx"), "RR2", gad=True)
    assert [one.survey_counts for one in given.station.antennas] == [False, True, False, False]
    assert given.station.gad == "B"
    with pytest.raises(glidecast.InputError, match="RR1, RR2"):
        glidecast.with_survey(built, glidecast.survey(folder / "open.rnx"))


def test_surveyed_sites_rank_with_their_own_horizon_and_gad(folder, study, tmp_path):
    file = tmp_path / "study.toml"
    glidecast.save_study(
        changed(study, siting__grid=False, siting__check_runway=False, siting__designs=0, siting__taller_mast_m=0), file
    )
    run_json("survey", folder / "walled.rnx", folder / "open.rnx", "--study", file, "--give", "site", "--gad")
    saved = glidecast.load_study(file)
    best, worst = glidecast.search_sites(saved).candidates
    assert [(one.name, one.gad, one.surveyed_horizon) for one in (best, worst)] == [
        ("open", "C", True),
        ("walled", "B", True),
    ]
    there = glidecast.predict_point(worst.applied_to(saved))
    assert there.scene.model.gad == "B"
    assert worst.long_term_availability == pytest.approx(verdict_of(worst.applied_to(saved)).long_term_availability)


def test_a_pack_carries_the_results_and_not_the_recording(folder, study, tmp_path):
    file = tmp_path / "study.toml"
    glidecast.save_study(study, file)
    run_json("import", file, folder / "walled.rnx", folder / "orbits.rnx")
    assert glidecast.load_study(file).orbits == study.orbits
    run_json("pack", file)
    names = zipfile.ZipFile(pack := tmp_path / "study.glidecast").namelist()
    assert len(names) == 2 and names[1].endswith(".survey.json")
    assert run_json("survey", "--study", pack) == run_json("survey", "--study", file)


def test_a_saved_survey_of_format_1_opens_whole(tmp_path):
    sample = ROOT / "tests" / "samples" / "survey-1.survey.json"
    result = glidecast.survey(sample)
    assert (result.gad, result.measurement.epochs, np.nanmax(result.elevation_deg)) == (
        "B",
        720,
        pytest.approx(25, abs=0.5),
    )
    result.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) | {"name": "walled"} == json.loads(sample.read_text())
    (tmp_path / "cut.json").write_bytes(sample.read_bytes()[:5000])
    with pytest.raises(glidecast.InputError, match="damaged"):
        glidecast.survey(tmp_path / "cut.json")
