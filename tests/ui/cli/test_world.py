import csv

import pytest
import rasterio

from glidecast.runtime import cluster
from tests.support.cluster import closed_address
from tests.support.commands import run, run_json
from tests.support.world import EXAMPLE

THIN = ("--set", "world.grid_deg=30", "--set", "time.duration_s=86400")


def read_rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_critical_prints_and_writes_the_same_figures(tmp_path):
    files = ("--csv", tmp_path / "map.csv", "--geotiff", tmp_path / "map.tif", "--table", tmp_path / "table.csv")
    summary = run_json("world", "critical", EXAMPLE, *THIN, *files)
    assert any("not yet standardised" in warning for warning in summary["warnings"])
    seven = summary["by_in_view"]["7"]
    row = next(row for row in read_rows(tmp_path / "table.csv") if row["in_view"] == "7")
    assert [float(row[key]) for key in ("samples", "vertical", "lateral")] == [
        seven[key] for key in ("samples", "vertical", "lateral")
    ]
    assert max(float(row["vpl_m"]) for row in read_rows(tmp_path / "map.csv")) == summary["vpl_m"]["max"]
    with rasterio.open(tmp_path / "map.tif") as dataset:
        assert dataset.read(dataset.descriptions.index("vdop") + 1).mean() == pytest.approx(summary["vdop"]["mean"])
    assert f"{seven['vertical']:.4f}" in run("world", "critical", EXAMPLE, *THIN).out


def test_maps_can_be_those_of_one_number_in_view(tmp_path):
    summary = run_json("world", "availability", EXAMPLE, *THIN, "--in-view", 7, "--csv", tmp_path / "map.csv")
    shares = [float(row["share_of_time"]) for row in read_rows(tmp_path / "map.csv")]
    assert sum(shares) * summary["epochs"] == pytest.approx(summary["by_in_view"]["7"]["samples"])


def test_a_sky_with_no_satellite_is_a_result():
    blind = (*THIN, "--set", "terrain.mask_deg=89")
    summary = run_json("world", "availability", EXAMPLE, *blind)
    assert (summary["availability"]["max"], summary["vpl_m"]["mean"]) == (0, None)
    assert "0.000 %" in run("world", "critical", EXAMPLE, *blind).out


def test_tables_stand_beside_the_papers():
    done = run("world", "tables", "--set", "world.grid_deg=60", "--set", "time.duration_s=43200")
    assert done.status == 0
    for words in ("Table 3: GAST D1 on Galileo", "Table 5: GAST E on GPS, single", "0.8113", "AMD A", "AMD B"):
        assert words in done.out


def test_mistakes_end_with_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.3)
    with closed_address() as address:
        for options, words in (
            (("--in-view", 7), "--csv"),
            (("--csv", tmp_path / "no" / "map.csv"), "folder does not exist"),
            (("--csv", tmp_path / "a", "--table", tmp_path / "a"), "Two outputs"),
            (("--scheduler", address), address),
        ):
            done = run("world", "critical", EXAMPLE, *THIN, *options)
            assert (done.status, done.out) == (2, "")
            assert words in done.err
