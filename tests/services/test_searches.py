"""Searches that were kept beside a study."""

import shutil

import glidecast
from services.searches import load_search, recorded_search, save_search
from tests.support import ROOT
from tests.support.sites import airfield, ridge_m
from tests.support.studies import write_dem


def test_a_search_of_format_1_opens():
    file = ROOT / "tests" / "samples" / "search-1" / "study.toml"
    result = load_search(file).result
    assert result.study == glidecast.load_study(file) and result.evaluated >= 12
    assert len(result.designs[0].applied_to(result.study).station.antennas) == 4 and result.candidates[0].why


def test_it_moves_with_its_folder_and_is_outdated_by_other_terrain(tmp_path):
    (here := tmp_path / "here").mkdir()
    study = airfield(here, ridge_m, siting__positions=20, siting__listed=1, siting__taller_mast_m=0)
    glidecast.save_study(study, here / "study.toml")
    save_search(list(recorded_search(study, glidecast.Monitor()))[-1], here / "study.toml")
    file = shutil.move(here, tmp_path / "there") / "study.toml"
    assert load_search(file).current and load_search(file).result.study == glidecast.load_study(file)
    write_dem(file.with_name("airfield.tif"), [[500.0, 500.0], [500.0, 500.0]])
    assert not load_search(file).current
