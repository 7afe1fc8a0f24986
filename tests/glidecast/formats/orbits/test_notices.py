import gzip
from datetime import UTC, datetime
from itertools import permutations

import pytest

from glidecast.formats.orbits import notices as notice_files
from glidecast.formats.orbits.notices import is_notice, parse_notices, read_notices, resolve_notices
from glidecast.runtime.errors import InputError, MissingFileError
from tests.support import real_file
from tests.support.notice_samples import at, nagu, nanu

FORECAST = nanu(2031001, "FCSTDV", stop=at(3, 18))
PLANNED = nagu(2031001, "PLN_OUTAGE", end=at(5))


def resolved(*texts):
    return resolve_notices(parse_notices("".join(texts), "pasted"))


def windows(notices):
    return [(outage.satellite, outage.start, outage.end) for outage in notices.outages]


CHAINS = {
    "summary": ([FORECAST, nanu(2031002, "FCSTSUMM", 9, at(3, 7), at(3, 9), 2031001)], [("G09", at(3, 7), at(3, 9))]),
    "cancelled": ([FORECAST, nanu(2031002, "FCSTCANC", refers=2031001)], []),
    "extended": ([FORECAST, nanu(2031002, "FCSTEXTD", 9, at(3, 18), refers=2031001)], [("G09", at(3, 6), None)]),
    "extended, then summed up": (
        [FORECAST, nanu(2031002, "FCSTEXTD", refers=2031001), nanu(2031003, "FCSTSUMM", 9, at(3, 7), at(6), 2031002)],
        [("G09", at(3, 7), at(6))],
    ),
    "moved, and summed up under the first number": (
        [
            FORECAST,
            nanu(2031002, "FCSTRESCD", 9, at(8), at(9), 2031001),
            nanu(2031003, "FCSTSUMM", 9, at(8, 1), at(8, 5), 2031001),
        ],
        [("G09", at(8, 1), at(8, 5))],
    ),
    "moved, then cancelled": (
        [FORECAST, nanu(2031002, "FCSTRESCD", 9, at(8), at(9), 2031001), nanu(2031003, "FCSTCANC", refers=2031002)],
        [],
    ),
    "closed without its reference": (
        [nanu(2031001, "UNUSUFN"), nanu(2031005, "UNUSABLE", stop=at(4), refers=2031003)],
        [("G09", at(3, 6), at(4))] * 2,
    ),
    "another outage does not close an open one": (
        [nanu(2031001, "UNUSUFN"), nanu(2031005, "FCSTSUMM", 9, at(20), at(21), 2031003)],
        [("G09", at(3, 6), None), ("G09", at(20), at(21))],
    ),
    "a number given to a new satellite": (
        [nanu(2031001, "UNUSUFN"), nanu(2031002, "DECOM", refers=2031001), nanu(2031003, "USABINIT", 9, at(25))],
        [("G09", at(3, 6), at(25))],
    ),
    "Galileo back early": ([PLANNED, nagu(2031002, "USABLE", start=at(4), refers=2031001)], [("E07", at(3, 6), at(4))]),
    "Galileo extended and back late": (
        [PLANNED, nagu(2031002, "EXTNS", end=at(7), refers=2031001), nagu(2031003, "USABLE", 7, at(8), None, 2031002)],
        [("E07", at(3, 6), at(8))],
    ),
    "one of two back": (
        [nagu(2031001, "UNP_UNUFN", "07, 11"), nagu(2031002, "USABLE", "11", at(4), refers=2031001)],
        [("E07", at(3, 6), None), ("E11", at(3, 6), at(4))],
    ),
    "the two series number apart": (
        [FORECAST, PLANNED, nagu(2031002, "CANCEL", refers=2031001)],
        [("G09", at(3, 6), at(3, 18))],
    ),
    "E6 alone": ([nagu(2031001, "PLN_OUTAGE", end=at(5), signals="E6-B, E6-C")], []),
    "twice the same": ([FORECAST, FORECAST.lower()], [("G09", at(3, 6), at(3, 18))]),
}


@pytest.mark.parametrize("case", CHAINS)
def test_later_notices_revise_earlier_ones_in_any_order(case):
    texts, expected = CHAINS[case]
    for order in permutations(texts):
        assert windows(resolved(*order)) == expected


def test_a_cancellation_of_one_satellite_leaves_the_other():
    notices = resolved(nagu(2031001, "PLN_OUTAGE", "07, 11", end=at(5)), nagu(2031002, "CANCEL", "11", refers=2031001))
    assert windows(notices) == [("E07", at(3, 6), at(5))]


def test_versions_that_differ_are_both_applied_and_said():
    notices = resolved(FORECAST, nanu(2031001, "FCSTDV", 9, at(4), at(5)))
    assert len(notices.outages) == 2
    assert "versions that differ" in notices.warnings[0]


def test_an_outage_without_end_is_said():
    assert "G09 from 2031-03-03T06:00:00Z (NANU 2031001)" in resolved(nanu(2031001, "UNUSUFN")).warnings[0]


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: " ".join(text.split()),
        lambda text: "Dear all,\n> " + text.replace("\n", "\n> "),
        lambda text: text.replace(" ", "\xa0"),
        lambda text: text.replace("\n", "<br>"),
        lambda text: "\n".join(line for line in text.split("\n") if "ADVISORY" not in line),
    ],
)
def test_pasting_changes_nothing(change):
    assert is_notice(change(FORECAST))
    assert parse_notices(change(FORECAST + PLANNED), "pasted") == parse_notices(FORECAST + PLANNED, "pasted")


@pytest.mark.parametrize("text", [FORECAST, PLANNED])
def test_a_cut_notice_is_refused(text):
    for length in range(len(text.rstrip())):
        with pytest.raises(InputError, match="pasted, line"):
            parse_notices(text[:length], "pasted")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("START JDAY: 062", "START JDAY: 063", "line 8: START JDAY 63 is not 03 MAR 2031"),
        ("FCSTDV", "FCSTXX", "line 3: The type 'FCSTXX' is not known"),
        ("1800", "0500", "ends before it starts"),
        ("1800", "2500", "not a possible time"),
        ("PRN: 09", "PRN: 45", "line 7: PRN is '45"),
    ],
)
def test_a_wrong_field_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_notices(FORECAST.replace(old, new), "pasted")


def test_folders_are_searched_and_other_files_are_said(tmp_path):
    (tmp_path / "2031").mkdir()
    (tmp_path / "2031" / "a.gz").write_bytes(gzip.compress(FORECAST.encode("utf-16")))
    (tmp_path / "list.txt").write_text("milk")
    (tmp_path / ".hidden").write_text("x")
    notices = read_notices([tmp_path])
    assert windows(notices) == [("G09", at(3, 6), at(3, 18))]
    assert notices.warnings[0].endswith(": list.txt.")
    with pytest.raises(InputError, match="not a NANU or a NAGU"):
        read_notices([tmp_path / "list.txt"])
    with pytest.raises(MissingFileError):
        read_notices([tmp_path / "absent"])


def test_an_empty_folder_is_said_and_a_huge_one_refused(tmp_path, monkeypatch):
    assert "holds no notice" in read_notices([tmp_path]).warnings[0]
    monkeypatch.setattr(notice_files, "MAX_FOLDER_ENTRIES", 1)
    for name in "ab":
        (tmp_path / name).write_text(FORECAST)
    with pytest.raises(InputError, match="limit"):
        read_notices([tmp_path])


def test_the_real_notices_give_the_outages_in_their_subject_lines():
    notices = read_notices([real_file("notices")])
    assert len(notices.notices) == 19
    found = {(one.satellite, f"{one.start:%j/%H%M}", f"{one.end:%j/%H%M}") for one in notices.outages}
    assert found == {
        ("G22", "336/1637", "026/2140"), ("G14", "046/0039", "046/2102"), ("G32", "055/0946", "055/1448"),
        ("G02", "069/2356", "070/0418"), ("G30", "076/1434", "076/1920"), ("G20", "083/1530", "083/2324"),
        ("G10", "235/1303", "241/1849"), ("G03", "279/1425", "280/0225"), ("G26", "293/2000", "294/0000"),
        ("G17", "308/0000", "308/1200"), ("G07", "318/2200", "319/1000"), ("E12", "022/0600", "032/2305"),
    }  # fmt: skip
    assert notices.outages[0].start == datetime(2021, 12, 2, 16, 37, tzinfo=UTC)
    assert len(notices.warnings) == 1
    assert "NANU 2022002" in notices.warnings[0]
