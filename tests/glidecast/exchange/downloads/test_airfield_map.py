"""The airfield's map, from an Overpass server on loopback that gives the real answers."""

import gzip
import json
import os
import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

import glidecast
from glidecast.exchange.downloads.settings import save_download_settings
from tests.support import real_file
from tests.support.commands import run_json
from tests.support.studies import check_of, verdict_of

EMPTY = {"version": 0.6, "generator": "Overpass API", "osm3s": {}, "elements": []}
TIMED_OUT = 'runtime error: Query timed out in "query" at line 1 after 91 seconds.'


def answer(code, **members):
    content = gzip.decompress(real_file(f"airfields/{code}_overpass.json.gz").read_bytes())
    return json.dumps(json.loads(content) | members).encode() if members else content


@pytest.fixture
def study():
    return glidecast.new_airport_study(glidecast.find_airport("LFBO"), "14R")


def download(study, server, **settings):
    return glidecast.with_downloads(study, ["airfield"], server.settings(**settings))


def test_the_map_joins_the_study_with_its_obstacles_and_is_then_taken_from_the_cache(study, server, cached):
    server.answers["/overpass"] = answer("LFBO")
    mapped, notes, failures = download(study, server)
    assert not failures and "125 of the map's 125" in notes[0] and "© OpenStreetMap contributors" in notes[-1]
    assert [Path(file).name for file in mapped.siting.maps] == cached()
    assert [table.file for table in mapped.obstacle_lists] == list(mapped.siting.maps)
    assert download(mapped, server)[0] == mapped and len(server.requests) == 1


def test_the_query_covers_the_whole_airport_and_fits_into_an_address(study, server):
    download(study, server)
    (query,) = parse_qs(urlsplit(server.requests[0]).query)["data"]
    south, west, north, east = map(float, re.search(r'"aeroway"\]\(([^)]*)\)', query)[1].split(","))
    (bounds,) = [e["bounds"] for e in json.loads(answer("LFBO"))["elements"] if e["tags"]["aeroway"] == "aerodrome"]
    assert south < bounds["minlat"] < bounds["maxlat"] < north < south + 0.11
    assert west < bounds["minlon"] < bounds["maxlon"] < east
    assert query.startswith("[out:json]") and query.endswith("out geom;") and query.count("(") == query.count(")")
    chicago = glidecast.find_airport("KORD")
    download(glidecast.new_airport_study(chicago, chicago.runways), server)
    assert len(server.requests[-1]) < 4000


def test_a_busy_server_is_asked_again(study, server):
    server.answers["/overpass"] = [429, 504, answer("LFBO")]
    assert download(study, server)[0].siting.maps and len(server.requests) == 3


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (lambda: 429, "The server is busy"),
        (lambda: 504, "The server is busy"),
        (lambda: answer("LFBO", remark=TIMED_OUT), "Query timed out"),
        (lambda: json.dumps(EMPTY | {"remark": TIMED_OUT}).encode(), "Query timed out"),
        (lambda: json.dumps(EMPTY).encode(), "answer is empty"),
        (lambda: json.dumps(EMPTY | {"elements": [{"type": "node", "lat": 1, "lon": 1}]}).encode(), "cannot be used"),
        (lambda: b"<html>Sign in</html>", "a web page"),
        (lambda: b'{"ok": true}', "not Overpass JSON"),
        (lambda: ("unannounced", answer("LFBO")[:9000]), "cut off"),
        (lambda: ("silent", b""), "did not answer"),
    ],
)
def test_a_failure_is_said_nothing_is_kept_and_the_study_is_unchanged(study, server, cached, reply, words):
    server.answers["/overpass"] = reply()
    unchanged, _, (failure,) = download(study, server, timeout_s=0.05 if words == "did not answer" else 20, attempts=1)
    assert unchanged == study and not cached()
    assert failure.startswith("No map of the airfield: ") and words in failure and "data=" not in failure


def test_an_old_map_is_replaced_if_the_server_answers_and_is_used_if_it_does_not(study, server):
    server.answers["/overpass"] = [
        answer("LFBO"),
        504,
        answer("LFBO", elements=json.loads(answer("LFBO"))["elements"][1:]),
    ]
    old = download(study, server)[0]
    os.utime(old.siting.maps[0], (1.7e9, 1.7e9))
    kept, notes, failures = download(study, server, attempts=1)
    assert kept == old and not failures and notes[0].startswith("The airfield's map of 2023-11-14 is used")
    new = download(old, server)[0]
    assert len(new.siting.maps) == len(new.obstacle_lists) == 1 and new.siting.maps != old.siting.maps
    assert Path(old.siting.maps[0]).exists()


def test_the_command_downloads_only_when_asked_and_its_first_guess_stands_on_free_ground(server, tmp_path):
    server.answers["/overpass"] = answer("EHLE")
    save_download_settings(server.settings())
    run_json("airport", "EHLE", "--out", tmp_path / "offline.toml")
    assert not server.requests
    run_json("airport", "EHLE", "--download", "--out", tmp_path / "study.toml")
    assert check_of(verdict_of(glidecast.load_study(tmp_path / "study.toml")), "ground").outcome == "pass"
