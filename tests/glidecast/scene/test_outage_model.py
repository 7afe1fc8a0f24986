"""A study's random outages, and a Satellite Outage File in a study."""

import pytest

import glidecast
from glidecast.exchange.input_files import input_files
from glidecast.runtime.errors import InputError
from glidecast.runtime.work import Monitor
from glidecast.scene.constellation import load_constellation, outage_model
from tests.support.notice_samples import MONTHLY, at, sof, sof_record
from tests.support.studies import changed, reference_study

TOO_LONG = sof_record(2031001, at(1).replace(year=2001), at(1))


@pytest.fixture
def file(tmp_path):
    (tmp_path / "a.sof").write_text(sof(*MONTHLY, TOO_LONG))
    return tmp_path / "a.sof"


def study_with(**settings):
    return reference_study("linzhi-mask15-d", **settings)


def constellation_of(study):
    return load_constellation(study, "G", 1, "GAST C", Monitor())


def test_named_and_typed_models():
    assert outage_model(study_with(orbits__outages="Recorded").orbits)[::2] == ("recorded", ())
    assert outage_model(study_with(orbits__outages=[0.75, 0.25]).orbits) == ("your own", (0.75, 0.25), ())


def test_a_file_gives_the_probabilities_and_is_read_again_when_it_changes(file):
    orbits = study_with(orbits__outage_file=str(file)).orbits
    model = outage_model(orbits)
    assert model.name == "a.sof (2021-03-01 to 2031-03-02)" and model.probabilities == pytest.approx((0.9, 0.1))
    assert outage_model(orbits) is model
    file.write_text("This is no outage file.")
    with pytest.raises(InputError, match=r"a\.sof, line 1: This is not a GPS Satellite Outage File"):
        outage_model(orbits)


def test_its_warnings_come_once_with_the_constellation_whose_tracks_are_shared(file):
    study = study_with(orbits__outage_file=str(file))
    plain, with_file = constellation_of(study_with()), constellation_of(study)
    assert with_file.tracks is plain.tracks and plain.warnings == ()
    assert [(one.code, one.setting) for one in with_file.warnings] == [("input_left_out", "orbits.outage_file")]
    twice = constellation_of(changed(study, orbits__notices=[str(file)], orbits__outages="ifor"))
    assert [sum(words in one for one in twice.warnings) for words in ("ten years", "is not used")] == [1, 1]


def test_its_predicted_records_take_satellites_out_and_an_old_file_is_warned_of(file):
    file.write_text(sof(sof_record(2031001, at(3, 6), at(3, 18), tag="PREDICTED")))
    fresh, old = (constellation_of(study_with(orbits__notices=[str(file)], time__start=at(day))) for day in (3, 20))
    assert fresh.tracks.pieces.outages.tolist() == [[8, 6 * 3600, 18 * 3600]]
    assert [any("current Satellite Outage File" in text for text in one.warnings) for one in (fresh, old)] == [0, 1]


def test_a_pack_and_the_list_of_inputs_carry_the_file(file, tmp_path):
    study = study_with(orbits__outage_file=str(file))
    model = outage_model(study.orbits)
    assert input_files(study) == [file]
    pack = glidecast.pack_study(study, tmp_path / "a.glidecast")
    file.unlink()
    assert outage_model(glidecast.load_study(pack.path).orbits) == model
