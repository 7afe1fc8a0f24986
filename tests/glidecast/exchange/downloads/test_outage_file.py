from pathlib import Path

import pytest

import glidecast
from glidecast.exchange.downloads.gps_status import download_outage_file
from glidecast.exchange.downloads.settings import DownloadError, save_download_settings
from tests.support.commands import run_json
from tests.support.notice_samples import MONTHLY, sof
from tests.support.orbit_samples import yuma


def test_a_new_download_replaces_the_earlier_one_and_the_cache_serves_without_a_server(server):
    study, names = glidecast.Study(), []
    for records in (MONTHLY[1:], MONTHLY):
        server.answers = {"/outages": sof(*records).encode()}
        study, _, failures = glidecast.with_downloads(study, ["outages"], server.settings())
        assert not failures and study.orbits.outage_file is None
        names += study.orbits.notices
    assert [Path(name).read_text() for name in names] == [sof(*MONTHLY[1:]), sof(*MONTHLY)]
    server.answers = {}
    got = download_outage_file(server.settings())
    assert got.paths == (Path(names[1]),) and "downloaded earlier" in got.messages[0]


@pytest.mark.parametrize(
    ("answer", "problem"),
    [("<html>Sign in</html>", "web page"), (sof(*MONTHLY)[:-50], "cut off"), ("Moved", "not a GPS")],
    ids=["page", "cut", "text"],
)
def test_a_wrong_answer_is_not_kept(server, cached, answer, problem):
    server.answers = {"/outages": answer.encode()}
    with pytest.raises(DownloadError, match=problem):
        download_outage_file(server.settings())
    assert cached() == []


def test_the_airport_command_fetches_it_only_when_asked(server, tmp_path):
    server.answers = {"/outages": sof(*MONTHLY).encode(), "/almanac": yuma(range(1, 32), 2300).encode()}
    save_download_settings(server.settings())
    run_json("airport", "LOWI", "--out", tmp_path / "a.toml")
    run_json("airport", "LOWI", "--realistic", "--threat", "none", "--out", tmp_path / "b.toml")
    assert not server.requests
    run_json("airport", "LOWI", "--realistic", "--download", "--out", tmp_path / "c.toml")
    studies = [glidecast.load_study(tmp_path / f"{name}.toml") for name in "abc"]
    assert [(one.orbits.outages, one.aircraft.amd, one.ionosphere.threat) for one in studies] == [
        ("standard", "B", "none"),
        ("recorded", "A", "none"),
        ("recorded", "A", "conus"),
    ]
    orbits = studies[2].orbits
    assert [Path(name).suffix for name in orbits.sources + orbits.notices] == [".alm", ".sof"]
