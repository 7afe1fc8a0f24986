"""Copernicus terrain carries the notice that its licence asks for into reports and field packs."""

import zipfile
from pathlib import Path

import pytest

import glidecast
from glidecast.exchange.credits import terrain_credits
from tests.support.commands import run_json
from tests.support.studies import changed, valley_study

# Article 6 (b) and (c) of the licence.
SOURCE = (
    "roduced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 provided "
    "under COPERNICUS by the European Union and ESA; all rights reserved"
)
NO_LIABILITY = (
    "The organisations in charge of the Copernicus programme by law or by delegation do not incur any liability for "
    "any use of the Copernicus WorldDEM-30"
)


def with_terrain_named(folder, name):
    study = valley_study(folder, time__step_s=600)
    return changed(study, terrain__files=[str(Path(study.terrain.files[0]).rename(folder / name))])


@pytest.mark.parametrize(
    ("name", "product"),
    [
        ("Copernicus_DSM_COG_10_N47_00_E011_00_DEM.tif", "WorldDEM-30"),
        ("Copernicus_DSM_30_N40_00_E044_00_DEM.tif", "WorldDEM™-90"),
        ("output_COP30.tif", "WorldDEM-30"),
        ("scope_300.tif", None),
    ],
)
def test_it_is_known_by_its_name(tmp_path, name, product):
    credits = terrain_credits(with_terrain_named(tmp_path, name))
    assert [credit.count(product) for credit in credits] == ([2] if product else [])


def test_the_notice_follows_a_tile_out_of_an_archive_into_a_pack_and_its_report(tmp_path, qapp):
    study = with_terrain_named(tmp_path, "Copernicus_DSM_COG_10_N47_00_E011_00_DEM.tif")
    with zipfile.ZipFile(tmp_path / "tiles.zip", "w") as archive:
        archive.write(study.terrain.files[0], Path(study.terrain.files[0]).name)
    glidecast.pack_study(changed(study, terrain__files=[str(tmp_path / "tiles.zip")]), tmp_path / "a.glidecast")
    run_json("report", tmp_path / "a.glidecast", "--out", tmp_path / "a.html")
    with zipfile.ZipFile(tmp_path / "a.glidecast") as pack:
        for text in (pack.read("NOTICE.txt").decode(), (tmp_path / "a.html").read_text(encoding="utf-8")):
            assert SOURCE in text and NO_LIABILITY in text
