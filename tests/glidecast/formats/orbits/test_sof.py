"""The Satellite Outage File: as notices, beside NANUs, and as a source of outage probabilities."""

import gzip
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings

import glidecast
from glidecast.formats.orbits.notices import parse_notices, read_notices, resolve_notices
from glidecast.formats.orbits.sof import parse_sof
from glidecast.orbits.outage_record import outage_shares
from glidecast.orbits.outages import OUTAGE_MODELS
from glidecast.runtime.errors import InputError
from tests.glidecast.formats.orbits.test_mutations import EDITS, mutated
from tests.support import real_file
from tests.support.notice_samples import MONTHLY, at, nanu, sof, sof_record

SAMPLE = "outages/2020_234.sof"
PREDICTED = sof_record(2031001, at(3, 6), at(3, 18), tag="PREDICTED", kind="FCSTDV")
CURRENT = sof_record(2031001, at(3, 6), tag="CURRENT", kind="UNUSUFN")
SUMMARY = sof_record(2031002, at(3, 7), at(3, 12))
FORECAST_NANU = nanu(2031001, "FCSTDV", stop=at(3, 18))
SUMMARY_NANU = nanu(2031002, "FCSTSUMM", start=at(3, 7), stop=at(3, 12), refers=2031001)


def shares(*records):
    return outage_shares(parse_sof(sof(*records), "a.sof"))


def test_the_sample_gives_the_recorded_shares_and_accounts_for_every_record():
    found = glidecast.describe(glidecast.read_any(real_file(SAMPLE)))
    assert (found["kind"], found["format"]) == ("notices", "Satellite Outage File")
    assert found["outage_probabilities"] == pytest.approx(OUTAGE_MODELS["recorded"], abs=5e-5)
    (ignored,) = (warning for warning in found["warnings"] if "ignored" in warning)
    assert "line 1137" in ignored and "1993" in ignored and "ten years" in ignored
    assert len(found["outages"]) == 1302 + 1 + 3 - 1


def test_a_retired_satellites_record_does_not_take_out_the_one_that_has_its_prn():
    outages = read_notices([real_file(SAMPLE)]).outages
    out = {outage.satellite for outage in outages if outage.covers(datetime(2020, 8, 22, tzinfo=UTC))}
    assert out == {"G14", "G23"}  # PRN 18 was retired in 2019, and came back on a new satellite in April 2020.


@pytest.mark.parametrize(
    ("records", "nanus", "expected"),
    [
        ([PREDICTED], "", [(at(3, 6), at(3, 18))]),
        ([CURRENT], "", [(at(3, 6), None)]),
        ([PREDICTED], FORECAST_NANU, [(at(3, 6), at(3, 18))]),
        ([PREDICTED], SUMMARY_NANU, [(at(3, 7), at(3, 12))]),
        ([PREDICTED], nanu(2031002, "FCSTCANC", refers=2031001), []),
        ([PREDICTED], nanu(2031002, "FCSTEXTD", refers=2031001), [(at(3, 6), None)]),
        ([PREDICTED], nanu(2031002, "FCSTRESCD", start=at(5), stop=at(6), refers=2031001), [(at(5), at(6))]),
        ([PREDICTED, SUMMARY], "", [(at(3, 7), at(3, 12))]),
        ([SUMMARY], FORECAST_NANU, [(at(3, 7), at(3, 12))]),
        ([SUMMARY], FORECAST_NANU + SUMMARY_NANU, [(at(3, 7), at(3, 12))]),
        ([SUMMARY], nanu(2031001, "UNUSUFN"), [(at(3, 7), at(3, 12))]),
        ([CURRENT], nanu(2031002, "USABINIT", start=at(9), refers=2031001), [(at(3, 6), at(9))]),
        # These are other outages, which must not replace the announced one.
        ([SUMMARY], nanu(2031003, "FCSTDV", stop=at(3, 18)), [(at(3, 6), at(3, 18)), (at(3, 7), at(3, 12))]),
        ([SUMMARY], nanu(2031001, "FCSTDV", prn=8, stop=at(3, 18)), [(at(3, 6), at(3, 18)), (at(3, 7), at(3, 12))]),
        ([SUMMARY.replace("FCSTSUMM", "UNUSABLE")], FORECAST_NANU, [(at(3, 6), at(3, 18)), (at(3, 7), at(3, 12))]),
    ],
)
def test_an_outage_counts_once_with_its_latest_times(records, nanus, expected):
    file = parse_sof(sof(*records), "a.sof")
    found = resolve_notices(parse_notices(nanus, "a.nnu") if nanus else [], [file, file])
    assert [(outage.start, outage.end) for outage in found.outages] == expected
    assert not any("versions" in warning for warning in found.warnings)


def test_shares_count_satellites_and_not_records():
    assert shares(*MONTHLY).probabilities == pytest.approx((0.9, 0.1))
    assert shares(*MONTHLY).warnings == ()
    assert shares(*MONTHLY, *MONTHLY, CURRENT.replace("2031", "2029")).probabilities == pytest.approx((0.9, 0.1))
    a_year = sof_record(2030001, at(2) - timedelta(days=365.25), at(9), prn=30)
    assert shares(*MONTHLY, a_year).probabilities == pytest.approx((0.81, 0.18, 0.01))


def test_a_short_or_broken_history_is_not_taken_for_ten_quiet_years():
    short = shares(*MONTHLY[:24])
    assert short.probabilities == pytest.approx((0.9, 0.1)) and "2.0 years" in short.warnings[0]
    assert "missing" in shares(*MONTHLY[24:]).warnings[0]
    with pytest.raises(InputError, match=r"a\.sof.*less than a year"):
        shares(*MONTHLY[:6])


@pytest.mark.parametrize(
    "bad",
    [
        SUMMARY.replace('SVID="9"', 'SVID="33"'),
        SUMMARY.replace('START_DOY="062"', 'START_DOY="366"'),
        SUMMARY.replace("HISTORICAL", "FUTURE"),
        sof_record(2031002, at(4), at(3)),
        sof_record(2031002, at(4)),
    ],
)
def test_a_bad_record_is_named_and_many_are_refused(bad):
    file = parse_sof(sof(PREDICTED, bad), "a.sof")
    assert len(file.records) == 1 and "a.sof, line 6" in file.warnings[0]
    with pytest.raises(InputError, match=r"a\.sof, line 16.*More than 10.*Download"):
        parse_sof(sof(PREDICTED, *[bad] * 11), "a.sof")


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (sof(*MONTHLY)[:-30], "cut off"),
        (sof(), "no usable"),
        (sof(SUMMARY).replace('"SOF"', '"PSF"'), "not a GPS Satellite Outage File"),
        (sof(*[PREDICTED] * 201), "limit"),
        (sof(*MONTHLY * 400), "limit"),
    ],
    ids=["cut", "empty", "other", "many", "huge"],
)
def test_a_file_that_cannot_be_used_is_refused(text, problem, tmp_path):
    (tmp_path / "a.sof").write_text(text)
    with pytest.raises(InputError, match=rf"a\.sof.*{problem}"):
        glidecast.read_any(tmp_path / "a.sof")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encoding_line_ends_and_a_document_type_do_not_matter(encoding, pack, tmp_path):
    preamble = "<!-- für Zürich --><!DOCTYPE GPSISFILE [<!ELEMENT GPSISFILE ANY>]>\n<GPSISFILE"
    text = sof(*MONTHLY).replace("<GPSISFILE", preamble).replace("\n", "\r\n")
    (tmp_path / "outages").write_bytes(pack(text.encode(encoding)))
    for path in (tmp_path / "outages", tmp_path):
        found = glidecast.describe(glidecast.read_any(path))
        assert found["outage_probabilities"] == pytest.approx((0.9, 0.1)) and not found["warnings"]


@settings(max_examples=400, derandomize=True)
@given(EDITS)
def test_a_damaged_file_accounts_for_every_record_or_is_refused(edits):
    text = mutated(sof(*MONTHLY[::12], PREDICTED, CURRENT), edits)
    with suppress(InputError):
        file = parse_sof(text, "a.sof")
        assert len(file.records) + len(file.warnings) >= sum(map(text.count, ("<HIST", "<CURR", "<PRED")))
        assert all(outage.end is None or outage.start <= outage.end for outage in resolve_notices([], [file]).outages)
        assert sum(outage_shares(file).probabilities) == pytest.approx(1)
