import threading

import pytest

from glidecast.exchange.downloads.gps_status import download_almanac, download_notices
from glidecast.exchange.downloads.settings import DownloadError
from glidecast.formats.orbits.files import read_orbits
from glidecast.formats.orbits.notices import read_notices
from glidecast.runtime.errors import Cancelled
from glidecast.runtime.work import Monitor
from tests.support.notice_samples import at, nanu
from tests.support.orbit_samples import yuma


def almanac(week=2300, **changes):
    return yuma(range(1, 32), week, toa_s=61440, **changes).encode()


def publish(server, numbers):
    for number in numbers:
        server.answers[f"/{number // 1000}/{number}"] = nanu(number, "FCSTDV", stop=at(4)).encode()
    server.answers["/newest"] = nanu(max(numbers), "FCSTDV", stop=at(4)).encode()


def numbers_of(download):
    return [notice.number for notice in read_notices(download.paths).notices]


@pytest.mark.parametrize(
    "answers",
    [[almanac()], [500, 503, almanac()], [("cut", almanac()), almanac()], [("redirect", b"/moved")]],
    ids=["at once", "after errors", "after a cut", "moved"],
)
def test_an_almanac_is_kept_under_its_date(server, cached, answers):
    server.answers = {"/almanac": answers, "/moved": almanac()}
    download = download_almanac(server.settings())
    assert download.paths[0].name.startswith("gps_2024-02-04_")
    assert (cached(), download.messages) == ([download.paths[0].name], ())
    assert len(read_orbits(download.paths[0]).satellites) == 31


@pytest.mark.parametrize(
    ("answer", "message", "requests"),
    [
        (404, "answered 404", 1),
        (403, "answered 403", 1),
        (500, "answered 500", 3),
        (b"\n<!DOCTYPE html><html>Sign in</html>", "web page", 1),
        (b"Service is down", "not an orbit file", 1),
        (b"", "cut off", 3),
        (("cut", almanac()), "cut off", 3),
        (("unannounced", almanac()[:5000]), "cut off", 1),
        (("unannounced", yuma().encode()), "only 2 satellites", 1),
        (("stall", almanac()), "did not answer for 0.3 s", 3),
        (("silent", b""), "did not answer for 0.3 s", 3),
        (b"x" * 1_100_000, "larger than the limit", 1),
        (("unannounced", b"x" * 1_100_000), "larger than the limit", 1),
    ],
    ids=range(13),
)
def test_a_failure_is_said_plainly_and_leaves_nothing(server, cached, answer, message, requests):
    server.answers["/almanac"] = answer
    with pytest.raises(DownloadError, match=f"/almanac.*{message}"):
        download_almanac(server.settings(timeout_s=0.3 if "did not answer" in message else 20))
    assert (cached(), len(server.requests)) == ([], requests)


def test_a_refused_connection(server):
    server.stop()
    for download in (download_almanac, download_notices):
        with pytest.raises(DownloadError, match="cannot be reached"):
            download(server.settings())


def test_only_web_addresses_are_followed(server, tmp_path):
    (tmp_path / "local").write_bytes(almanac())
    for url in ((tmp_path / "local").as_uri(), "almanac", ""):
        with pytest.raises(DownloadError, match="not an http or https address"):
            download_almanac(server.settings(almanac_url=url))
    server.answers["/almanac"] = ("redirect", (tmp_path / "local").as_uri().encode())
    with pytest.raises(DownloadError, match="answered 302"):
        download_almanac(server.settings())


def test_an_endless_transfer_is_ended(server):
    server.answers["/almanac"] = ("stall", almanac())
    with pytest.raises(DownloadError, match="took more than"):
        download_almanac(server.settings(max_duration_s=0.2))


@pytest.mark.parametrize("answer", [("stall", almanac()), ("silent", b""), 500], ids=["body", "headers", "retry wait"])
def test_cancelling_waits_for_no_time_out(server, cached, answer):
    server.answers["/almanac"] = answer
    monitor = Monitor()
    threading.Timer(0.3, monitor.cancel).start()
    with pytest.raises(Cancelled):
        download_almanac(server.settings(timeout_s=3600, retry_wait_s=3600), monitor)
    assert cached() == []


def test_a_kept_almanac_never_changes_and_the_newest_serves_offline(server):
    server.answers["/almanac"] = [almanac(), almanac(), almanac(unhealthy=[5]), almanac(2301), almanac(2299)]
    first, again, reissued, newest, _ = (download_almanac(server.settings()).paths[0] for _ in range(5))
    assert first == again != reissued
    assert first.read_bytes() == almanac()
    server.stop()
    offline = download_almanac(server.settings())
    assert offline.paths == (newest,)
    assert "could not be downloaded" in offline.messages[0]


def test_recent_notices_are_fetched_once_and_serve_offline(server):
    publish(server, range(2031001, 2031011))
    settings, progress = server.settings(notice_count=4), []
    download = download_notices(settings, Monitor(lambda _, fraction: progress.append(fraction)))
    assert (numbers_of(download), download.messages) == ([2031007, 2031008, 2031009, 2031010], ())
    assert progress == sorted(progress) and progress[-1] == 1
    server.requests.clear()
    assert download_notices(settings) == download
    assert server.requests == ["/newest"]
    server.stop()
    assert download_notices(settings).paths == download.paths
    assert "could not be downloaded" in download_notices(settings).messages[0]


def test_notices_reach_back_into_the_year_before(server):
    publish(server, [*range(2030001, 2030088), 2031001, 2031002])
    assert numbers_of(download_notices(server.settings(notice_count=4))) == [2030086, 2030087, 2031001, 2031002]


def test_notices_that_cannot_be_had_are_said_and_not_kept(server, cached):
    publish(server, range(2031001, 2031009))
    server.answers |= {
        "/2031/2031007": 404, "/2031/2031006": b"<html>", "/2031/2031005": server.answers["/newest"],
        "/2031/2031003": 500,
    }  # fmt: skip
    download = download_notices(server.settings())
    assert cached() == ["2031004.nnu", "2031008.nnu"]
    assert "before NANU 2031004 were not downloaded" in download.messages[0]
    assert "2031007, 2031006, 2031005" in download.messages[1]
